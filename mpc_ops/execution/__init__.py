"""Running many cases: jobs, their cache, and the process or Dask workers that do them."""
