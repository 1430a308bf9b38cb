"""PV panels, fixed or tracking. The `weather` package works out their capacity factors."""

from design.fields import Frozen, PricePerKilo, YearlyRate
from design.units.description import (
    POWER,
    Size,
    Source,
    Unit,
)


class Prices(Frozen):
    solar_usd_per_kw: PricePerKilo = 857.0
    """CAPEX of fixed PV."""
    solar_tracking_usd_per_kw: PricePerKilo = 907.0
    """CAPEX of tracking PV."""
    solar_om_share: YearlyRate = 0.02
    """Yearly O&M of both kinds of PV, as a share of their CAPEX."""


class Photovoltaics(Unit):
    sizes = (
        Size(
            "solar_mw",
            "Fixed PV",
            "MW",
            "Rated power of the fixed PV panels.",
            component="solar",
            capex_key="solar_usd_per_kw",
            om_key="solar_om_share",
        ),
        Size(
            "solar_tracking_mw",
            "Tracking PV",
            "MW",
            "Rated power of the PV panels on single-axis trackers.",
            component="solar_tracking",
            capex_key="solar_tracking_usd_per_kw",
            om_key="solar_om_share",
        ),
    )
    sources = (
        Source("solar", "solar_mw", POWER, colour="#e08a1e"),
        Source("solar_tracking", "solar_tracking_mw", POWER, colour="#c8372d"),
    )
    prices = Prices
    is_optional = False
    in_ideal_plant = True
