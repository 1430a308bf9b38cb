"""Running many cases: jobs, their cache, and the Dask workers that do them."""
