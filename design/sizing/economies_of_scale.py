"""Sizing when a unit's cost grows more slowly than its size.

Such a cost lies below each of its tangents. So an LP that prices every unit at the tangent of the
last plant finds one that is no dearer, and a few rounds settle. That is a local optimum. The usual
rival is the plant that does without a unit, whose first MW is the dearest, so each is tried too.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from design.economics.levelised import cost_usd_per_t
from design.sizing.problem import SizingProblem
from design.sizing.sized_plant import Sizing

_ESSENTIAL = {"synthesis_t_per_h": 1.3, "electrolyser_mw": 15.0}
"""With the size to start from, for each t/h of mean output."""
_AMPLE = 100.0
"""The same for other units. Starting large and cheap gives each its chance."""
_PROHIBITIVE = 100.0
_SETTLED = 0.01
"""The change in a tangent's slope that is not worth a round: cost is off by about its square."""
_MOST_ROUNDS = 15


def with_economies_of_scale(
    size: Callable[[SizingProblem], Sizing], problem: SizingProblem
) -> Sizing:
    """The cheapest plant found by `size`, which takes costs to be in proportion."""
    units = problem.costs.exponents
    first = _margins(
        problem, {unit: problem.scale * _ESSENTIAL.get(unit, _AMPLE) for unit in units}
    )

    def descend(margins: dict[str, float]) -> tuple[Sizing, dict[str, float]]:
        for _ in range(_MOST_ROUNDS):
            sizing, used = size(replace(problem, margins=margins)), margins
            built = {unit: amount for unit, amount in sizing.capacity if amount and unit in units}
            margins = used | _margins(problem, built)  # a unit that was too dear stays so
            if all(abs(margins[unit] / used[unit] - 1) < _SETTLED for unit in units):
                break
        return sizing, margins

    best, margins = descend(first)
    for unit in units:
        if unit not in _ESSENTIAL and getattr(best.capacity, unit):
            alternative, its_margins = descend(margins | {unit: _PROHIBITIVE * margins[unit]})
            if _usd_per_t(alternative, problem) < _usd_per_t(best, problem):
                best, margins = alternative, its_margins
    return best


def _margins(problem: SizingProblem, sizes: dict[str, float]) -> dict[str, float]:
    costs = problem.costs
    return {unit: costs.exponents[unit] * costs.size_factor(unit, s) for unit, s in sizes.items()}


def _usd_per_t(sizing: Sizing, problem: SizingProblem) -> float:
    """What the sizing minimises, at the true costs."""
    running_usd = 0.0
    for period, dispatch in zip(problem.periods, sizing.dispatches, strict=True):
        waste_usd = problem.curtailment_usd_per_mwh * dispatch["curtailed_mw"]
        hourly_usd = np.average(period.grid.bill_usd(dispatch) + waste_usd, weights=sizing.weights)
        running_usd += period.weight * float(hourly_usd) * problem.loop.available_hours
    output_t = problem.needs.annual_ammonia_t
    parts = cost_usd_per_t(sizing.capacity, problem.costs, problem.finance, output_t, running_usd)
    return sum(parts.values())
