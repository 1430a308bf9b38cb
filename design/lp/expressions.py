"""Vectors of linear expressions, so that a constraint on every hour is one line of algebra."""

from __future__ import annotations

from dataclasses import dataclass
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
        return Linear(sparse.csr_array((len(constant), 0)), constant)

    def __len__(self) -> int:
        return len(self.constant)

    def __getitem__(self, rows: slice | NDArray[np.intp]) -> Linear:
        return Linear(self.matrix[rows], self.constant[rows])

    def __add__(self, other: Operand) -> Linear:
        other = Linear.of(other)
        (rows,) = np.broadcast_shapes(self.constant.shape, other.constant.shape)
        columns = max(self.matrix.shape[1], other.matrix.shape[1])
        matrix = self.broadcast_matrix(rows, columns) + other.broadcast_matrix(rows, columns)
        return Linear(matrix, self.constant + other.constant)

    def __mul__(self, factor: Vector | float) -> Linear:
        constant = self.constant * factor
        scale = sparse.diags_array(np.broadcast_to(factor, constant.shape), dtype=float)
        matrix = scale.tocsr() @ self.broadcast_matrix(len(constant), self.matrix.shape[1])
        return Linear(matrix, constant)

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
        return (abs(self.matrix).sum(axis=1) == 0) & (self.constant == 0)

    def sum(self) -> Linear:
        """Return the sum of all rows, as an expression of length 1."""
        ones = sparse.csr_array(np.ones((1, len(self))))
        return Linear(ones @ self.matrix, ones @ self.constant)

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
        matrix = self.matrix if len(self) == rows else self.matrix[np.zeros(rows, dtype=np.intp)]
        return sparse.csr_array((matrix.data, matrix.indices, matrix.indptr), (rows, columns))


@dataclass(frozen=True)
class Constraint:
    """The constraint `expression == 0` or `expression <= 0`, applied to every row."""

    expression: Linear
    equality: bool
