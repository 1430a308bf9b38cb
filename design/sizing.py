"""The cheapest plant that meets the requirements, given perfect foresight."""

from dataclasses import dataclass

import pandas as pd

from design.costs import Costs
from design.diagnosis import unmet_requirement
from design.finance import Finance
from design.formulation import formulate
from design.plant import Capacity, Loop
from design.programme import NoSolutionError
from design.requirements import Requirements

# An interior-point solver leaves about 1e-8 where the answer is zero. Dropping up to this much
# costs the loop under a hundredth of the shortfall that operation treats as noise.
DUST = 5e-7


@dataclass(frozen=True)
class Sizing:
    """A plant, and how the LP would run it."""

    capacity: Capacity
    dispatch: pd.DataFrame


def size_plant(
    factors: pd.DataFrame, costs: Costs, finance: Finance, loop: Loop, needs: Requirements
) -> Sizing:
    """Size the cheapest plant for these hourly capacity factors.

    Raises `NoSolutionError`, naming the requirement that cannot be met, if there is none.
    """
    problem = formulate(factors, costs, finance, loop, needs)
    problem.lp.require("output", problem.dispatch.ammonia_t.sum() == len(factors))
    try:
        solution = problem.lp.minimise(problem.usd_per_t)
    except NoSolutionError as error:
        cause = unmet_requirement(factors, costs, finance, loop, needs)
        raise NoSolutionError(cause or f"The design LP was not solved: {error}.") from error

    sizes = {unit: float(size.at(solution)[0]) for unit, size in problem.capacity.items()}
    capacity = Capacity(**{unit: size for unit, size in sizes.items() if size > DUST})
    dispatch = problem.dispatch.table(solution, factors.index)
    return Sizing(capacity.scaled(problem.scale), dispatch * problem.scale)
