"""The sizing LP, written for a mean output of 1 t/h so that every variable is near 1."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from design.costs import Costs, yearly_usd_per_unit
from design.dispatch import Dispatch, add_dispatch
from design.finance import Finance
from design.linear import Linear
from design.plant import GENERATORS, Loop
from design.programme import Programme
from design.requirements import Requirements


@dataclass(frozen=True)
class SizingProgramme:
    """The sizing LP at 1 t/h, but for its objective and its output."""

    lp: Programme
    capacity: dict[str, Linear]
    dispatch: Dispatch
    usd_per_t: Linear
    scale: float


def formulate(
    factors: pd.DataFrame, costs: Costs, finance: Finance, loop: Loop, needs: Requirements
) -> SizingProgramme:
    """Write down the capacities, their cost, the hourly equations and the cycle limits."""
    scale = needs.annual_ammonia_t / loop.available_hours
    largest = {unit: size / scale for unit, size in needs.max_capacity.items()}
    largest |= {unit: 0.0 for column, unit in GENERATORS.items() if column not in factors}

    lp = Programme()
    yearly = yearly_usd_per_unit(costs, finance)
    capacity = {unit: lp.variables(unit, at_most=largest.get(unit, np.inf)) for unit in yearly}
    cost = sum((yearly[unit] * capacity[unit] for unit in yearly), Linear.of(0.0))
    dispatch = add_dispatch(lp, factors, capacity, costs, loop)

    # Salmon & Bañares-Alcántara, eq. 1-3.
    for store, level, cycles_per_day in [
        ("battery_mwh", dispatch.battery_mwh, needs.max_battery_cycles_per_day),
        ("hydrogen_store_t", dispatch.hydrogen_t, needs.max_hydrogen_cycles_per_day),
    ]:
        if cycles_per_day is not None:
            rise = lp.variables(f"{store} rise", len(level))
            cycles = cycles_per_day * len(level) / 24
            lp.require(f"{store} rises", rise >= level - level.before())
            lp.require(f"{store} cycles", rise.sum() <= cycles * capacity[store])

    return SizingProgramme(lp, capacity, dispatch, cost / loop.available_hours, scale)
