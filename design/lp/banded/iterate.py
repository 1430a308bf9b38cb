"""One iteration of Mehrotra's predictor-corrector method, with Gondzio's centrality correctors."""

from typing import NamedTuple

import numpy as np

from design.compiling.arrays import aligned_zeros
from design.lp.banded import steps
from design.lp.banded.layout import Layout
from design.lp.banded.newton_system import NewtonSystem
from design.lp.banded.standard_form import EQUALITY, INEQUALITY, VARIABLE, StandardForm
from design.lp.banded.steps import Pair, Point
from design.lp.expressions import Vector
from design.lp.matrices import Indices

_START_VALUE = 10.0
"""The least starting value of a variable or slack. A start far under the optimum is slow."""
_START_PRODUCT = 2.0
"""The starting product of an unknown's value and its complement."""
_MOST_CENTRING = 0.1
"""The largest share of the mean product that a step aims to keep.

In an LP of many hours, a few unknowns block the affine step, so Mehrotra's rule is too cautious.
"""
_STEP_SHARES = (0.9, 0.999)
"""The range of the share of the way to the boundary that a step goes."""
_MOST_CORRECTORS = 2
_LONG_STEP = 0.5
"""A step of this length needs no centrality corrector."""
_TRIAL_GAIN = 0.3
"""By how much a centrality corrector tries to lengthen the step."""
_USEFUL_GAIN = 0.02
"""A centrality corrector that gains less than this is the last of its iteration."""


class Errors(NamedTuple):
    """The largest residuals of a point, and the sum of its products, in the LP's own units."""

    primal: float
    dual: float
    gap: float


class Iterate:
    """A point in the interior, which need not be feasible, and the arrays that move it."""

    def __init__(self, form: StandardForm, layout: Layout, cost_scale: float) -> None:
        """Set up the Newton system and the starting point. Costs are divided by `cost_scale`.

        Raises:
            TooDenseError: If the LP is too far from banded.
        """
        self._system = NewtonSystem(layout, form.rows.data)
        self._kinds, self._places = layout.kinds, layout.places
        self._variables, self._cost_scale = len(form.cost), cost_scale
        self._products = np.count_nonzero(layout.kinds != EQUALITY) * layout.lanes
        arrays = [aligned_zeros(len(layout.kinds), layout.lanes) for _ in range(8)]
        self._point, self._direction, self._spare = (Point(*arrays[n : n + 2]) for n in (0, 2, 4))
        self._sides, self._residual = arrays[6:]

        # Padding is a variable with a cost and no row, or a row that reads 0 <= 1 or 0 == 0.
        self._sides[self._kinds == VARIABLE], self._sides[self._kinds == INEQUALITY] = -1.0, 1.0
        self._sides.put(self._places, np.concatenate([-form.cost / cost_scale, form.sides]))
        self._start()

    def values(self, unknowns: Indices) -> Vector:
        """Return the values of some unknowns, in the LP's own units."""
        scales = np.where(unknowns < self._variables, 1.0, self._cost_scale)
        return self._point.values.take(self._places[unknowns]) * scales

    def measure(self, regularisation: float) -> Errors:
        """Return the point's errors, and set up the Newton system that `step` will solve."""
        np.copyto(self._residual, self._sides)
        self._system.subtract_times(self._point.values, self._residual)
        totals, diagonal = self._totals(3), self._spare.values
        steps.prepare(self._kinds, self._point, self._residual, regularisation, diagonal, totals)
        scale = self._cost_scale
        return Errors(totals[1].max(), totals[0].max() * scale, totals[2].sum() * scale)

    def step(self, gap: float) -> Pair:
        """Move the point that was just measured to have this gap. Return the step's lengths."""
        total = gap / self._cost_scale
        self._system.factorise(self._spare.values)
        np.copyto(self._direction.values, self._residual)
        lengths, terms = self._solve(self._direction, is_affine=True)
        primal, dual = np.minimum(lengths, 1.0)
        kept = 1 + (primal * terms[0] + dual * terms[1] + primal * dual * terms[2]) / total
        centring = min(max(kept, 0.0) ** 3, _MOST_CENTRING)
        target = centring * total / self._products

        lengths = self._corrected(target, lengths, is_first=True)
        self._direction, self._spare = self._spare, self._direction
        for _ in range(_MOST_CORRECTORS):
            if lengths.min() > _LONG_STEP:
                break
            longer = self._corrected(target, lengths, is_first=False)
            gain = (np.minimum(longer, 1.0) - np.minimum(lengths, 1.0)).sum()
            if gain > 0:
                self._direction, self._spare, lengths = self._spare, self._direction, longer
            if gain < _USEFUL_GAIN:
                break

        taken = Pair(*np.minimum(lengths * np.clip(1 - centring, *_STEP_SHARES), 1.0))
        steps.advance(self._kinds, self._point, self._direction, taken)
        return taken

    def _start(self) -> None:
        """Start at the least-squares solution of the rows, moved well into the interior.

        All products are equal, except that no reduced cost starts under its variable's cost. The
        first steps would otherwise send the capacities far beyond the optimum.
        """
        is_variable, is_inequality = self._kinds == VARIABLE, self._kinds == INEQUALITY
        (values, complements), (diagonal, x) = self._point, self._spare
        diagonal[:] = np.select([is_variable, is_inequality], [1.0, -1.0], -1e-8)[:, None]
        self._system.factorise(diagonal)
        np.multiply(self._sides, ~is_variable[:, None], out=x)
        self._system.solve(x)
        values[is_variable] = np.maximum(x[is_variable], _START_VALUE)
        costs = -self._sides[is_variable]
        complements[is_variable] = np.maximum(_START_PRODUCT / values[is_variable], costs)
        complements[is_inequality] = np.maximum(-x[is_inequality], _START_VALUE)
        values[is_inequality] = _START_PRODUCT / complements[is_inequality]

    def _corrected(self, target: float, lengths: Vector, *, is_first: bool) -> Vector:
        """Put a corrected direction in the spare arrays, and return its longest steps."""
        trial = Pair(*np.minimum(lengths + _TRIAL_GAIN, 1.0))
        steps.aim(
            *(self._kinds, self._point, self._residual, self._direction),
            *(target, is_first, trial, self._spare),
        )
        return self._solve(self._spare, is_affine=False)[0]

    def _solve(self, direction: Point, *, is_affine: bool) -> tuple[Vector, Vector]:
        """Turn a right-hand side into a direction.

        Returns:
            The longest primal and dual steps that stay interior, and the terms of the gap's change.
        """
        self._system.solve(direction.values)
        totals = self._totals(5)
        steps.complete(self._kinds, self._point, direction, is_affine, totals)
        return 1 / np.maximum(totals[:2].max(axis=1), 0.5), totals[2:].sum(axis=1)

    def _totals(self, count: int) -> Vector:
        return np.zeros((count, self._sides.shape[1]))
