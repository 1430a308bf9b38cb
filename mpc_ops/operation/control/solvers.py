"""The reference solvers for the MPC problem: IPOPT, through do-mpc, and PIQP."""

import logging
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import Protocol

import casadi
import numpy as np
import piqp
from scipy import sparse

from design.lp.expressions import Vector
from mpc_ops.operation.control._do_mpc import MPC
from mpc_ops.operation.control.formulation import set_up
from mpc_ops.operation.control.presolve import in_shares, substituted
from mpc_ops.operation.control.qp import NotQuadraticError, read_qp
from mpc_ops.operation.state import NOISE
from mpc_ops.signals import uninterrupted


class Solver(Protocol):
    """A solver of the MPC problem for one hour."""

    def solve(self, parameters: Vector) -> Vector | None:
        """Return the wanted variables, or None on failure. `Qp` describes the parameters."""


class ReferenceSolvers:
    """The solvers that run from Python, tried in turn. They are set up when first needed.

    Args:
        mpc: A do-mpc controller that has not been set up.
        wanted: The names of the inputs, and of the states at an hour's end, to read from a plan.
        solver: The scenario's `operation.solver`.
    """

    def __init__(self, mpc: MPC, wanted: Sequence[str], solver: str) -> None:
        self._mpc, self._wanted, self._solver = mpc, list(wanted), solver
        self._fell_short = True  # The first hour has no last load, so its plan needs a slack.

    def solve(self, parameters: Vector) -> Vector | None:
        """Return the wanted quantities, with a row for each hour, or None if every solver fails."""
        for solver in self.solvers[-2:] if self._fell_short else self.solvers:
            if (found := solver.solve(parameters)) is not None:
                plan = found.reshape(len(self._wanted), -1).T
                self._fell_short = plan[:, self._wanted.index("shortfall_t")].max() > NOISE
                return plan
        return None

    @cached_property
    def solvers(self) -> list[Solver]:
        """The solvers to try, in order."""
        mpc, places = self._mpc, self._mpc.model.x.keys()
        with uninterrupted():  # do-mpc swallows Ctrl-C
            set_up(mpc)
            at = mpc.opt_x.f
            wanted = [
                position
                for name in self._wanted
                for position in (
                    at["_x", 1:, 0, -1, name] if name in places else at["_u", :, 0, name]
                )
            ]
            solvers: list[Solver] = [IpoptSolver(mpc, wanted)]
            try:
                if self._solver != "ipopt":
                    solvers.insert(0, PiqpSolver(mpc, wanted))
                if self._solver == "piqp":
                    # The penalties are exact, so a plan that can keep every limit leaves the slacks
                    # at zero. Most plans can, and without slacks PIQP takes two thirds of the time.
                    slacks = at["_u", :, 0, "shortfall_t"] + at["_u", :, 0, "excess_fall_t"]
                    solvers.insert(0, PiqpSolver(mpc, wanted, slacks))
            except NotQuadraticError as error:
                logging.getLogger(__name__).warning("Using IPOPT, which is slower: %s.", error)
        return solvers


class IpoptSolver:
    """A solver that calls do-mpc's `make_step`, which warm-starts IPOPT from the last plan."""

    def __init__(self, mpc: MPC, wanted: Sequence[int]) -> None:
        self._mpc, self._wanted = mpc, list(wanted)
        self._outlook = mpc.get_tvp_template()
        mpc.set_tvp_fun(lambda _: self._outlook)

    def solve(self, parameters: Vector) -> Vector | None:
        mpc = self._mpc
        state, outlook = np.split(parameters[:-1].copy(), [mpc.model.n_x])
        with uninterrupted():  # CasADi and do-mpc both swallow Ctrl-C
            self._outlook.master = casadi.DM(outlook)
            mpc.make_step(state)
            mpc.reset_history()  # Otherwise every step copies all earlier ones.
        if mpc.solver_stats["success"]:  # a failed solve does not raise
            return mpc.opt_x_num.master.full().ravel()[self._wanted]
        # do-mpc would start the next solve from this failed one.
        mpc.opt_x_num.master = casadi.DM.zeros(mpc.n_opt_x)
        mpc.flags["initial_run"] = False
        return None


class PiqpSolver:
    """A solver that runs PIQP on the MPC's QP, and updates only the QP's vectors each hour.

    Args:
        mpc: A do-mpc controller that has been set up.
        wanted: The positions of the variables that `solve` returns.
        zeroed: The positions of variables to fix at zero. The QP may then be infeasible, so the
            solver gives up sooner.
    """

    def __init__(self, mpc: MPC, wanted: Sequence[int], zeroed: Sequence[int] = ()) -> None:
        implied = mpc.opt_x.f["_x", 0] + mpc.opt_x.f["_u", :, 0, "ramp_t"]
        qp = in_shares(substituted(read_qp(mpc, zeroed), implied))
        is_solved_for = np.isin(wanted, qp.variables)
        self._wanted = np.searchsorted(qp.variables, wanted) * is_solved_for
        self._units = qp.units[self._wanted] * is_solved_for

        vectors = [qp.c, qp.b, qp.h_l, qp.h_u, qp.x_u]
        self._vectors = sparse.vstack(vectors, format="csr")
        ends = np.cumsum([0, *(each.shape[0] for each in vectors)]).tolist()
        self._spans = [slice(*span) for span in pairwise(ends)]

        self._piqp = piqp.SparseSolver()
        _configure(self._piqp.settings, may_fail=bool(zeroed))
        c, b, h_l, h_u, x_u, x_l = (each[:, [-1]].toarray().ravel() for each in (*vectors, qp.x_l))
        P, A, G = map(sparse.csc_matrix, (qp.P, qp.A, qp.G))
        self._piqp.setup(P, c, A, b, G, h_l, h_u, x_l, x_u)

    def solve(self, parameters: Vector) -> Vector | None:
        stacked = self._vectors @ parameters
        c, b, h_l, h_u, x_u = [stacked[span] for span in self._spans]
        self._piqp.update(None, c, None, b, None, h_l, h_u, None, x_u)
        if self._piqp.solve() != piqp.PIQP_SOLVED:
            return None
        return self._piqp.result.x[self._wanted] * self._units


def _configure(settings: piqp.Settings, *, may_fail: bool) -> None:
    settings.preconditioner_reuse_on_update = True
    settings.eps_abs = settings.eps_duality_gap_abs = 1e-6
    # With less regularisation, rounding errors stall PIQP when a store is large.
    settings.reg_lower_limit = 1e-8
    if may_fail:
        settings.max_iter = 30  # A feasible QP takes fewer than 25 iterations.
        settings.preconditioner_iter = 1  # More would undo the scaling by `in_shares`.
    else:
        settings.max_iter = 100
        # At its defaults PIQP calls a few solvable hours a year infeasible.
        settings.eps_primal_inf = settings.eps_dual_inf = 1e-30
        settings.infeasibility_threshold = 1e9
        # With a large penalty in play, an absolute gap of 1e-6 may be out of reach.
        settings.preconditioner_scale_cost = True
        settings.eps_duality_gap_rel = 1e-7
