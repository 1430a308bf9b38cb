"""A check that no module of the user's shadows the packages `design` and `weather`."""

import sys
from importlib.util import find_spec
from pathlib import Path


def refuse_shadowing() -> None:
    """Raise `ImportError` if `design` or `weather` resolves to a module that is not ours.

    The check locates the two modules without importing them.
    """
    for name in ("design", "weather"):
        ours = Path(__file__).resolve().parent.parent / name / "__init__.py"
        if name in sys.modules:
            found = getattr(sys.modules[name], "__file__", None)
        else:
            found = getattr(find_spec(name), "origin", None)
        if found is None or Path(found).resolve() != ours:
            raise ImportError(
                f"{found or f'A module named {name}'} hides the package {name!r} that mpc-ops "
                f"installs. Rename it, say to my_{name}, and start Python again."
            )
