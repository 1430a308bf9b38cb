"""Finding the requirement that leaves the sizing LP with no solution."""

from collections.abc import Iterator

import pandas as pd

from design.costs import Costs
from design.finance import Finance
from design.formulation import formulate
from design.plant import GENERATORS, Loop
from design.programme import NoSolutionError
from design.requirements import Requirements

# Far above any real LCOA, so the LP makes all it can, and cost only keeps the capacities finite.
_REWARD_USD_PER_T = 1e6


def unmet_requirement(
    factors: pd.DataFrame, costs: Costs, finance: Finance, loop: Loop, needs: Requirements
) -> str | None:
    """Add the requirements one by one, and name the first that puts the output out of reach."""
    if not factors[factors.columns.intersection(list(GENERATORS))].to_numpy().any():
        return (
            "No plant can make any ammonia: every capacity factor in the design period is zero. "
            "Check the weather and design.years."
        )
    limits = ", ".join(f"{unit} = {size:g}" for unit, size in needs.max_capacity.items())
    for requirement, remedy, trial_loop, trial_needs in _ever_stricter(loop, needs):
        try:
            reached = _most_output(factors, costs, finance, trial_loop, trial_needs)
        except NoSolutionError:
            return None
        if reached < 1 - 1e-5:
            most = f"at most {reached * needs.annual_ammonia_t:,.0f} t" if reached > 1e-5 else None
            return (
                f"No plant can meet {requirement}"
                + (f" within design.max_capacity ({limits})" if limits else "")
                + f": it could make {most or 'none'} of the {needs.annual_ammonia_t:,.0f} t a year "
                + f"asked for. {remedy}"
                + (", or raise design.max_capacity." if limits else ".")
            )
    return None


def _ever_stricter(
    loop: Loop, needs: Requirements
) -> Iterator[tuple[str, str, Loop, Requirements]]:
    cycle_keys = ["max_battery_cycles_per_day", "max_hydrogen_cycles_per_day"]
    loose = needs.model_copy(update=dict.fromkeys(cycle_keys))
    no_ramps = loop.model_copy(update={"ramp_up_per_hour": 1.0, "ramp_down_per_hour": 1.0})
    no_limits = no_ramps.model_copy(update={"min_load": 0.0})

    yield "the annual output", "Lower design.annual_ammonia_t", no_limits, loose
    yield f"the minimum load of {loop.min_load:g}", "Lower design.min_load", no_ramps, loose
    yield "the ramp limits", "Raise plant.ramp_up_per_hour or plant.ramp_down_per_hour", loop, loose
    for key in cycle_keys:
        if (cycles := getattr(needs, key)) is not None:
            loose = loose.model_copy(update={key: cycles})
            yield f"the cycle limit of {cycles:g} a day", f"Raise design.{key}", loop, loose


def _most_output(
    factors: pd.DataFrame, costs: Costs, finance: Finance, loop: Loop, needs: Requirements
) -> float:
    """The share of the output that can be reached. Building nothing is always a solution."""
    problem = formulate(factors, costs, finance, loop, needs)
    total = problem.dispatch.ammonia_t.sum()
    problem.lp.require("output", total <= len(factors))
    share = total / len(factors)
    solution = problem.lp.minimise(problem.usd_per_t - _REWARD_USD_PER_T * share)
    return float(share.at(solution)[0])
