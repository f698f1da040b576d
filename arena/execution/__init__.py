"""Where sets are played: here, in helpers, on a Dask cluster, or by a referee program."""
