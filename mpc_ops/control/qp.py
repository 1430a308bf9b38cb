"""Reading the QP out of do-mpc's NLP."""

from collections.abc import Sequence
from dataclasses import dataclass

import casadi
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from design.linear import Vector
from mpc_ops.control._do_mpc import MPC


class NotQuadraticError(ValueError):
    """The NLP is not a QP whose vectors alone depend, affinely, on its parameters."""


@dataclass(frozen=True)
class Qp:
    """Minimise `x @ P @ x / 2 + c @ x` subject to `A @ x == b`, `G @ x <= h` and bounds.

    The vectors c, b, h and `upper` depend on the hour; `vectors` gives them.
    """

    P: sparse.csc_matrix
    A: sparse.csc_matrix
    G: sparse.csc_matrix
    lower: Vector
    variables: NDArray[np.intp]
    """Where each variable stands among the NLP's."""
    slope: sparse.csr_matrix
    intercept: Vector

    def vectors(self, parameters: Vector) -> tuple[Vector, Vector, Vector, Vector]:
        """c, b, h and `upper`, for the initial state followed by the time-varying parameters."""
        stacked = self.slope @ parameters + self.intercept
        size, equalities = len(self.lower), self.A.shape[0]
        rows = stacked[size:-size]
        return stacked[:size], rows[:equalities], rows[equalities:], stacked[-size:]


def read_qp(mpc: MPC, zeroed: Sequence[int] = ()) -> Qp:
    """The MPC's problem, with the variables numbered in `zeroed` held at zero and left out."""
    every, p, f, g = (mpc.nlp[key] for key in "xpfg")
    kept = np.setdiff1d(np.arange(every.shape[0]), zeroed).astype(np.intp)
    x = every[kept.tolist()]
    origin = casadi.SX.zeros(every.shape)

    hessian, gradient = casadi.hessian(f, x)
    jacobian = _constant(casadi.jacobian(g, x)).tocsr()
    room = mpc.nlp_cons_ub - casadi.substitute(g, every, origin)
    is_equality = _flat(mpc.nlp_cons_lb) == _flat(mpc.nlp_cons_ub)
    upper = casadi.SX(mpc._ub_opt_x.cat[kept.tolist()])

    # do-mpc can vary a limit by the hour only as a constraint row. PIQP is faster with a bound.
    equalities, inequalities = np.flatnonzero(is_equality).tolist(), []
    for row in np.flatnonzero(~is_equality).tolist():
        span = slice(*jacobian.indptr[row : row + 2])
        columns, factors = jacobian.indices[span].tolist(), jacobian.data[span].tolist()
        if factors == [1] and casadi.is_equal(upper[columns[0]], casadi.inf):
            upper[columns[0]] = room[row]
        elif columns:
            inequalities.append(row)

    c = casadi.substitute(gradient, every, origin)
    stacked = casadi.vertcat(c, room[equalities], room[inequalities], upper)
    parameters = p[mpc.opt_p.f["_x0"] + mpc.opt_p.f["_tvp"]]
    return Qp(
        P=_constant(hessian),
        A=jacobian[equalities].tocsc(),
        G=jacobian[inequalities].tocsc(),
        lower=_flat(mpc._lb_opt_x.cat)[kept],
        variables=kept,
        slope=_constant(casadi.jacobian(stacked, parameters)).tocsr(),
        intercept=_flat(casadi.Function("vectors", [p], [stacked])(0)),
    )


def _constant(matrix: casadi.SX) -> sparse.csc_matrix:
    if casadi.symvar(matrix):
        raise NotQuadraticError("the controller's model is not a quadratic programme")
    return casadi.evalf(matrix).sparse()


def _flat(vector: casadi.DM) -> Vector:
    return vector.full().ravel()
