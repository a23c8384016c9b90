"""Where images are worked on: local processes or a Dask cluster."""
