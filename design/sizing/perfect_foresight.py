"""The most that a given plant can make when all of the weather is known."""

import pandas as pd

from design.lp.expressions import Linear
from design.lp.programme import Programme
from design.plant import HYDROGEN_PER_AMMONIA, Plant, Stores
from design.sizing.dispatch import add_dispatch, power_usd
from design.sizing.dispatch_table import netted
from design.sizing.weather_years import WeatherYears
from design.tariff import PRICE


def best_dispatch(
    plant: Plant, factors: pd.DataFrame, start: Stores | None, ammonia_usd_per_t: float = 1.0
) -> pd.DataFrame:
    """The dispatch with the most ammonia, less what the fall in stored hydrogen could make.

    With no `start`, the stores end each year as they began it, as they do in sizing.

    With a grid, power is bought and sold as if ammonia were worth `ammonia_usd_per_t`. Power
    that the LP is paid to take, and would waste in a store's losses, shows as curtailed.

    Raises `NoSolutionError` if no dispatch keeps the loop within `plant.loop`'s limits, and
    `SolverError` if the solvers give up.
    """
    scale = plant.capacity.synthesis_t_per_h
    capacity = {unit: Linear.of(size / scale) for unit, size in plant.capacity}
    first: Stores | WeatherYears = WeatherYears.of(factors.index)
    if start is not None:
        first = Stores(start.hydrogen_t / scale, start.battery_mwh / scale, start.heat_mwh / scale)

    lp = Programme()
    dispatch = add_dispatch(lp, factors, capacity, plant.efficiency, plant.loop, plant.grid, first)
    fall = lp.variables("fall in hydrogen")
    if isinstance(first, Stores):
        lp.require("fall in hydrogen", fall >= first.hydrogen_t - dispatch.hydrogen_t[-1:])
    paid_t = power_usd(dispatch, factors, plant.grid).sum() / ammonia_usd_per_t
    solution = lp.minimise(
        fall / HYDROGEN_PER_AMMONIA - dispatch.ammonia_t.sum() + paid_t, refine=True
    )
    table = netted(dispatch.table(solution, factors.index), plant.efficiency) * scale
    return table.join(factors[PRICE]) if plant.grid.connected else table
