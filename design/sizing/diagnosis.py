"""Finding the requirement that leaves the sizing LP with no solution."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from design.economics.life_periods import Life
from design.lp.programme import NoSolutionError, SolverError
from design.sizing.delivery import Delivery
from design.sizing.formulation import formulate
from design.sizing.problem import SizingProblem
from design.sizing.weather_years import WeatherYears
from design.units import COLLECTORS, GENERATORS

# This reward is far above any real LCOA, so the LP makes all the ammonia that it can, and the costs
# serve only to keep the capacities finite.
_REWARD_USD_PER_T = 1e6
_FULL_OUTPUT = 1 - 1e-5
_REPRESENTATIVE_PERIODS_HINT = (
    " That is on representative periods: unset design.stretches to try every hour."
)


def unmet_requirement(
    factors: pd.DataFrame, problem: SizingProblem, weather_years: WeatherYears
) -> str | None:
    """Add the requirements one by one, and name the first that puts the output out of reach.

    Returns:
        A message for the user, or None if no such requirement was found.
    """
    needs, grid = problem.needs, problem.grid
    if not (grid.connected or factors.filter(list(GENERATORS | COLLECTORS)).to_numpy().any()):
        return (
            "No plant can make any ammonia: every capacity factor in the design period is zero. "
            "Check the weather and design.years."
        )
    sizes = ", ".join(f"{unit} = {size:g}" for unit, size in needs.max_capacity.items())
    limits = {"design.max_capacity": sizes} if sizes else {}
    if grid.supply != "autonomous" and grid.limit_mw is not None:
        limits["grid.limit_mw"] = f"{grid.limit_mw:g}"
    for requirement, remedy, trial in _stricter_problems(replace(problem, life=Life())):
        try:
            reached = _reachable_share(factors, trial, weather_years)
        except (NoSolutionError, SolverError):
            return None
        if reached < _FULL_OUTPUT:
            most = f"at most {reached * needs.annual_ammonia_t:,.0f} t" if reached > 1e-5 else None
            within = " and ".join(f"{key} ({value})" for key, value in limits.items())
            return (
                f"No plant can meet {requirement}"
                + (f" within {within}" if limits else "")
                + f": it could make {most or 'none'} of the {needs.annual_ammonia_t:,.0f} t a year "
                + f"asked for. {remedy}"
                + (f", or raise {' or '.join(limits)}." if limits else ".")
                + (_REPRESENTATIVE_PERIODS_HINT if weather_years.chronology else "")
            )
    return None


def _stricter_problems(problem: SizingProblem) -> Iterator[tuple[str, str, SizingProblem]]:
    """Yield each requirement's name, its remedy, and the problem with the requirements so far."""
    cycle_keys = ["max_battery_cycles_per_day", "max_hydrogen_cycles_per_day"]
    loose = problem.needs.model_copy(update=dict.fromkeys(cycle_keys))
    trial = replace(problem, loop=problem.loop.unlimited(), needs=loose, delivery=Delivery())
    yield "the annual output", "Lower design.annual_ammonia_t", trial

    min_load = problem.loop.min_load
    trial = replace(trial, loop=trial.loop.model_copy(update={"min_load": min_load}))
    yield f"the minimum load of {min_load:g}", "Lower design.min_load", trial
    trial = replace(trial, loop=problem.loop)
    yield "the ramp limits", "Raise plant.ramp_up_per_hour or plant.ramp_down_per_hour", trial
    for key in cycle_keys:
        if (cycles := getattr(problem.needs, key)) is not None:
            trial = replace(trial, needs=trial.needs.model_copy(update={key: cycles}))
            yield f"the cycle limit of {cycles:g} a day", f"Raise design.{key}", trial
    if problem.delivery.kind != "annual":
        yield f"the {problem.delivery.kind} deliveries", "Ease them under [delivery]", problem


def _reachable_share(
    factors: pd.DataFrame, problem: SizingProblem, weather_years: WeatherYears
) -> float:
    """Return the largest share of the required output that any plant can make.

    This LP is always feasible, because building nothing is a solution.
    """
    programme = formulate(factors, problem, weather_years)
    (output_t,) = programme.outputs_t
    programme.lp.require("output", output_t <= len(factors))
    share = output_t / len(factors)
    solution = programme.lp.minimise(programme.usd_per_t - _REWARD_USD_PER_T * share)
    if share.at(solution)[0] < _FULL_OUTPUT:
        # The remaining output may be possible but cost more than the reward, so ignore the costs.
        solution = programme.lp.minimise(-len(factors) * share)
    return float(share.at(solution)[0])
