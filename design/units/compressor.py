"""The compressor, which takes power for all the hydrogen that is stored and not used at once."""

from collections.abc import Collection, Mapping
from typing import Annotated

from pydantic import Field

from design.fields import Frozen, Positive, YearlyRate
from design.tariff import Grid
from design.units.description import (
    POWER,
    Flow,
    Role,
    Size,
    SizingOptions,
    Unit,
)


class Prices(Frozen):
    compressor_usd_per_t_per_h: Positive = 392_000.0
    """CAPEX of the compressor, if compressor_mwh_per_t is set."""
    compressor_om_share: YearlyRate = 0.02
    """Yearly O&M of the compressor, as a share of its CAPEX."""


class Performance(Frozen):
    compressor_mwh_per_t: Annotated[float, Field(ge=0, le=20)] = 0.0
    """Power to compress a tonne of hydrogen into storage. At 0 there is no compressor."""


class Compressor(Unit):
    sizes = (
        Size(
            "compressor_t_per_h",
            "Compressor",
            "t/h",
            "Most hydrogen that the compressor can put into storage.",
            component="compressor",
            capex_key="compressor_usd_per_t_per_h",
            om_key="compressor_om_share",
        ),
    )
    prices, performance = Prices, Performance

    def flows(self, keys: Performance, grid: Grid) -> tuple[Flow, ...]:
        return (
            Flow(
                "compressor_mw",
                "Power taken by the compressor.",
                Role.COMPRESSION,
                gives={POWER: -1.0},
                size="compressor_t_per_h",
                per_size=keys.compressor_mwh_per_t,
            ),
        )

    def is_installed(self, built: Collection[str], keys: Performance, grid: Grid) -> bool:
        return keys.compressor_mwh_per_t > 0

    def ruled_out(self, options: SizingOptions) -> set[str]:
        is_needed = options.keys.compressor_mwh_per_t and not options.is_ideal
        return set() if is_needed else {"compressor_t_per_h"}

    def notes(self, sizes: Mapping[str, float], keys: Performance) -> list[str]:
        if keys.compressor_mwh_per_t and not sizes["compressor_t_per_h"]:
            return ["The plant has no compressor_t_per_h, so its hydrogen store never refills."]
        if sizes["compressor_t_per_h"] and not keys.compressor_mwh_per_t:
            return ["The compressor is paid for but never used: set costs.compressor_mwh_per_t."]
        return []
