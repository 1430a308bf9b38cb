"""A hydrogen cavern: a second store, which is cheap per kilogram but slow to fill and to empty.

Its size is its working gas, so the price should include the cushion gas. It loses no hydrogen.
"""

from typing import Annotated

from pydantic import Field

from design.fields import Frozen, PricePerKilo, YearlyRate
from design.tariff import Grid
from design.units.description import (
    HYDROGEN,
    Flow,
    Role,
    Size,
    Store,
    Unit,
)


class Prices(Frozen):
    cavern_usd_per_kg: PricePerKilo | None = Field(default=None, examples=[40])
    """CAPEX of a hydrogen cavern. Setting it offers the plant this second hydrogen store."""
    cavern_om_share: YearlyRate = 0.02
    """Yearly O&M of the cavern, as a share of its CAPEX. The default is an assumption."""


class Performance(Frozen):
    # A real cavern takes days to empty, so a rate above 1 is a mistyped per cent.
    cavern_rate_per_day: Annotated[float, Field(gt=0, le=1)] = 0.1
    """Share of its size by which the cavern can fill or empty in a day, spread evenly over the
    hours. The default is an assumption."""


class Cavern(Unit):
    sizes = (
        Size(
            "cavern_t",
            "Hydrogen cavern",
            "t",
            "Hydrogen that the cavern holds when full.",
            component="cavern",
            capex_key="cavern_usd_per_kg",
            om_key="cavern_om_share",
            performance_keys=("cavern_rate_per_day",),
            search_step=0.2,
        ),
    )
    prices, performance = Prices, Performance

    def flows(self, keys: Performance, grid: Grid) -> tuple[Flow, ...]:
        share_per_hour = keys.cavern_rate_per_day / 24
        return (
            Flow(
                "cavern_in_t",
                "Hydrogen put into the cavern.",
                Role.INJECTION,
                gives={HYDROGEN: -1.0, "cavern_t": 1.0},
                size="cavern_t",
                per_size=share_per_hour,
            ),
            Flow(
                "cavern_out_t",
                "Hydrogen taken out of the cavern.",
                Role.WITHDRAWAL,
                gives={HYDROGEN: 1.0, "cavern_t": -1.0},
                size="cavern_t",
                per_size=share_per_hour,
            ),
        )

    def stores(self, keys: Performance) -> tuple[Store, ...]:
        return (Store("cavern_t", "Hydrogen in the cavern", HYDROGEN, size="cavern_t"),)
