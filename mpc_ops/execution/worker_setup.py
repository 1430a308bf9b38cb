"""Set-up that each local Dask worker imports before it starts to listen."""

from distributed.comm import inproc

from mpc_ops.execution.garbage_collection import collect_less_often

collect_less_often()

# To name a channel inside its own process, Dask would look up the route to a public address, and
# warn when there is none.
inproc.global_manager._ip = "127.0.0.1"
