"""Loading do-mpc's `MPC` and `Model`, without the rest of do-mpc and what the rest imports.

`import do_mpc` takes over a second, for plots, filters and (if installed) PyTorch that the
controller never uses. So the modules that are needed are run from do-mpc's own files, as a private
copy under another name. A user's `import do_mpc`, earlier or later, gets the whole package as
usual.
"""

import builtins
import sys
import warnings
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec, module_from_spec, resolve_name
from pkgutil import resolve_name as look_up
from types import ModuleType
from typing import TYPE_CHECKING, Any

_COPY = "_mpc_ops_do_mpc"
"""The name of the private copy in `sys.modules`."""
_SLOW = ("matplotlib.pyplot", "scipy.linalg", "scipy.signal")
"""Modules that do-mpc imports for its timer's plot, its LQR and its linear models."""


class _Deferred:
    """A stand-in for a module or for a function in it, which imports the module when called."""

    def __init__(self, dotted_name: str) -> None:
        self._dotted_name = dotted_name

    def __getattr__(self, name: str) -> "_Deferred":
        if name.startswith("_"):
            raise AttributeError(name)
        return _Deferred(f"{self._dotted_name}.{name}")

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return look_up(self._dotted_name)(*args, **kwargs)


def _import(
    name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
) -> Any:
    """Carry out an import statement of the private copy, in place of `builtins.__import__`."""
    package, dot, rest = name.partition(".")
    if level:
        return _copied(resolve_name("." * level + name, globals["__package__"]))
    if package == "do_mpc":
        module = _copied(_COPY + dot + rest)
        return module if fromlist else _copied(_COPY)
    if name in _SLOW:
        return _Deferred(name if fromlist else package)
    return builtins.__import__(name, globals, locals, fromlist, level)


def _copied(name: str) -> ModuleType:
    """Return a module of the private copy, running its file on first use."""
    parent_name, _, child = name.rpartition(".")
    parent = _copied(parent_name) if parent_name else None
    if name in sys.modules:
        return sys.modules[name]
    spec = PathFinder.find_spec(name, parent.__path__) if parent else _package_spec()
    if spec is None:
        raise ModuleNotFoundError(f"No module named {name.replace(_COPY, 'do_mpc')!r}")
    module = sys.modules[name] = module_from_spec(spec)
    if parent is None or spec.loader is None:
        vars(module)["__getattr__"] = _subpackage
        return module
    vars(module)["__builtins__"] = vars(builtins) | {"__import__": _import}
    try:
        spec.loader.exec_module(module)
    except BaseException:
        del sys.modules[name]
        raise
    setattr(parent, child, module)
    return module


def _package_spec() -> ModuleSpec | None:
    """Describe a package that has do-mpc's folder, but does not run do-mpc's `__init__.py`."""
    if (installed := find_spec("do_mpc")) is None:
        return None
    spec = ModuleSpec(_COPY, None, is_package=True)
    spec.submodule_search_locations = installed.submodule_search_locations
    return spec


def _subpackage(name: str) -> ModuleType:
    """Return `do_mpc.<name>`, which do-mpc's modules expect `__init__.py` to have imported."""
    if name.startswith("_"):
        raise AttributeError(name)
    try:
        return _copied(f"{_COPY}.{name}")
    except ModuleNotFoundError as error:
        raise AttributeError(name) from error


def _classes() -> tuple[Any, Any]:
    """Return `MPC` and `Model`, without do-mpc's warnings about its extras and its own syntax."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            return _copied(f"{_COPY}.controller").MPC, _copied(f"{_COPY}.model").Model
        except Exception:  # Another version of do-mpc may need its `__init__.py`.
            return import_module("do_mpc.controller").MPC, import_module("do_mpc.model").Model


if TYPE_CHECKING:
    from do_mpc.controller import MPC
    from do_mpc.model import Model
else:
    MPC, Model = _classes()

__all__ = ["MPC", "Model"]
