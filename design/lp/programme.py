"""A linear programme, assembled from named constraints and solved by PIQP or HiGHS."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from design.lp.expressions import Constraint, Linear, Operand, Vector
from design.lp.ordering import safe_to_order
from design.lp.solver import INFEASIBLE, UNBOUNDED, Method, solve

_LOOSE_LIMIT = 1e5
"""Size from which a limit counts as loose, and is left out of the first solve.

The LPs are scaled so that their variables are near 1, and a limit this large can stall PIQP.
"""


class NoSolutionError(RuntimeError):
    """A linear programme has no solution."""


class SolverError(RuntimeError):
    """The solver gave up, so it is not known whether the linear programme has a solution."""


@dataclass(frozen=True)
class Matrices:
    """Minimise `c @ x` subject to `A @ x == b`, `G @ x <= h` and `0 <= x <= upper`."""

    c: Vector
    A: sparse.csc_array
    b: Vector
    G: sparse.csc_array
    h: Vector
    upper: Vector

    def without_loose_limits(self) -> "Matrices":
        """Return the relaxation without the loose limits, or `self` if there are none."""
        near, upper = self.h < _LOOSE_LIMIT, np.where(self.upper < _LOOSE_LIMIT, self.upper, np.inf)
        if near.all() and np.array_equal(upper, self.upper):
            return self
        return replace(self, G=self.G[np.flatnonzero(near)], h=self.h[near], upper=upper)

    def is_within_loose_limits(self, x: Vector) -> bool:
        """Return whether `x` satisfies the limits that the relaxation leaves out."""
        return bool(
            (x <= self.upper).all() and (self.G @ x <= self.h)[self.h >= _LOOSE_LIMIT].all()
        )

    def solved(self, method: Method) -> Vector | str:
        """Solve with `method`, and return the optimal variables or the reason for failure."""
        rows = safe_to_order(sparse.vstack([self.A, self.G]))
        A, G = sparse.csc_matrix(rows[: len(self.b)]), sparse.csc_matrix(rows[len(self.b) :])
        lp = {"c": self.c, "A": A, "b": self.b, "G": G, "h_u": self.h, "x_u": self.upper}
        return solve(lp, method)


class Programme:
    """A linear programme under construction: non-negative variables and named constraints."""

    def __init__(self) -> None:
        self._upper = np.empty(0)
        self._constraints: dict[str, Constraint] = {}
        self._part = ""

    @contextmanager
    def part(self, name: str) -> Iterator[None]:
        """Prefix `name` to the names of the constraints that are added in the `with` block."""
        self._part = f"{name}: "
        yield
        self._part = ""

    def variables(self, name: str, count: int = 1, at_most: Operand = np.inf) -> Linear:
        """Add `count` variables between zero and `at_most`, and return them as an expression.

        If `at_most` is a constant zero, no variables are added and the expression is zero.
        """
        limit = Linear.of(at_most)
        fixed = limit.matrix.nnz == 0
        if fixed and not limit.constant.any():
            return Linear.of(np.zeros(count))
        first = len(self._upper)
        upper = np.broadcast_to(limit.constant if fixed else np.inf, count)
        self._upper = np.concatenate([self._upper, upper])
        new = Linear(sparse.eye_array(count, first + count, k=first, format="csr"), np.zeros(count))
        if not fixed:
            self.require(f"{name} limit", new <= limit)
        return new

    def require(self, name: str, constraint: Constraint) -> None:
        """Add a constraint. Its name must be unique within the programme."""
        if (name := self._part + name) in self._constraints:
            raise ValueError(f"two constraints are named {name!r}")
        self._constraints[name] = constraint

    def matrices(self, cost: Linear) -> Matrices:
        """Return the programme with the objective `cost`, in the matrix form that solvers take."""
        c = cost.broadcast_matrix(1, len(self._upper)).toarray().ravel()
        return Matrices(c, *self._stack(equality=True), *self._stack(equality=False), self._upper)

    def minimise(
        self,
        cost: Linear,
        *,
        refine: bool = False,
        diagnose: Callable[[], str | None] | None = None,
    ) -> Vector:
        """Minimise `cost` with PIQP or, if PIQP fails, with the slower HiGHS.

        Args:
            cost: The objective, as an expression of length 1.
            refine: Whether PIQP uses iterative refinement from the start, which takes a third
                longer. Without it, PIQP can stall just short of the optimum when many dispatches
                tie, as with a solar plant. A stalled solve is then repeated with refinement.
            diagnose: A function that is called after PIQP fails and before HiGHS is tried. It
                returns the reason if it can establish that there is no solution, and otherwise
                None.

        Returns:
            The optimal value of every variable, to be passed to `Linear.at`.

        Raises:
            NoSolutionError: If `diagnose` gives a reason, or HiGHS finds the programme infeasible
                or unbounded.
            SolverError: If both solvers fail without proving that there is no solution.
        """
        lp = self.matrices(cost)
        method: Method = "refined piqp" if refine else "piqp"
        relaxed = lp.without_loose_limits()
        found = relaxed.solved(method)
        if relaxed is not lp and (isinstance(found, str) or not lp.is_within_loose_limits(found)):
            found = lp.solved(method)
        if not isinstance(found, str):
            return found

        if diagnose and (reason := diagnose()):
            raise NoSolutionError(reason)
        verdict = lp.solved("highs")
        if not isinstance(verdict, str):
            return verdict
        if verdict in (INFEASIBLE, UNBOUNDED):
            raise NoSolutionError(f"The LP has no solution: {verdict}.")
        raise SolverError(
            f"The solvers gave up, so the LP may still have a solution. {found}, and {verdict}. "
            "Look for a cost or a limit that is far out of scale with the plant."
        )

    def _stack(self, *, equality: bool) -> tuple[sparse.csc_array, Vector]:
        columns = len(self._upper)
        blocks, sides = [sparse.csr_array((0, columns))], [np.empty(0)]
        for constraint in self._constraints.values():
            rows = constraint.expression
            # The balance of a unit that was not built reads 0 == 0.
            if constraint.equality == equality and (rows.matrix.nnz or rows.constant.any()):
                blocks.append(rows.broadcast_matrix(len(rows), columns))
                sides.append(-rows.constant)
        return sparse.vstack(blocks, format="csc"), np.concatenate(sides)
