"""Having sets played elsewhere: by local referees, a Dask cluster or a referee program."""
