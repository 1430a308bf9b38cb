"""Size a green ammonia plant, operate it on a limited forecast, and report its actual cost.

>>> import mpc_ops
>>> result = mpc_ops.run(settings={"operation.horizon_hours": 48})
>>> result.design.lcoa_usd_per_t, result.operation.lcoa_usd_per_t, result.operation.trips
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

import mpc_ops._public as _public
from mpc_ops._shadowing import refuse_shadowing

refuse_shadowing()

if TYPE_CHECKING:
    from mpc_ops._public import *  # noqa: F403
    from mpc_ops._public import map as map


# Importing every module takes seconds, so each command imports only the modules that it uses.
def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("mpc-ops")
    if name == "__all__":
        return _public.__all__
    if name in _public.MODULES:
        return getattr(import_module(_public.MODULES[name]), name)
    raise AttributeError(f"module 'mpc_ops' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(_public.MODULES)
