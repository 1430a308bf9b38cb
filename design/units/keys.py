"""The units' sizes and keys, gathered into the bases of `Capacity`, `Efficiency` and `Costs`."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from pydantic import Field, create_model

from design.fields import Amount, Frozen
from design.units import SIZES, UNITS


def _joined(name: str, models: Iterable[type[Frozen] | None]) -> type[Frozen]:
    """Return one model that has the fields and validators of all these models, in their order."""
    bases = tuple(reversed([model for model in models if model]))
    return create_model(name, __base__=bases)


if TYPE_CHECKING:
    # A type checker cannot see fields that are gathered at import, so it is told their type.

    class UnitSizes(Frozen, extra="allow"):
        def __getattr__(self, name: str) -> float: ...

    class UnitPerformance(Frozen, extra="allow"):
        def __getattr__(self, name: str) -> Any: ...

    class UnitPrices(Frozen, extra="allow"): ...

else:
    UnitSizes = create_model(
        "UnitSizes",
        __base__=Frozen,
        **{
            name: (Amount, Field(0.0, description=each.description)) for name, each in SIZES.items()
        },
    )
    UnitPerformance = _joined("UnitPerformance", (unit.performance for unit in UNITS))
    UnitPrices = _joined("UnitPrices", (unit.prices for unit in UNITS))
