"""Running many cases in parallel: jobs, the job cache, and local or remote Dask workers."""
