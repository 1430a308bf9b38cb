"""The hydrogen store. It is the plant's buffer of hydrogen, and fills or empties at any rate."""

from typing import Any

from design.fields import Frozen, PricePerKilo, YearlyRate
from design.units.description import (
    HYDROGEN,
    Size,
    Store,
    Unit,
)


class Prices(Frozen):
    hydrogen_store_usd_per_kg: PricePerKilo = 500.0
    """CAPEX of the hydrogen store."""
    hydrogen_store_om_share: YearlyRate = 0.02
    """Yearly O&M of the hydrogen store, as a share of its CAPEX."""


class HydrogenStore(Unit):
    sizes = (
        Size(
            "hydrogen_store_t",
            "Hydrogen store",
            "t",
            "Hydrogen that the store holds when full.",
            component="hydrogen_store",
            capex_key="hydrogen_store_usd_per_kg",
            om_key="hydrogen_store_om_share",
        ),
    )
    prices = Prices
    is_optional = False

    def stores(self, keys: Any) -> tuple[Store, ...]:
        return (
            Store("hydrogen_t", "Hydrogen in store", HYDROGEN, "hydrogen_store_t", is_buffer=True),
        )
