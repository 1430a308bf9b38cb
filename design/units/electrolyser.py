"""The electrolyser, which turns power into hydrogen."""

from collections.abc import Mapping
from typing import Annotated

from pydantic import Field

from design.fields import Frozen, PricePerKilo, YearlyRate
from design.tariff import Grid
from design.units.description import (
    HYDROGEN,
    POWER,
    Flow,
    Role,
    Size,
    Unit,
)


class Prices(Frozen):
    electrolyser_usd_per_kw: PricePerKilo = 979.0
    """CAPEX of the electrolyser, per kW of power taken in."""
    electrolyser_om_share: YearlyRate = 0.03
    """Yearly O&M of the electrolyser, as a share of its CAPEX."""


class Performance(Frozen):
    # The lower limit is hydrogen's heating value, so no round trip through hydrogen gains energy.
    electrolyser_mwh_per_t: Annotated[float, Field(ge=33.3, le=200)] = 53.0
    """Power that the electrolyser takes to make a tonne of hydrogen."""


class Electrolyser(Unit):
    sizes = (
        Size(
            "electrolyser_mw",
            "Electrolyser",
            "MW",
            "Most power that the electrolyser can take in.",
            component="electrolyser",
            capex_key="electrolyser_usd_per_kw",
            om_key="electrolyser_om_share",
        ),
    )
    prices, performance = Prices, Performance
    is_optional = False
    in_ideal_plant = True

    def flows(self, keys: Performance, grid: Grid) -> tuple[Flow, ...]:
        return (
            Flow(
                "electrolyser_mw",
                "Power taken by the electrolyser.",
                Role.ELECTROLYSIS,
                gives={POWER: -1.0, HYDROGEN: 1 / keys.electrolyser_mwh_per_t},
                size="electrolyser_mw",
            ),
        )

    def notes(self, sizes: Mapping[str, float], keys: Performance) -> list[str]:
        if sizes["electrolyser_mw"]:
            return []
        return ["The plant has no electrolyser_mw, so it has only the hydrogen it starts with."]
