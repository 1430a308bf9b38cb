"""The figures that a design is judged by."""

from dataclasses import asdict, dataclass, replace
from typing import Any

import pandas as pd

from design import Capacity, Scenarios, capex_usd, cost_usd_per_t
from mpc_ops.option_figures import GridUse, grid_use
from mpc_ops.scenario.schema import Scenario

AMMONIA_LHV_MWH_PER_T = 5.17


@dataclass(frozen=True)
class DesignYear:
    """What the LP makes in one design year."""

    annual_ammonia_t: float
    months_t: list[float]
    """January to December. They add up to the year."""


@dataclass(frozen=True)
class Design:
    """A plant, and what it would cost if it made all it was sized to."""

    lcoa_usd_per_t: float
    annual_ammonia_t: float
    capex_usd: float
    cost_usd_per_t: dict[str, float]
    capacity: Capacity
    full_load_hours: float
    """Annual output over the loop's capacity."""
    grid: GridUse | None
    efficiency: float | None = None
    """The ammonia's lower heating value over all power, curtailed or not."""
    years: dict[int, DesignYear] | None = None
    """This and `efficiency` are only for an ideal facility, or for several design years."""

    def to_dict(self) -> dict[str, Any]:
        """As in `summary.json`."""
        plain = asdict(self) | {"capacity": self.capacity.to_dict()}
        return plain | {"years": plain["years"] and {str(y): v for y, v in plain["years"].items()}}

    def as_given(self) -> dict[str, Any]:
        """The keys of [design] that make a scenario operate this plant."""
        return {"capacity": self.capacity, "annual_power_usd": self.grid and self.grid.power_usd}


def design_figures(
    capacity: Capacity, scenario: Scenario, dispatch: pd.DataFrame | None = None
) -> Design:
    """Price a plant at its design output. `dispatch` is the LP's, if that sized it."""
    output_t, power_usd = scenario.design.annual_ammonia_t, scenario.design.annual_power_usd
    grid = None if power_usd is None else GridUse(power_usd)
    if dispatch is not None:
        weights = Scenarios.of(dispatch.index).weights
        grid = grid_use(dispatch, scenario, output_t, weights)
    parts = cost_usd_per_t(
        capacity, scenario.costs, scenario.finance, output_t, grid.power_usd if grid else 0.0
    )
    capex = sum(capex_usd(capacity, scenario.costs).values())
    hours = output_t / capacity.synthesis_t_per_h
    design = Design(sum(parts.values()), output_t, capex, parts, capacity, hours, grid)
    if dispatch is None or not (scenario.design.ideal or len(scenario.design.years or ()) > 1):
        return design

    supplied_mw = dispatch["available_mw"] + dispatch.get("grid_import_mw", 0)
    supplied_mw -= dispatch.get("grid_export_mw", 0)
    t_per_mwh = (weights @ dispatch["ammonia_t"]) / (weights @ supplied_mw)
    years = _years(dispatch["ammonia_t"], scenario) if scenario.design.years else None
    return replace(design, efficiency=float(AMMONIA_LHV_MWH_PER_T * t_per_mwh), years=years)


def _years(made_t: pd.Series, scenario: Scenario) -> dict[int, DesignYear]:
    years = {}
    for year, hours in made_t.groupby(made_t.index.year):
        months = hours.groupby(hours.index.month).sum().reindex(range(1, 13), fill_value=0.0)
        months *= scenario.plant.available_hours / len(hours)
        years[int(year)] = DesignYear(float(months.sum()), months.tolist())
    return years
