"""An LP as one list of unknowns, and the test of whether a point is its optimum.

The unknowns are the LP's variables, followed by the multiplier of each row. An upper bound is a
row like any other. Each unknown has a value and a complement: a variable's complement is its
reduced cost, and a multiplier's complement is the slack of its row. At the optimum, both are
non-negative and one is zero. The multiplier of an equality has any sign and no complement.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from design.lp.expressions import Vector
from design.lp.matrices import Indices, Matrices

VARIABLE, INEQUALITY, EQUALITY = range(3)
"""The kinds of unknown."""


def tolerance(size: Vector | float) -> Vector | float:
    """Return the residual or duality gap that is allowed among terms of a size, as in PIQP."""
    return 1e-8 + 1e-9 * size


@dataclass(frozen=True)
class StandardForm:
    """Minimise `cost @ x` for `x >= 0`, where each of `rows @ x` equals or is at most its side.

    Attributes:
        cost: The cost of each variable.
        rows: The coefficients of the equalities, the inequalities and the upper bounds.
        sides: The right-hand side of each row.
        kinds: The kind of each unknown.
        groups: The group of each unknown. The members of a group are of one kind.
    """

    cost: Vector
    rows: sparse.csr_array
    sides: Vector
    kinds: Indices
    groups: Indices

    @staticmethod
    def of(lp: Matrices) -> "StandardForm":
        """Return the standard form of an LP, with no rescaling."""
        bounded, labels = np.flatnonzero(np.isfinite(lp.upper)), lp.labels
        bounds = sparse.eye_array(len(lp.c), format="csr")[bounded]
        rows = sparse.vstack([lp.A, lp.G, bounds], format="csr")
        rows.sum_duplicates()
        rows.eliminate_zeros()
        parts = [labels.variables, labels.equalities, labels.inequalities]
        parts.append(labels.variables[bounded])
        firsts = np.cumsum([0, *(part.max(initial=-1) + 1 for part in parts[:-1])])
        return StandardForm(
            lp.c,
            rows,
            np.concatenate([lp.b, lp.h, lp.upper[bounded]]),
            np.repeat([VARIABLE, EQUALITY, INEQUALITY, INEQUALITY], [len(part) for part in parts]),
            np.concatenate([part + first for part, first in zip(parts, firsts, strict=True)]),
        )

    def is_optimal(self, values: Vector) -> bool:
        """Return whether the unknowns are primal and dual feasible, with no duality gap."""
        x, multipliers = np.split(values, [len(self.cost)])
        is_equality = self.kinds[len(x) :] == EQUALITY
        if not np.isfinite(values).all() or (values[self.kinds != EQUALITY] < 0).any():
            return False
        excess = self.rows @ x - self.sides
        reduced_costs = self.cost + multipliers @ self.rows
        cost, bound = (self.cost * x).sum(), -(self.sides * multipliers).sum()
        errors_and_sizes = [
            (np.where(is_equality, abs(excess), excess), np.maximum(abs(self.sides), x.max())),
            (-reduced_costs, abs(self.cost).max()),
            (abs(cost - bound), abs(cost)),
        ]
        return all(np.all(error <= tolerance(size)) for error, size in errors_and_sizes)
