"""The linear system of an interior-point step, solved lane by lane and then on the border.

The matrix is `[[0, R'], [R, 0]]` plus a diagonal, where R holds the LP's rows. The diagonal is
positive for the variables and negative for the multipliers.
"""

import numpy as np

from design.compiling.arrays import aligned_zeros
from design.lp.banded import sparse_ldl
from design.lp.banded.layout import Layout
from design.lp.expressions import Vector

_MOST_FILL = 10
"""The most entries that the factor may have for each coefficient and unknown of the LP.

A plant's LP has two or three. With far more, PIQP's general ordering is the better one.
"""
_BORDER_COST = 20
"""How much longer an entry takes in the border than in a lane, where the work is vectorised."""


class NewtonSystem:
    """The matrix and its factor. Vectors are arrays in the form that `layout` describes."""

    def __init__(self, layout: Layout, coefficients: Vector) -> None:
        """Arrange the LP's coefficients, and find the pattern of the factor.

        Raises:
            TooDenseError: If the LP is too far from banded.
        """
        lanes, ports, size = layout.lanes, layout.ports, len(layout.border)
        self._pivots, self._border_places = layout.inner_lines, layout.places[layout.border]
        self._port_lines = slice(self._pivots, self._pivots + len(ports))
        self._port_places = self._pivots * lanes + np.flatnonzero(ports >= 0)
        self._port_targets = ports[ports >= 0]
        self._border_diagonal = np.empty(0)
        allowed = _MOST_FILL * (len(coefficients) + len(layout.places))

        lane, near, far = layout.inner_ends
        self._inner, entry = sparse_ldl.empty_triangle(near, far, self._port_lines.stop, lanes)
        self._inner.values[entry, lane] = coefficients[layout.inner_entries]
        self._inner_factor = factor = sparse_ldl.empty_factor(self._inner, allowed // lanes)

        # Eliminating a lane links its ports, and so the border unknowns that those lead to.
        first = factor.starts[self._pivots]
        one, other = (ports[each[first:] - self._pivots] for each in (factor.rows, factor.columns))
        is_used = (one >= 0) & (other >= 0)
        self._schur_sources = first * lanes + np.flatnonzero(is_used)
        self._border, entry = sparse_ldl.empty_triangle(
            np.concatenate([one[is_used], layout.border_ends[0]]),
            np.concatenate([other[is_used], layout.border_ends[1]]),
            size,
            lanes=1,
        )
        self._schur_targets, direct = np.split(entry, [len(self._schur_sources)])
        self._border.values[direct, 0] = coefficients[~layout.inner_entries]
        self._border_factor = sparse_ldl.empty_factor(self._border, allowed // _BORDER_COST)

    def factorise(self, diagonal: Vector) -> None:
        """Factorise the matrix with this diagonal."""
        diagonal[self._port_lines] = 0.0
        self._border_diagonal = diagonal[self._port_lines.stop :].copy()
        room = aligned_zeros(1, diagonal.shape[1])[0]
        sparse_ldl.factorise(self._inner, diagonal, self._inner_factor, self._pivots, room)
        schur = self._inner_factor.values.take(self._schur_sources)
        added = np.bincount(self._schur_targets, schur, len(self._border.rows))
        border = self._border._replace(values=self._border.values + added[:, None])
        own = diagonal.take(self._border_places)[:, None]
        sparse_ldl.factorise(border, own, self._border_factor, len(own), room)

    def solve(self, x: Vector) -> None:
        """Replace the right-hand side `x` with the solution."""
        x[self._port_lines] = 0.0
        sparse_ldl.substitute(self._inner_factor, self._pivots, x, True)
        border = self._collect(x)
        for is_forward in (True, False):
            sparse_ldl.substitute(self._border_factor, len(border), border, is_forward)
        x[self._port_lines.stop :] /= self._border_diagonal  # This solves for the padding.
        x.put(self._border_places, border)
        x.put(self._port_places, border[self._port_targets])
        sparse_ldl.substitute(self._inner_factor, self._pivots, x, False)
        x[self._port_lines] = 0.0

    def subtract_times(self, x: Vector, result: Vector) -> None:
        """Subtract from `result` the product of `x` and the matrix without its diagonal."""
        border_x = x.take(self._border_places)[:, None]
        x.put(self._port_places, border_x[self._port_targets])
        sparse_ldl.subtract_times(self._inner, x, result)
        border = self._collect(result)
        sparse_ldl.subtract_times(self._border, border_x, border)
        result.put(self._border_places, border)
        x[self._port_lines] = result[self._port_lines] = 0.0

    def _collect(self, x: Vector) -> Vector:
        """Return the border's part of `x`, plus what the lanes have left in their ports."""
        size = len(self._border_places)
        from_lanes = np.bincount(self._port_targets, x.take(self._port_places), size)
        return (x.take(self._border_places) + from_lanes)[:, None]
