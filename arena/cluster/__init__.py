"""Playing a match in chunks on a Dask cluster."""
