"""The LDL' factorisation of many symmetric matrices that share one sparse pattern.

Every array of numbers has a column for each matrix, which is called a lane. The innermost loops
run along the lanes, so they vectorise, and the work on indices is shared by all lanes. The
matrices must be quasi-definite, as any order of pivots is then possible.

The loops along the lanes are written out each time, because a compiled call is not inlined.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from design.compiling import Compiled, compilable
from design.compiling.arrays import aligned_zeros
from design.lp.expressions import Vector
from design.lp.matrices import Indices

_NEGLIGIBLE = 1e-100
"""Smaller entries of L become zero. Fill decays along the band, and subnormal numbers are slow."""


class TooDenseError(Exception):
    """The factor would have more entries than were allowed."""


class Triangle(NamedTuple):
    """A lower triangle by columns. Column `j` has the entries `starts[j]` to `starts[j + 1]`."""

    starts: Indices
    rows: Indices
    values: Vector
    """A line for each entry, and a column for each lane."""

    @property
    def columns(self) -> Indices:
        """The column of each entry."""
        return np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))


def empty_triangle(one: Indices, other: Indices, size: int, lanes: int) -> tuple[Triangle, Indices]:
    """Return a triangle of zeros with an entry for each pair of indices, and each pair's entry."""
    rows, columns = np.maximum(one, other), np.minimum(one, other)
    pattern = sparse.csc_array((np.ones(len(rows), dtype=bool), (rows, columns)), (size, size))
    starts, indices = pattern.indptr.astype(np.intp), pattern.indices.astype(np.intp)
    triangle = Triangle(starts, indices, aligned_zeros(len(indices), lanes))
    return triangle, np.searchsorted(triangle.columns * size + indices, columns * size + rows)


def empty_factor(matrix: Triangle, most_entries: int) -> Triangle:
    """Return room for the factor of a matrix. Each column starts with its diagonal entry.

    Raises:
        TooDenseError: If the factor has more than `most_entries` entries in each lane.
    """
    size = len(matrix.starts) - 1
    starts, rows = np.zeros(size + 1, dtype=np.intp), np.empty(most_entries + size, dtype=np.intp)
    if not _FIND_FILL(matrix, starts, rows, np.full((3, size), -1, dtype=np.intp)):
        raise TooDenseError
    factor = Triangle(starts, rows[: starts[-1]], aligned_zeros(starts[-1], matrix.values.shape[1]))
    keys = np.sort(factor.columns * size + factor.rows)
    return factor._replace(rows=keys % max(size, 1))


@compilable
def _find_fill(matrix: Triangle, starts: Indices, rows: Indices, work: Indices) -> bool:
    """List the rows of each column of the factor, unsorted. Return whether there was room.

    A column has the matrix's own rows, and those of its children in the elimination tree.
    """
    size, end = len(starts) - 1, 0
    seen_in, first_child, next_child = work[0], work[1], work[2]
    for column in range(size):
        if end + size - column > len(rows):
            return False
        rows[end], parent, child = column, size, first_child[column]
        end += 1
        source, first, last = matrix.rows, matrix.starts[column], matrix.starts[column + 1]
        while True:
            for entry in range(first, last):
                row = source[entry]
                if row > column and seen_in[row] != column:
                    seen_in[row], rows[end], parent = column, row, min(parent, row)
                    end += 1
            if child < 0:
                break
            source, first, last = rows, starts[child], starts[child + 1]
            child = next_child[child]
        starts[column + 1] = end
        if parent < size:
            next_child[column], first_child[parent] = first_child[parent], column
    return True


@compilable
def _load_column(matrix: Triangle, diagonal: Vector, factor: Triangle, column: int) -> None:
    """Copy a column of the matrix, with its diagonal added, to the factor."""
    source, first = matrix.starts[column], factor.starts[column]
    for entry in range(first, factor.starts[column + 1]):
        target = factor.values[entry]
        if source < matrix.starts[column + 1] and matrix.rows[source] == factor.rows[entry]:
            given = matrix.values[source]
            for lane in range(len(target)):
                target[lane] = given[lane]
            source += 1
        else:
            for lane in range(len(target)):
                target[lane] = 0.0
    pivot, added = factor.values[first], diagonal[column]
    for lane in range(len(pivot)):
        pivot[lane] += added[lane]


@compilable
def _factorise(
    matrix: Triangle, diagonal: Vector, factor: Triangle, pivots: int, scaled: Vector
) -> int:
    """Eliminate the first `pivots` columns of `matrix` plus `diagonal`.

    Those columns of `factor` then hold L, with the inverse of D on the diagonal. The other columns
    hold the Schur complement. `scaled` is room for one value in each lane.
    """
    starts, rows, values = factor
    lanes = values.shape[1]
    for column in range(pivots, len(starts) - 1):
        _load_column(matrix, diagonal, factor, column)
    loaded = 0
    for column in range(pivots):
        first, end = starts[column], starts[column + 1]
        # A column is loaded just before its first use, so that it is still in the CPU's cache.
        for entry in range(first, end):
            while loaded <= rows[entry] < pivots:
                _load_column(matrix, diagonal, factor, loaded)
                loaded += 1

        # Elimination only moves a pivot further from zero. Rounding must not undo that.
        inverse, least = values[first], diagonal[column]
        for lane in range(len(inverse)):
            size = max(abs(inverse[lane]), abs(least[lane]))
            inverse[lane] = (1.0 if least[lane] > 0 else -1.0) / size

        for entry in range(first + 1, end):
            own, target = values[entry], starts[rows[entry]]
            for lane in range(len(own)):
                multiplier = own[lane] * inverse[lane]
                scaled[lane] = 0.0 if abs(multiplier) < _NEGLIGIBLE else multiplier
            for below in range(entry, end):
                while rows[target] != rows[below]:
                    target += 1
                for lane in range(lanes):
                    values[target, lane] -= values[below, lane] * scaled[lane]
            for lane in range(len(own)):
                own[lane] = scaled[lane]
    return 0


@compilable
def _substitute(factor: Triangle, pivots: int, x: Vector, is_forward: bool) -> int:
    """Solve with L and D if `is_forward`, and otherwise with L', in place."""
    starts, rows, values = factor
    lanes = values.shape[1]
    if is_forward:
        for column in range(pivots):
            own, inverse = x[column], values[starts[column]]
            for entry in range(starts[column] + 1, starts[column + 1]):
                other, multiplier = x[rows[entry]], values[entry]
                for lane in range(lanes):
                    other[lane] -= multiplier[lane] * own[lane]
            for lane in range(len(own)):
                own[lane] *= inverse[lane]
    else:
        # Even the lanes are taken backwards, because the CPU prefetches only a steady stream.
        for column in range(pivots - 1, -1, -1):
            own = x[column]
            for entry in range(starts[column + 1] - 1, starts[column], -1):
                other, multiplier = x[rows[entry]], values[entry]
                for done in range(lanes):
                    back = np.uintp(lanes - 1 - done)  # An unsigned index needs no test of sign.
                    own[back] -= multiplier[back] * other[back]
    return 0


@compilable
def _subtract_times(matrix: Triangle, x: Vector, result: Vector) -> int:
    """Subtract from `result` the product of `x` and a symmetric matrix with a zero diagonal."""
    for column in range(len(matrix.starts) - 1):
        for entry in range(matrix.starts[column], matrix.starts[column + 1]):
            row, coefficient = matrix.rows[entry], matrix.values[entry]
            for lane in range(len(coefficient)):
                result[row, lane] -= coefficient[lane] * x[column, lane]
            for lane in range(len(coefficient)):
                result[column, lane] -= coefficient[lane] * x[row, lane]
    return 0


_FIND_FILL = Compiled(_find_fill)
factorise = Compiled(_factorise)
substitute = Compiled(_substitute)
subtract_times = Compiled(_subtract_times)
