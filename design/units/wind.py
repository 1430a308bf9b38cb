"""Wind turbines. The `weather` package turns wind speeds into their capacity factors."""

from design.fields import Frozen, PricePerKilo, YearlyRate
from design.units.description import (
    POWER,
    Size,
    Source,
    Unit,
)


class Prices(Frozen):
    wind_usd_per_kw: PricePerKilo = 1435.45
    """CAPEX of wind turbines."""
    wind_om_share: YearlyRate = 0.02
    """Yearly O&M of wind turbines, as a share of their CAPEX."""


class Wind(Unit):
    sizes = (
        Size(
            "wind_mw",
            "Wind",
            "MW",
            "Rated power of the wind turbines.",
            component="wind",
            capex_key="wind_usd_per_kw",
            om_key="wind_om_share",
        ),
    )
    sources = (Source("wind", "wind_mw", POWER, colour="#1f5fa8"),)
    prices = Prices
    is_optional = False
    in_ideal_plant = True
