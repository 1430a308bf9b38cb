"""The figures that a design is judged by."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any

from design import Capacity, capex_usd, cost_usd_per_t
from mpc_ops.built.built_plant import BuiltPlant, DesignYear, is_close
from mpc_ops.metrics.grid_and_deliveries import GridUse
from mpc_ops.metrics.life_metrics import PeriodFigures, levelised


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
    built: BuiltPlant | None = field(default=None, compare=False, repr=False)
    """The plant that these figures are for, which `operate` takes its costs and weather from."""

    def to_dict(self) -> dict[str, Any]:
        """As in `summary.json`."""
        plain = asdict(replace(self, built=None)) | {"capacity": self.capacity.to_dict()}
        del plain["built"]
        return plain | {"years": plain["years"] and {str(y): v for y, v in plain["years"].items()}}

    def as_given(self) -> dict[str, Any]:
        """The keys of [design] that make a scenario operate this plant."""
        return {"capacity": self.capacity, "annual_power_usd": self.grid and self.grid.power_usd}


def design_summary(plant: BuiltPlant) -> Design:
    """Price a plant at its design output, with its own costs and finance."""
    capacity, terms, output_t = plant.capacity, plant.terms, plant.annual_ammonia_t
    assert output_t
    power_usd, grid = plant.annual_power_usd or 0.0, plant.lp.grid
    if grid is None and (power_usd or terms.grid.connected):
        grid = GridUse(power_usd)
    parts = cost_usd_per_t(capacity, terms.costs, terms.finance, output_t, power_usd)
    return Design(
        lcoa_usd_per_t=sum(parts.values()),
        annual_ammonia_t=output_t,
        capex_usd=sum(capex_usd(capacity, terms.costs).values()),
        cost_usd_per_t=parts,
        capacity=capacity,
        full_load_hours=output_t / capacity.synthesis_t_per_h,
        grid=grid,
        efficiency=plant.lp.efficiency,
        years=plant.lp.years,
        periods=_periods(plant, output_t, grid) if terms.has_life else None,
        built=plant,
    )


def _periods(plant: BuiltPlant, output_t: float, grid: GridUse | None) -> list[PeriodFigures]:
    """The LP's periods if they add up to the design under the plant's finance, or else one."""
    periods, finance = plant.lp.periods, plant.terms.finance
    if periods and periods[-1].last_year == finance.lifetime_years:
        made_t, used = levelised(periods, finance)
        power_usd = used.power_usd if used else 0.0
        if is_close(made_t, output_t) and is_close(power_usd, plant.annual_power_usd or 0.0):
            return periods
    return [PeriodFigures(1, finance.lifetime_years, output_t, grid)]
