"""A linear programme, assembled from named constraints and solved by PIQP or HiGHS."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from design.lp.expressions import Constraint, Linear, Operand, Vector
from design.lp.ordering import safe_to_order
from design.lp.solver import INFEASIBLE, UNBOUNDED, Method, solve

_REMOTE = 1e5
"""Our LPs are scaled so that variables are near 1. A limit this far off can stall PIQP."""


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

    def without_remote_limits(self) -> "Matrices":
        """The relaxation that has no remote limit; this very programme if it has none."""
        near, upper = self.h < _REMOTE, np.where(self.upper < _REMOTE, self.upper, np.inf)
        if near.all() and np.array_equal(upper, self.upper):
            return self
        return replace(self, G=self.G[np.flatnonzero(near)], h=self.h[near], upper=upper)

    def is_within_remote_limits(self, x: Vector) -> bool:
        """Whether `x` keeps the limits that the relaxation leaves out."""
        return bool((x <= self.upper).all() and (self.G @ x <= self.h)[self.h >= _REMOTE].all())

    def solved(self, method: Method) -> Vector | str:
        """The optimum, or why `method` did not find it."""
        rows = safe_to_order(sparse.vstack([self.A, self.G]))
        A, G = sparse.csc_matrix(rows[: len(self.b)]), sparse.csc_matrix(rows[len(self.b) :])
        lp = {"c": self.c, "A": A, "b": self.b, "G": G, "h_u": self.h, "x_u": self.upper}
        return solve(lp, method)


class Programme:
    """Non-negative variables and the constraints on them."""

    def __init__(self) -> None:
        self._upper = np.empty(0)
        self._constraints: dict[str, Constraint] = {}
        self._part = ""

    @contextmanager
    def part(self, name: str) -> Iterator[None]:
        """Start the names of the constraints added meanwhile with `name`."""
        self._part = f"{name}: "
        yield
        self._part = ""

    def variables(self, name: str, count: int = 1, at_most: Operand = np.inf) -> Linear:
        """Add `count` variables between zero and `at_most`; none at all if that is zero."""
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
        """Add a constraint under a name of its own."""
        if (name := self._part + name) in self._constraints:
            raise ValueError(f"two constraints are named {name!r}")
        self._constraints[name] = constraint

    def matrices(self, cost: Linear) -> Matrices:
        """The programme in the form that solvers take."""
        c = cost.stretched(1, len(self._upper)).toarray().ravel()
        return Matrices(c, *self._stack(equality=True), *self._stack(equality=False), self._upper)

    def minimise(
        self,
        cost: Linear,
        *,
        refine: bool = False,
        diagnose: Callable[[], str | None] | None = None,
    ) -> Vector:
        """The variables at the lowest `cost`, from PIQP or, if that gives up, the slower HiGHS.

        PIQP can stall a hair short of the optimum when many dispatches tie, as with a solar plant.
        `refine` cures that for a third more time. Without it, a stalled solve is repeated with it.

        `diagnose` is called before HiGHS. It returns the reason if it can establish that there is
        no solution. Raises `NoSolutionError` on its word or on HiGHS's, and `SolverError` if both
        solvers give up.
        """
        lp = self.matrices(cost)
        method: Method = "refined piqp" if refine else "piqp"
        relaxed = lp.without_remote_limits()
        found = relaxed.solved(method)
        if relaxed is not lp and (isinstance(found, str) or not lp.is_within_remote_limits(found)):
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
                blocks.append(rows.stretched(len(rows), columns))
                sides.append(-rows.constant)
        return sparse.vstack(blocks, format="csc"), np.concatenate(sides)
