"""Set-up that each local Dask worker imports before it starts to listen."""

from distributed.comm import inproc

# To name a channel inside its own process, Dask would look up the route to a public address, and
# warn when there is none.
inproc.global_manager._ip = "127.0.0.1"
