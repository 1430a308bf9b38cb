"""The cheapest plant that meets the requirements, given perfect foresight."""

import math
from dataclasses import dataclass

import pandas as pd

from design.brief import Brief
from design.diagnosis import unmet_requirement
from design.formulation import formulate
from design.grid import PRICE
from design.ideal import size_ideal
from design.netting import netted
from design.plant import Capacity
from design.programme import NoSolutionError

# An interior-point solver leaves about 1e-8 where the answer is zero. Dropping up to this much
# costs the loop under a hundredth of the shortfall that operation treats as noise.
DUST = 5e-7


@dataclass(frozen=True)
class Sizing:
    """A plant, and how the LP would run it."""

    capacity: Capacity
    dispatch: pd.DataFrame


def size_plant(factors: pd.DataFrame, brief: Brief) -> Sizing:
    """Size the cheapest plant for these hourly capacity factors and, with a grid, prices.

    Raises `NoSolutionError`, naming the requirement that cannot be met, if there is none.
    """
    is_simple = brief.needs.ideal and not brief.grid.connected and brief.delivery.kind == "annual"
    capacity, dispatch = (is_simple and size_ideal(factors, brief)) or _solve(factors, brief)
    dispatch = dispatch * brief.scale
    if brief.grid.connected:
        dispatch[PRICE] = factors[PRICE]
    return Sizing(capacity.scaled(brief.scale), dispatch)


def _solve(factors: pd.DataFrame, brief: Brief) -> tuple[Capacity, pd.DataFrame]:
    problem = formulate(factors, brief)
    problem.lp.require("output", problem.output_t == len(factors))
    try:
        solution = problem.lp.minimise(problem.usd_per_t)
    except NoSolutionError as error:
        cause = unmet_requirement(factors, brief)
        raise NoSolutionError(cause or f"The design LP was not solved: {error}.") from error

    sizes = {unit: float(size.at(solution)[0]) for unit, size in problem.capacity.items()}
    if math.isinf(sizes["grid_mw"]):  # free and unlimited, so it can feed every unit at once
        sizes["grid_mw"] = (
            sizes["electrolyser_mw"]
            + sizes["battery_mw"]
            + sizes["synthesis_t_per_h"] * brief.costs.synthesis_mwh_per_t
            + sizes["compressor_t_per_h"] * brief.costs.compressor_mwh_per_t
        )
    dispatch = problem.dispatch.table(solution, factors.index)
    if problem.dispatch.options:
        dispatch = netted(dispatch, brief.costs)
    return Capacity(**{unit: size for unit, size in sizes.items() if size > DUST}), dispatch
