"""Vectors of linear expressions, so that a constraint on every hour is one line of algebra."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Vector: TypeAlias = NDArray[np.float64]
Operand: TypeAlias = "Linear | Vector | float"


@dataclass(frozen=True, eq=False)
class Linear:
    """`matrix @ x + constant`, where x holds a programme's first `matrix.shape[1]` variables.

    An expression of length 1 broadcasts against a longer one, as in numpy.
    """

    matrix: sparse.csr_array
    constant: Vector

    __array_ufunc__ = None  # This makes numpy leave `array * linear` to `__rmul__`.

    @staticmethod
    def of(value: Operand) -> Linear:
        """Return `value` as an expression, wrapping a number or an array as a constant."""
        if isinstance(value, Linear):
            return value
        constant = np.atleast_1d(np.asarray(value, dtype=float))
        return Linear(_no_coefficients(len(constant)), constant)

    def __len__(self) -> int:
        return len(self.constant)

    def __getitem__(self, rows: slice | NDArray[np.intp]) -> Linear:
        return Linear(self.matrix[rows], self.constant[rows])

    # Making a sparse matrix takes far longer than the arithmetic of a short LP, so these methods
    # make as few as they can. No method changes a matrix, and so expressions may share one.

    def __add__(self, other: Operand) -> Linear:
        other = Linear.of(other)
        constant = self.constant + other.constant
        terms = [each for each in (self, other) if each.matrix.nnz] or [Linear.of(constant)]
        columns = max(each.matrix.shape[1] for each in terms)
        first, *rest = (each.broadcast_matrix(len(constant), columns) for each in terms)
        return Linear(first + rest[0] if rest else first, constant)

    def __mul__(self, factor: Vector | float) -> Linear:
        constant = self.constant * factor
        if not self.matrix.nnz:
            return Linear.of(constant)
        matrix = self.broadcast_matrix(len(constant), self.matrix.shape[1])
        if np.size(factor) > 1:
            factor = np.repeat(factor, np.diff(matrix.indptr))
        arrays = matrix.data * factor, matrix.indices.copy(), matrix.indptr.copy()
        product = sparse.csr_array(arrays, matrix.shape)
        product.eliminate_zeros()
        return Linear(product, constant)

    __radd__ = __add__
    __rmul__ = __mul__

    def __truediv__(self, divisor: Vector | float) -> Linear:
        return self * (1 / divisor)

    def __neg__(self) -> Linear:
        return self * -1.0

    def __sub__(self, other: Operand) -> Linear:
        return self + -other

    def __rsub__(self, other: Operand) -> Linear:
        return -self + other

    def __le__(self, other: Operand) -> Constraint:
        return Constraint(self - other, equality=False)

    def __ge__(self, other: Operand) -> Constraint:
        return Constraint(other - self, equality=False)

    def __eq__(self, other: Operand) -> Constraint:  # type: ignore[override]
        return Constraint(self - other, equality=True)

    @property
    def is_zero(self) -> NDArray[np.bool_]:
        """A mask of the rows that are zero for all values of the variables."""
        nonzeros_before = np.concatenate([[0], np.cumsum(self.matrix.data != 0)])
        return (np.diff(nonzeros_before[self.matrix.indptr]) == 0) & (self.constant == 0)

    def sum(self) -> Linear:
        """Return the sum of all rows, as an expression of length 1."""
        totals = np.bincount(self.matrix.indices, self.matrix.data, self.matrix.shape[1])
        (used,) = totals.nonzero()
        matrix = sparse.csr_array((totals[used], used, [0, len(used)]), (1, len(totals)), float)
        return Linear(matrix, self.constant.sum(keepdims=True))

    def sums(self, groups: NDArray[np.intp]) -> Linear:
        """Return the sum of the rows in each group. `groups` holds each row's group number."""
        members = sparse.csr_array((np.ones(len(self)), (groups, np.arange(len(self)))))
        return Linear(members @ self.matrix, members @ self.constant)

    def combined(self, weights: Vector) -> Linear:
        """Return `weights @ self`, which has a weighted sum for each row of `weights`."""
        return Linear(sparse.csr_array(weights) @ self.matrix, weights @ self.constant)

    def after(self, first: float) -> Linear:
        """Return the expression shifted down by one row, with the constant `first` in row 0."""
        rows = np.arange(len(self))
        return self[rows - 1] * np.sign(rows) + first * (rows == 0)

    def at(self, x: Vector) -> Vector:
        """Evaluate the expression at the solution `x`."""
        return self.matrix @ x[: self.matrix.shape[1]] + self.constant

    def broadcast_matrix(self, rows: int, columns: int) -> sparse.csr_array:
        """Return the coefficient matrix, broadcast to `rows` and padded with zeros to `columns`."""
        if self.matrix.shape == (rows, columns):
            return self.matrix
        data, indices, starts = self.matrix.data, self.matrix.indices, self.matrix.indptr
        if len(self) != rows:
            starts = len(data) * np.arange(rows + 1)
            data, indices = np.tile(data, rows), np.tile(indices, rows)
        return sparse.csr_array((data, indices, starts), (rows, columns))


@lru_cache(maxsize=16)
def _no_coefficients(rows: int) -> sparse.csr_array:
    return sparse.csr_array((rows, 0))


@dataclass(frozen=True)
class Constraint:
    """The constraint `expression == 0` or `expression <= 0`, applied to every row."""

    expression: Linear
    equality: bool
