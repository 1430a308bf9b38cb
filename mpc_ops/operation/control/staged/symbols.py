"""The CasADi symbols of one stage: its record's fields, the registers and the QP's matrices."""

from collections.abc import Sequence

import casadi
import numpy as np

from mpc_ops.operation.control.staged.elimination import Factors
from mpc_ops.operation.control.staged.layout import ARGUMENTS, RESULTS
from mpc_ops.operation.control.staged.loops import Loop, Stores
from mpc_ops.operation.control.staged.pattern import Codes, Pattern


class Rows:
    """The matrix G. An upper and a lower limit on the same quantity share their arithmetic."""

    def __init__(self, codes: Codes, matrix: casadi.SX) -> None:
        signs = np.sign(codes[np.arange(len(codes)), (codes != 0).argmax(axis=1)])
        _, firsts, kinds = np.unique(
            codes * signs[:, None], axis=0, return_index=True, return_inverse=True
        )
        self._distinct = matrix[firsts.tolist(), :]
        choice = np.eye(len(firsts))[kinds.ravel()] * signs[:, None] * signs[firsts]
        self._choice = casadi.sparsify(casadi.DM(choice))

    def __matmul__(self, vector: casadi.SX) -> casadi.SX:
        return self._choice @ (self._distinct @ vector)

    def transposed(self, vector: casadi.SX) -> casadi.SX:
        """Return `G' @ vector`."""
        return self._distinct.T @ (self._choice.T @ vector)

    def weighted(self, weights: casadi.SX) -> casadi.SX:
        """Return `G' @ diag(weights) @ G`."""
        joined = casadi.fabs(self._choice.T) @ weights
        return self._distinct.T @ casadi.diag(joined) @ self._distinct


class Symbols:
    """The symbols that the passes are written in. The matrices' names are those of `Pattern`."""

    def __init__(self, pattern: Pattern) -> None:
        numbers = int(pattern.row_weights.max()) - 1  # These codes were given out last.
        self.registers = casadi.SX.sym("register", ARGUMENTS + RESULTS + numbers)
        self.arguments = [self.registers[n] for n in range(ARGUMENTS)]
        self.P, self.C, self.H = (self._decoded(x) for x in (pattern.P, pattern.C, pattern.H))
        self.G = Rows(pattern.G, self._decoded(pattern.G))
        self.outputs, self.units = self._decoded(pattern.outputs), self._decoded(pattern.units)
        self.row_units = self._decoded(pattern.row_units)
        self.row_weights = self._decoded(pattern.row_weights)
        rows, size = pattern.G.shape
        self.states, self.inputs = pattern.states, size - 2 * pattern.states

        self.fields: list[casadi.SX] = []
        # The driver reads and writes these five, which are in the order that `layout` states.
        self.is_live, self.p = self.field(1), self.field(pattern.H.shape[1])
        self.w, self.z = self.field(size), self.field(rows)
        self.wanted = self.field(len(pattern.outputs))
        self.c, self.h, self.s = self.field(size), self.field(rows), self.field(rows)
        self.dw = self.field(size)
        """The Newton system's right side as it is reduced, and in the end the step in `w`."""

    def field(self, shape: int | casadi.Sparsity) -> casadi.SX:
        """Add a vector or a matrix to the record, and return its symbols."""
        symbols = casadi.SX.sym("field", shape)
        self.fields += symbols.nonzeros()
        return symbols

    def kept(self, value: casadi.SX, stores: Stores) -> casadi.SX:
        """Add a field that `stores` fills with a value. Return the field, for later passes."""
        stores.append((self.field(value.sparsity()), value))
        return stores[-1][0]

    def kept_factors(self, factors: Factors, stores: Stores) -> Factors:
        """Do as `kept` does, for the factors of an elimination."""
        pivots, inverses, multipliers = factors
        return Factors(pivots, self.kept(inverses, stores), self.kept(multipliers, stores))

    def gradient(self, c: casadi.SX) -> casadi.SX:
        """Return this stage's part of the gradient of the Lagrangian."""
        return c + self.P @ self.w + self.G.transposed(self.z)

    def together(
        self, stores: Stores, maxima: Sequence[casadi.SX] = (), sums: Sequence[casadi.SX] = ()
    ) -> Loop:
        """Return a loop whose results are the largest entries of `maxima`, and then the `sums`."""
        so_far = casadi.SX.sym("so_far", len(maxima) + len(sums))
        new = [casadi.fmax(so_far[n], self.is_live * largest(x)) for n, x in enumerate(maxima)]
        new += [so_far[n] + self.is_live * casadi.sum1(x) for n, x in enumerate(sums, len(maxima))]
        return Loop("together", stores, [(so_far, casadi.vertcat(*new))] if new else [], so_far)

    def _decoded(self, codes: Codes) -> casadi.SX:
        table = codes.reshape(len(codes), -1)
        matrix = casadi.SX(*table.shape)
        for row, column in np.argwhere(table).tolist():
            code = int(table[row, column])
            size = 1 if abs(code) == 1 else self.registers[ARGUMENTS + RESULTS + abs(code) - 2]
            matrix[row, column] = size if code > 0 else -size
        return matrix


def largest(values: casadi.SX) -> casadi.SX:
    """Return the largest entry, or zero for none. Comparing in pairs lets the CPU overlap work."""
    if (count := values.numel()) < 2:
        return values if count else casadi.SX(0)
    return casadi.fmax(largest(values[: count // 2]), largest(values[count // 2 :]))
