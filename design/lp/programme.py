"""A linear programme, assembled from named constraints and passed to one solver after another."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

import numpy as np
from scipy import sparse

from design.lp.banded.interior_point import solve_banded
from design.lp.expressions import Constraint, Linear, Operand, Vector
from design.lp.matrices import Indices, Labels, Matrices
from design.lp.ordering import safe_to_order
from design.lp.solver import INFEASIBLE, UNBOUNDED, Method, solve

_LEAST_BANDED_HOURS = 1000
"""The number of hours from which the banded solver is tried. PIQP is about as quick on fewer."""


class NoSolutionError(RuntimeError):
    """A linear programme has no solution."""


class SolverError(RuntimeError):
    """The solver gave up, so it is not known whether the linear programme has a solution."""


class Programme:
    """A linear programme under construction: non-negative variables and named constraints."""

    def __init__(self, block_hours: Iterable[int] = ()) -> None:
        """Start an empty programme.

        Args:
            block_hours: For a programme over time, the length of each run of consecutive hours.
                Variables that are added one for each hour then let the banded solver be used.
        """
        self._block_hours = np.array(list(block_hours), dtype=np.intp)
        self._group_sizes: list[int] = []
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
        self._group_sizes.append(count)
        identity = np.ones(count), first + np.arange(count), np.arange(count + 1)
        new = Linear(sparse.csr_array(identity, (count, first + count)), np.zeros(count))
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
        A, b, equalities = self._stack(equality=True)
        G, h, inequalities = self._stack(equality=False)
        sizes = np.array(self._group_sizes, dtype=np.intp)
        groups = np.repeat(np.arange(len(sizes)), sizes)
        positions = np.arange(len(groups)) - (sizes.cumsum() - sizes)[groups]
        hours = np.where(sizes[groups] == self._block_hours.sum(), positions, -1)
        labels = Labels(self._block_hours, hours, groups, equalities, inequalities)
        return Matrices(c, A, b, G, h, self._upper, labels)

    def minimise(
        self,
        cost: Linear,
        *,
        refine: bool = False,
        diagnose: Callable[[], str | None] | None = None,
    ) -> Vector:
        """Minimise `cost` with the first that succeeds of the banded solver, PIQP and HiGHS.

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
        found = _by_interior_point(relaxed, method)
        if relaxed is not lp and (isinstance(found, str) or not lp.is_within_loose_limits(found)):
            found = _by_interior_point(lp, method)
        if not isinstance(found, str):
            return found

        if diagnose and (reason := diagnose()):
            raise NoSolutionError(reason)
        verdict = _solved(lp, "highs")
        if not isinstance(verdict, str):
            return verdict
        if verdict in (INFEASIBLE, UNBOUNDED):
            raise NoSolutionError(f"The LP has no solution: {verdict}.")
        raise SolverError(
            f"The solvers gave up, so the LP may still have a solution. {found}, and {verdict}. "
            "Look for a cost or a limit that is far out of scale with the plant."
        )

    def _stack(self, *, equality: bool) -> tuple[sparse.csr_array, Vector, Indices]:
        """Return the coefficients, right-hand sides and groups of the rows of one kind."""
        columns = len(self._upper)
        blocks, sides = [sparse.csr_array((0, columns))], [np.empty(0)]
        for constraint in self._constraints.values():
            rows = constraint.expression
            # The balance of a unit that was not built reads 0 == 0.
            if constraint.equality == equality and (rows.matrix.nnz or rows.constant.any()):
                blocks.append(rows.broadcast_matrix(len(rows), columns))
                sides.append(-rows.constant)
        groups = np.repeat(np.arange(len(sides)), [len(each) for each in sides])
        return sparse.vstack(blocks, format="csr"), np.concatenate(sides), groups


def _by_interior_point(lp: Matrices, method: Method) -> Vector | str:
    """Solve with the banded solver if it suits the LP and succeeds, and otherwise with PIQP."""
    found = solve_banded(lp) if lp.labels.block_hours.sum() >= _LEAST_BANDED_HOURS else None
    return _solved(lp, method) if found is None else found


def _solved(lp: Matrices, method: Method) -> Vector | str:
    """Solve with a general solver, and return the optimal variables or the reason for failure."""
    rows = safe_to_order(sparse.vstack([lp.A, lp.G]))
    A, G = sparse.csc_matrix(rows[: len(lp.b)]), sparse.csc_matrix(rows[len(lp.b) :])
    return solve({"c": lp.c, "A": A, "b": lp.b, "G": G, "h_u": lp.h, "x_u": lp.upper}, method)
