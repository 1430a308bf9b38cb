"""The cheapest plant that meets the requirements, given perfect foresight."""

import math
from functools import partial

import pandas as pd

from design.plant import COLLECTORS, GENERATORS, Capacity
from design.sizing.diagnosis import unmet_requirement
from design.sizing.dispatch_table import netted
from design.sizing.economies_of_scale import with_economies_of_scale
from design.sizing.formulation import formulate
from design.sizing.ideal_facility import size_ideal
from design.sizing.problem import SizingProblem
from design.sizing.representative_periods import represent
from design.sizing.sized_plant import Sizing
from design.sizing.weather_years import WeatherYears
from design.tariff import PRICE

# An interior-point solver leaves about 1e-8 where the answer is zero. Dropping up to this much
# costs the loop under a hundredth of the shortfall that operation treats as noise.
DUST = 5e-7


def size_plant(factors: pd.DataFrame, brief: SizingProblem) -> Sizing:
    """Size the cheapest plant for these hourly capacity factors and, with a grid, prices.

    Raises `NoSolutionError`, naming the requirement that cannot be met, if there is none,
    and `SolverError` if the solvers give up without an answer either way.
    """
    needs = brief.needs
    hours, weather_years = represent(
        factors, needs.stretches, needs.stretch_hours, _unused_columns(factors, brief)
    )

    def size(brief: SizingProblem) -> Sizing:
        is_simple = brief.needs.ideal and brief.delivery.kind == "annual"
        is_simple &= not brief.grid.connected and not COLLECTORS.keys() & set(factors)
        if is_simple and (ideal := size_ideal(hours, brief, weather_years)):
            capacity, dispatches = ideal[0], [ideal[1]] * len(brief.periods)
        else:
            capacity, dispatches = _solve(hours, brief, weather_years)
        dispatches = [dispatch * brief.scale for dispatch in dispatches]
        if brief.grid.connected:
            for period, dispatch in zip(brief.periods, dispatches, strict=True):
                dispatch[PRICE] = period.priced(hours)[PRICE]
        return Sizing(capacity.scaled(brief.scale), dispatches, weather_years.weights)

    return with_economies_of_scale(size, brief) if brief.costs.exponents else size(brief)


def _unused_columns(factors: pd.DataFrame, brief: SizingProblem) -> tuple[str, ...]:
    """The columns that no unit which may be built depends on."""
    largest = brief.largest(list(factors))
    units = GENERATORS | COLLECTORS | {PRICE: "grid_mw"}
    return tuple(name for name in factors if name not in units or largest.get(units[name]) == 0)


def _solve(
    factors: pd.DataFrame, brief: SizingProblem, weather_years: WeatherYears
) -> tuple[Capacity, list[pd.DataFrame]]:
    problem = formulate(factors, brief, weather_years)
    for n, output_t in enumerate(problem.outputs_t):
        problem.lp.require(f"output {n}", output_t == len(factors))
    diagnose = partial(unmet_requirement, factors, brief, weather_years)
    solution = problem.lp.minimise(problem.usd_per_t, diagnose=diagnose)

    sizes = {unit: float(size.at(solution)[0]) for unit, size in problem.capacity.items()}
    if math.isinf(sizes["grid_mw"]):  # free and unlimited, so it can feed every unit at once
        sizes["grid_mw"] = (
            sizes["electrolyser_mw"]
            + sizes["battery_mw"]
            + sizes["synthesis_t_per_h"] * brief.costs.synthesis_mwh_per_t
            + sizes["compressor_t_per_h"] * brief.costs.compressor_mwh_per_t
        )
    tables = {
        tariff: netted(dispatch.table(solution, factors.index), brief.costs)
        for tariff, dispatch in problem.dispatches.items()
    }
    capacity = Capacity(**{unit: size for unit, size in sizes.items() if size > DUST})
    return capacity, [tables[period.tariff] for period in brief.periods]
