"""Solving a banded LP: when to stop, and when to give up."""

import numpy as np

from design.lp.banded.iterate import Errors, Iterate
from design.lp.banded.layout import find_layout
from design.lp.banded.sparse_ldl import TooDenseError
from design.lp.banded.standard_form import StandardForm, tolerance
from design.lp.banded.steps import Pair
from design.lp.expressions import Vector
from design.lp.matrices import Matrices

_MOST_ITERATIONS = 300
"""A year takes about 50 iterations, and six years about 80."""
_FIRST_REGULARISATION, _MOST_REGULARISATION = 3e-8, 1e-6
"""What is added to the Newton system's diagonal, so that rounding cannot swamp a pivot.

The addition damps a step but does not move the optimum, as the residuals are the true ones.
"""
_BROKEN_STEP, _LATE_GAP = 1e-3, 1e-4
"""So short a step, at so small a relative gap, shows that rounding has spoilt the factor."""
_AIMED_GAP = 0.03
"""The share of the tolerance that the gap should reach, so that unused sizes are very near zero."""
_ITERATIONS_TO_AIM, _ITERATIONS_TO_PASS = 3, 15
"""How long to go on after the gap meets the tolerance, with an optimum in hand and without one."""
_DIVERGED = 1e4
"""A dual bound of this many times the usual cost suggests that no point is feasible."""
_FUTILE_LENGTH, _NOISE = 5.0, 1e-6
"""Steps of this total length should halve a residual, unless the residual is down to noise."""


def solve_banded(lp: Matrices) -> Vector | None:
    """Return the optimal variables, or None to leave the LP to a general solver.

    An LP is left if it is far from banded, or if no point passes the test of optimality.
    """
    form = StandardForm.of(lp)
    usual_cost = abs(form.cost).sum() or 1.0
    # With the costs on this scale, the multipliers of an hour's rows are near 1.
    cost_scale = usual_cost / lp.labels.block_hours.sum()
    with np.errstate(all="ignore"):  # An LP that has no solution may overflow.
        try:
            iterate = Iterate(form, find_layout(form, lp.labels), cost_scale)
        except TooDenseError:
            return None
        values = _converge(form, iterate, usual_cost)
    return None if values is None else np.minimum(values[: len(lp.c)], lp.upper)


def _converge(form: StandardForm, iterate: Iterate, usual_cost: float) -> Vector | None:
    """Iterate, and return the last values of the unknowns that passed the test of optimality."""
    priced, limiting = np.flatnonzero(form.cost), np.flatnonzero(form.sides)
    optimum, regularisation, late_iterations = None, _FIRST_REGULARISATION, 0
    progress = _Progress()
    for _ in range(_MOST_ITERATIONS):
        errors = iterate.measure(regularisation)
        allowed_gap = tolerance(abs((form.cost[priced] * iterate.values(priced)).sum()))
        if errors.gap <= allowed_gap:
            late_iterations += 1
            if form.is_optimal(values := iterate.values(np.arange(len(form.kinds)))):
                optimum = values
                if errors.gap <= _AIMED_GAP * allowed_gap:
                    break
        elif errors.gap > usual_cost:
            bound = -(form.sides[limiting] * iterate.values(len(form.cost) + limiting)).sum()
            if bound > _DIVERGED * usual_cost:
                break
        patience = _ITERATIONS_TO_PASS if optimum is None else _ITERATIONS_TO_AIM
        if late_iterations > patience or not np.isfinite(errors).all():
            break

        lengths = iterate.step(errors.gap)
        if progress.has_stalled(errors, lengths):
            break
        if min(lengths) < _BROKEN_STEP and errors.gap < _LATE_GAP * usual_cost:
            regularisation = min(10 * regularisation, _MOST_REGULARISATION)
    return optimum


class _Progress:
    """Watches the primal and the dual residual, which a full step should remove.

    The primal residual of an infeasible LP stays, and so does the dual residual of an unbounded LP.
    """

    def __init__(self) -> None:
        self._to_beat, self._lengths_since = np.full(2, np.inf), np.zeros(2)

    def has_stalled(self, errors: Errors, lengths: Pair) -> bool:
        """Record a step from a point with these errors, and return whether to give up."""
        residuals = np.array([errors.primal, errors.dual])
        has_fallen = residuals < np.maximum(self._to_beat, _NOISE)
        self._to_beat[has_fallen], self._lengths_since[has_fallen] = residuals[has_fallen] / 2, 0.0
        self._lengths_since += lengths
        return bool(self._lengths_since.max() > _FUTILE_LENGTH)
