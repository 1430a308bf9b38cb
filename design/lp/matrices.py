"""An assembled linear programme, in the form that the solvers take."""

from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from design.lp.expressions import Vector

Indices: TypeAlias = NDArray[np.intp]

_LOOSE_LIMIT = 1e5
"""Size from which a limit counts as loose, and is left out of the first solve.

The LPs are scaled so that their variables are near 1, and a limit this large can stall PIQP.
"""


@dataclass(frozen=True)
class Labels:
    """Where each variable and row came from, which lets a solver find the structure in time.

    A group is the variables, or the rows, that were added to the programme together. The labels
    affect only the speed of a solve, and never its result.

    Attributes:
        block_hours: The length of each run of consecutive hours, such as a weather year.
        hours: The hour of each variable, or -1 for a variable that has no hour.
        variables: The group of each variable.
        equalities: The group of each row of `A`.
        inequalities: The group of each row of `G`.
    """

    block_hours: Indices
    hours: Indices
    variables: Indices
    equalities: Indices
    inequalities: Indices


@dataclass(frozen=True)
class Matrices:
    """Minimise `c @ x` subject to `A @ x == b`, `G @ x <= h` and `0 <= x <= upper`."""

    c: Vector
    A: sparse.csr_array
    b: Vector
    G: sparse.csr_array
    h: Vector
    upper: Vector
    labels: Labels

    def without_loose_limits(self) -> "Matrices":
        """Return the relaxation without the loose limits, or `self` if there are none."""
        near, upper = self.h < _LOOSE_LIMIT, np.where(self.upper < _LOOSE_LIMIT, self.upper, np.inf)
        if near.all() and np.array_equal(upper, self.upper):
            return self
        labels = replace(self.labels, inequalities=self.labels.inequalities[near])
        G = self.G[np.flatnonzero(near)]
        return replace(self, G=G, h=self.h[near], upper=upper, labels=labels)

    def is_within_loose_limits(self, x: Vector) -> bool:
        """Return whether `x` satisfies the limits that the relaxation leaves out."""
        return bool(
            (x <= self.upper).all() and (self.G @ x <= self.h)[self.h >= _LOOSE_LIMIT].all()
        )
