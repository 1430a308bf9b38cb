"""Sizing when a unit's cost grows more slowly than its size.

Such a cost lies below each of its tangents. So an LP that prices every unit at the tangent of the
last plant finds one that is no dearer, and a few rounds settle. That is a local optimum. The usual
rival is the plant that does without a unit, whose first MW is the dearest, so each is tried too.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from design.brief import Brief
from design.levelised import cost_usd_per_t
from design.sized import Sizing

_ESSENTIAL = {"synthesis_t_per_h": 1.3, "electrolyser_mw": 15.0}
"""With the size to start from, for each t/h of mean output."""
_AMPLE = 100.0
"""The same for other units. Starting large and cheap gives each its chance."""
_PROHIBITIVE = 100.0
_SETTLED = 0.01
"""The change in a tangent's slope that is not worth a round: cost is off by about its square."""
_MOST_ROUNDS = 15


def with_economies_of_scale(size: Callable[[Brief], Sizing], brief: Brief) -> Sizing:
    """The cheapest plant found by `size`, which takes costs to be in proportion."""
    units = brief.costs.exponents
    first = _margins(brief, {unit: brief.scale * _ESSENTIAL.get(unit, _AMPLE) for unit in units})

    def descend(margins: dict[str, float]) -> tuple[Sizing, dict[str, float]]:
        for _ in range(_MOST_ROUNDS):
            sizing, used = size(replace(brief, margins=margins)), margins
            built = {unit: amount for unit, amount in sizing.capacity if amount and unit in units}
            margins = used | _margins(brief, built)  # a unit that was too dear stays so
            if all(abs(margins[unit] / used[unit] - 1) < _SETTLED for unit in units):
                break
        return sizing, margins

    best, margins = descend(first)
    for unit in units:
        if unit not in _ESSENTIAL and getattr(best.capacity, unit):
            rival, its_margins = descend(margins | {unit: _PROHIBITIVE * margins[unit]})
            if _usd_per_t(rival, brief) < _usd_per_t(best, brief):
                best, margins = rival, its_margins
    return best


def _margins(brief: Brief, sizes: dict[str, float]) -> dict[str, float]:
    costs = brief.costs
    return {unit: costs.exponents[unit] * costs.size_factor(unit, s) for unit, s in sizes.items()}


def _usd_per_t(sizing: Sizing, brief: Brief) -> float:
    """What the sizing minimises, at the true costs."""
    running_usd = 0.0
    for period, dispatch in zip(brief.periods, sizing.dispatches, strict=True):
        waste_usd = brief.curtailment_usd_per_mwh * dispatch["curtailed_mw"]
        hourly_usd = np.average(period.grid.bill_usd(dispatch) + waste_usd, weights=sizing.weights)
        running_usd += period.weight * float(hourly_usd) * brief.loop.available_hours
    output_t = brief.needs.annual_ammonia_t
    parts = cost_usd_per_t(sizing.capacity, brief.costs, brief.finance, output_t, running_usd)
    return sum(parts.values())
