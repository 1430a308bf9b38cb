"""The figures that a design is judged by."""

from dataclasses import asdict, dataclass, replace
from typing import Any

import pandas as pd

from design import Capacity, Sizing, capex_usd, cost_usd_per_t
from mpc_ops.option_figures import GridUse, grid_use
from mpc_ops.periods import PeriodFigures, levelised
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
    periods: list[PeriodFigures] | None = None
    """Only with tax, a rate of interest, or keys under [life]."""

    def to_dict(self) -> dict[str, Any]:
        """As in `summary.json`."""
        plain = asdict(self) | {"capacity": self.capacity.to_dict()}
        return plain | {"years": plain["years"] and {str(y): v for y, v in plain["years"].items()}}

    def as_given(self) -> dict[str, Any]:
        """The keys of [design] that make a scenario operate this plant."""
        return {"capacity": self.capacity, "annual_power_usd": self.grid and self.grid.power_usd}


def design_figures(capacity: Capacity, scenario: Scenario, sizing: Sizing | None = None) -> Design:
    """Price a plant at its design output. `sizing` is the LP's, if that sized it."""
    output_t, finance = scenario.design.annual_ammonia_t, scenario.finance
    periods = _periods(scenario, sizing)
    grid = levelised(periods, finance)[1] if len(periods) > 1 else periods[0].grid
    power_usd = grid.power_usd if grid else 0.0
    parts = cost_usd_per_t(capacity, scenario.costs, finance, output_t, power_usd)
    design = Design(
        lcoa_usd_per_t=sum(parts.values()),
        annual_ammonia_t=output_t,
        capex_usd=sum(capex_usd(capacity, scenario.costs).values()),
        cost_usd_per_t=parts,
        capacity=capacity,
        full_load_hours=output_t / capacity.synthesis_t_per_h,
        grid=grid,
        periods=periods if scenario.has_life else None,
    )
    if sizing is None or not (scenario.design.ideal or len(scenario.design.years or ()) > 1):
        return design

    dispatch, weights = sizing.dispatch, sizing.weights
    supplied_mw = dispatch.filter(["available_mw", "turbine_mw", "grid_import_mw"]).sum(axis=1)
    supplied_mw -= dispatch.get("grid_export_mw", 0)
    t_per_mwh = (weights @ dispatch["ammonia_t"]) / (weights @ supplied_mw)
    is_by_year = scenario.design.years and not scenario.design.stretches
    years = _years(dispatch["ammonia_t"], scenario) if is_by_year else None
    return replace(design, efficiency=float(AMMONIA_LHV_MWH_PER_T * t_per_mwh), years=years)


def _periods(scenario: Scenario, sizing: Sizing | None) -> list[PeriodFigures]:
    """A plant that is given has one, as only its mean bill is known."""
    output_t, power_usd = scenario.design.annual_ammonia_t, scenario.design.annual_power_usd
    if sizing is None:
        grid = None if power_usd is None else GridUse(power_usd)
        return [PeriodFigures(1, scenario.finance.lifetime_years, output_t, grid)]
    return [
        PeriodFigures(
            period.years[0],
            period.years[-1],
            output_t,
            grid_use(dispatch, scenario.during(period), output_t, sizing.weights),
        )
        for period, dispatch in zip(scenario.periods, sizing.dispatches, strict=True)
    ]


def _years(made_t: pd.Series, scenario: Scenario) -> dict[int, DesignYear]:
    years = {}
    for year, hours in made_t.groupby(made_t.index.year):
        months = hours.groupby(hours.index.month).sum().reindex(range(1, 13), fill_value=0.0)
        months *= scenario.plant.available_hours / len(hours)
        years[int(year)] = DesignYear(float(months.sum()), months.tolist())
    return years
