"""Symmetric Gaussian elimination (LDL') of some of a matrix's variables, on CasADi symbols."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import casadi


class Factors(NamedTuple):
    """What eliminating some variables leaves for solving with the matrix."""

    pivots: Sequence[int]
    """The variables that were eliminated, in order."""
    inverses: casadi.SX
    """The reciprocal of each one's pivot."""
    multipliers: casadi.SX
    """A column for each one: the multiple of its row that was taken from every later row."""

    def reduced(self, right_side: casadi.SX) -> casadi.SX:
        """Return a right-hand side after the same elimination."""
        for n, pivot in enumerate(self.pivots):
            right_side = right_side - self.multipliers[:, n] * right_side[pivot]
        return right_side

    def substituted(self, reduced: casadi.SX) -> casadi.SX:
        """Solve for the eliminated variables, given the others' values in place of their rows."""
        solution = casadi.SX(reduced)
        for n, pivot in reversed(list(enumerate(self.pivots))):
            value = solution[pivot] * self.inverses[n]
            # The variables that were solved last come last, so the CPU waits least for them.
            order = [row for row in range(solution.numel()) if row not in self.pivots]
            for row in [*order, *reversed(self.pivots[n + 1 :])]:
                value = value - self.multipliers[row, n] * solution[row]
            solution[pivot] = value
        return solution


def eliminate(matrix: casadi.SX, pivots: Sequence[int]) -> tuple[Factors, casadi.SX]:
    """Eliminate variables from a positive definite matrix.

    Returns:
        The factors, and the lower triangle of the matrix that is left for the other variables.
    """
    size = matrix.shape[0]
    inverses, multipliers, rest = [], casadi.SX(size, len(pivots)), list(range(size))
    for n, pivot in enumerate(pivots):
        rest.remove(pivot)
        inverses.append(1 / matrix[pivot, pivot])
        multipliers[rest, n] = matrix[rest, pivot] * inverses[-1]
        matrix = casadi.tril2symm(casadi.tril(matrix - multipliers[:, n] @ matrix[pivot, :]))
    return Factors(pivots, casadi.vertcat(casadi.SX(0, 1), *inverses), multipliers), casadi.tril(
        matrix[rest, rest]
    )


def sparsest_order(sparsity: casadi.Sparsity, variables: Sequence[int]) -> list[int]:
    """Order variables so that each has the fewest neighbours when it is eliminated."""
    neighbours = [set(sparsity.row()[a:b]) for a, b in pairwise(sparsity.colind())]
    order, left = [], list(variables)
    while left:
        chosen = min(left, key=lambda variable: len(neighbours[variable]))
        for other in neighbours[chosen] - {chosen}:
            neighbours[other] = (neighbours[other] | neighbours[chosen]) - {chosen}
        left.remove(chosen)
        order.append(chosen)
    return order
