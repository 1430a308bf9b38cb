"""A plant's design figures: its capacities, output, capital cost and levelised cost."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any

from design import Capacity, capex_usd, cost_usd_per_t
from mpc_ops.built.built_plant import BuiltPlant, DesignYear, is_close
from mpc_ops.metrics.grid_and_deliveries import GridUse
from mpc_ops.metrics.life_metrics import PeriodFigures, levelised


@dataclass(frozen=True)
class Design:
    """A plant's capacities, and its cost if it makes the output that it was sized for."""

    lcoa_usd_per_t: float
    """The levelised cost of ammonia (LCOA) at the design output, in USD/t."""
    annual_ammonia_t: float
    """The design output, in t of ammonia a year."""
    capex_usd: float
    """The capital cost of the whole plant, in USD."""
    cost_usd_per_t: dict[str, float]
    """The design LCOA broken down by component, in USD/t of ammonia. It includes water and, where
    they apply, grid power and tax. The parts sum to `lcoa_usd_per_t`.
    """
    capacity: Capacity
    """The size of each unit of the plant, in the MW, MWh, t or t/h that ends the unit's name."""
    full_load_hours: float
    """The design output divided by the synthesis loop's capacity, in hours a year."""
    grid: GridUse | None
    """The design's annual trade with the grid: the net cost in USD, imports and exports in MWh, and
    emissions in t of CO2 per t of ammonia. None for an off-grid plant.
    """
    efficiency: float | None = None
    """The lower heating value of the ammonia as a fraction of the electricity supplied, which
    includes curtailed power and net grid imports. None unless the sizing LP sized the plant with
    `design.ideal` or on several design years.
    """
    years: dict[int, DesignYear] | None = None
    """The ammonia that the sizing LP produces in each design year, in t, by calendar year. None
    unless the LP sized the plant on every hour of its design years, with `design.ideal` or on
    several years.
    """
    periods: list[PeriodFigures] | None = None
    """The output, in t a year, and the trade with the grid in each period of the plant's life. None
    unless the scenario has tax, an interest rate or keys under [life].
    """
    built: BuiltPlant | None = field(default=None, compare=False, repr=False)
    """The plant with the costs, limits and weather that it was sized with, which `operate`
    inherits. `to_dict` leaves this field out.
    """

    def to_dict(self) -> dict[str, Any]:
        """Return the `design` section of `summary.json`.

        Returns:
            Every field except `built`, as plain data that can be written as JSON.
        """
        plain = asdict(replace(self, built=None)) | {"capacity": self.capacity.to_dict()}
        del plain["built"]
        return plain | {"years": plain["years"] and {str(y): v for y, v in plain["years"].items()}}

    def as_given(self) -> dict[str, Any]:
        """Return the keys of [design] that make a scenario operate this plant.

        Returns:
            A dict of `capacity` and `annual_power_usd`, which is the design's net payment to the
            grid in USD a year, or None for an off-grid plant.
        """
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
    """Return the LP's periods if they still match the design, or else one for the whole life."""
    periods, finance = plant.lp.periods, plant.terms.finance
    if periods and periods[-1].last_year == finance.lifetime_years:
        made_t, used = levelised(periods, finance)
        power_usd = used.power_usd if used else 0.0
        if is_close(made_t, output_t) and is_close(power_usd, plant.annual_power_usd or 0.0):
            return periods
    return [PeriodFigures(1, finance.lifetime_years, output_t, grid)]
