"""The connection to the grid. `design.tariff` holds the terms on which power is traded."""

from collections.abc import Collection
from typing import Any

from design.fields import Frozen, PricePerKiloOrFree, YearlyRate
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
    grid_usd_per_kw: PricePerKiloOrFree = 0.0
    """CAPEX of the grid connection."""
    grid_om_share: YearlyRate = 0.0
    """Yearly O&M of the grid connection, as a share of its CAPEX."""


class GridConnection(Unit):
    sizes = (
        Size(
            "grid_mw",
            "Grid connection",
            "MW",
            "Most power that can be bought from the grid, or sold to it.",
            component="grid",
            capex_key="grid_usd_per_kw",
            om_key="grid_om_share",
        ),
    )
    prices = Prices

    def flows(self, keys: Any, grid: Grid) -> tuple[Flow, ...]:
        return (
            Flow(
                "grid_import_mw",
                "Power bought from the grid.",
                Role.IMPORT,
                gives={POWER: 1.0},
                size="grid_mw",
                legend=("Power bought", "#7b52a1"),
            ),
            Flow(
                "grid_export_mw",
                "Power sold to the grid.",
                Role.EXPORT,
                gives={POWER: -1.0},
                size="grid_mw",
                per_size=1.0 if grid.export else 0.0,
                legend=("Power sold", "#9fd0be"),
            ),
        )

    def is_installed(self, built: Collection[str], keys: Any, grid: Grid) -> bool:
        return grid.connected

    def ruled_out(self, options: SizingOptions) -> set[str]:
        return set() if options.grid.connected else {"grid_mw"}
