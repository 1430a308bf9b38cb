"""Sizing when a unit's cost grows more slowly than its size.

Such a cost is concave, so it lies below each of its tangents. An LP that prices every unit on the
tangent at the previous plant therefore finds a plant that costs no more, and a few iterations
converge to a local optimum (successive linear programming). A unit's first MW is its most
expensive, so a plant without that unit may be cheaper still, and each such omission is tried too.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from design.economics.levelised import cost_usd_per_t
from design.sizing.problem import SizingProblem
from design.sizing.sized_plant import Sizing

_ESSENTIAL = {"synthesis_t_per_h": 1.3, "electrolyser_mw": 15.0}
"""The units that every plant needs, with their starting sizes per t/h of mean output."""
_OPTIONAL_START_SIZE = 100.0
"""The starting size of any other unit, per t/h of mean output.

A large size has a low marginal cost, so the first LP does not rule the unit out.
"""
_PROHIBITIVE_FACTOR = 100.0
"""The factor on a unit's marginal cost that makes the LP do without the unit."""
_TOLERANCE = 0.01
"""The relative change in marginal costs at which the iteration stops.

The relative error in the plant's cost is then about the square of this value.
"""
_MOST_ROUNDS = 15


def with_economies_of_scale(
    size: Callable[[SizingProblem], Sizing], problem: SizingProblem
) -> Sizing:
    """Size a plant with economies of scale, by solving a sequence of linear problems.

    Args:
        size: A function that sizes a plant whose costs are proportional to its sizes.
        problem: The sizing problem, with the scale exponents in its costs.

    Returns:
        The cheapest sizing that was found, which is a local optimum.
    """
    units = problem.costs.exponents
    first = _marginal_cost_factors(
        problem,
        {unit: problem.scale * _ESSENTIAL.get(unit, _OPTIONAL_START_SIZE) for unit in units},
    )

    def descend(slopes: dict[str, float]) -> tuple[Sizing, dict[str, float]]:
        for _ in range(_MOST_ROUNDS):
            sizing, used = size(replace(problem, margins=slopes)), slopes
            built = {unit: amount for unit, amount in sizing.capacity if amount and unit in units}
            # A unit that was too expensive to build keeps its marginal cost.
            slopes = used | _marginal_cost_factors(problem, built)
            if all(abs(slopes[unit] / used[unit] - 1) < _TOLERANCE for unit in units):
                break
        return sizing, slopes

    best, slopes = descend(first)
    for unit in units:
        if unit not in _ESSENTIAL and getattr(best.capacity, unit):
            alternative, alternative_slopes = descend(
                slopes | {unit: _PROHIBITIVE_FACTOR * slopes[unit]}
            )
            if _usd_per_t(alternative, problem) < _usd_per_t(best, problem):
                best, slopes = alternative, alternative_slopes
    return best


def _marginal_cost_factors(problem: SizingProblem, sizes: dict[str, float]) -> dict[str, float]:
    """Return each unit's marginal cost at the given size, as a multiple of its listed cost."""
    costs = problem.costs
    return {unit: costs.exponents[unit] * costs.size_factor(unit, s) for unit, s in sizes.items()}


def _usd_per_t(sizing: Sizing, problem: SizingProblem) -> float:
    """Return the sizing's objective in USD/t, at the true costs in place of their tangents."""
    running_usd = 0.0
    for period, dispatch in zip(problem.periods, sizing.dispatches, strict=True):
        waste_usd = problem.curtailment_usd_per_mwh * dispatch["curtailed_mw"]
        hourly_usd = np.average(period.grid.bill_usd(dispatch) + waste_usd, weights=sizing.weights)
        running_usd += period.weight * float(hourly_usd) * problem.loop.available_hours
    output_t = problem.needs.annual_ammonia_t
    parts = cost_usd_per_t(sizing.capacity, problem.costs, problem.finance, output_t, running_usd)
    return sum(parts.values())
