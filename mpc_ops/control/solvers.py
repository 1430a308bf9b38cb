"""The two ways to solve one MPC: do-mpc's own IPOPT, and PIQP."""

from collections.abc import Sequence
from typing import Protocol

import casadi
import numpy as np
import piqp

from design.linear import Vector
from mpc_ops.control._do_mpc import MPC
from mpc_ops.control.qp import read_qp
from mpc_ops.signals import uninterrupted


class Solver(Protocol):
    """Finds the plan for one hour."""

    def solve(self, state: Vector, outlook: Vector) -> Vector | None:
        """The NLP's variables for this state and these time-varying parameters; None on failure."""


class IpoptSolver:
    """do-mpc's `make_step`, which starts IPOPT from the last plan."""

    def __init__(self, mpc: MPC) -> None:
        self._mpc = mpc
        self._outlook = mpc.get_tvp_template()
        mpc.set_tvp_fun(lambda _: self._outlook)

    def solve(self, state: Vector, outlook: Vector) -> Vector | None:
        mpc = self._mpc
        with uninterrupted():  # CasADi and do-mpc both swallow Ctrl-C
            self._outlook.master = casadi.DM(outlook)
            mpc.make_step(state)
            mpc.reset_history()  # or every step copies all earlier ones
        if mpc.solver_stats["success"]:  # a failed solve does not raise
            return mpc.opt_x_num.master.full().ravel()
        # do-mpc would start the next solve from this failed one.
        mpc.opt_x_num.master = casadi.DM.zeros(mpc.n_opt_x)
        mpc.flags["initial_run"] = False
        return None


class PiqpSolver:
    """PIQP on the MPC's QP. The matrices are set once; each hour updates only vectors.

    With variables `zeroed` the QP may have no solution, and it gives up sooner. `refine` is
    slower, and cures the stalls that a store of hundreds of hours of the loop's power causes.
    """

    def __init__(self, mpc: MPC, zeroed: Sequence[int] = (), *, refine: bool = False) -> None:
        self._qp = qp = read_qp(mpc, zeroed)
        self._size = mpc.n_opt_x
        self._piqp = piqp.SparseSolver()
        settings = self._piqp.settings
        settings.preconditioner_reuse_on_update = True
        settings.eps_abs = settings.eps_duality_gap_abs = 1e-6
        settings.iterative_refinement_always_enabled = refine
        if zeroed:
            settings.max_iter = 30  # it takes under 25 if it has a solution
        else:
            settings.max_iter = 100
            # At its defaults PIQP calls a few solvable hours a year infeasible.
            settings.eps_primal_inf = settings.eps_dual_inf = 1e-30
            settings.infeasibility_threshold = 1e9
            # With a large penalty in play, an absolute gap of 1e-6 may be out of reach.
            settings.preconditioner_scale_cost = True
            settings.eps_duality_gap_rel = 1e-7
        c, b, h, upper = qp.vectors(np.zeros(qp.slope.shape[1]))
        self._piqp.setup(qp.P, c, qp.A, b, qp.G, h_u=h, x_l=qp.lower, x_u=upper)

    def solve(self, state: Vector, outlook: Vector) -> Vector | None:
        c, b, h, upper = self._qp.vectors(np.concatenate((state, outlook)))
        self._piqp.update(c=c, b=b, h_u=h, x_u=upper)
        if self._piqp.solve() != piqp.PIQP_SOLVED:
            return None
        solution = np.zeros(self._size)
        solution[self._qp.variables] = self._piqp.result.x
        return solution
