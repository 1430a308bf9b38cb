"""Extracting the quadratic programme (QP) from do-mpc's nonlinear programme (NLP)."""

from collections.abc import Sequence
from dataclasses import dataclass

import casadi
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from design.lp.expressions import Vector
from mpc_ops.operation.control._do_mpc import MPC


class NotQuadraticError(ValueError):
    """The NLP is not a QP with constant matrices and with vectors affine in the parameters."""


@dataclass(frozen=True)
class Qp:
    """Minimise `x @ P @ x / 2 + c @ x`, where `A @ x == b`, `h_l <= G @ x <= h_u` and x is bounded.

    The names are PIQP's. Each vector changes by the hour, so it is held as the matrix that gives it
    from the parameters: the initial state, then the time-varying ones, and then a 1.
    """

    P: sparse.csr_array
    A: sparse.csr_array
    G: sparse.csr_array
    c: sparse.csr_array
    b: sparse.csr_array
    h_l: sparse.csr_array
    h_u: sparse.csr_array
    x_l: sparse.csr_array
    x_u: sparse.csr_array
    variables: NDArray[np.intp]
    """The position of each variable among the NLP's variables."""
    units: Vector
    """The factor by which each variable is multiplied to give the NLP's variable."""


def read_qp(mpc: MPC, zeroed: Sequence[int] = ()) -> Qp:
    """Return the MPC's problem as a QP.

    Args:
        mpc: A do-mpc controller that has been set up.
        zeroed: The positions of the NLP's variables that are fixed at zero and left out.

    Raises:
        NotQuadraticError: If the problem cannot be written as a `Qp`.
    """
    every, p, f, g = (mpc.nlp[key] for key in "xpfg")
    kept = np.setdiff1d(np.arange(every.shape[0]), zeroed).astype(np.intp)
    x = every[kept.tolist()]
    origin = casadi.SX.zeros(every.shape)
    parameters = p[mpc.opt_p.f["_x0"] + mpc.opt_p.f["_tvp"]]

    def affine(vector: casadi.SX) -> sparse.csr_array:
        slope = constant(casadi.jacobian(vector, parameters))
        intercept = casadi.Function("vector", [p], [vector])(0).full()
        return sparse.hstack([slope, sparse.csr_array(intercept.reshape(-1, 1))], format="csr")

    hessian, gradient = casadi.hessian(f, x)
    jacobian = constant(casadi.jacobian(g, x))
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

    return Qp(
        P=constant(hessian),
        A=jacobian[equalities],
        G=jacobian[inequalities],
        c=affine(casadi.substitute(gradient, every, origin)),
        b=affine(room[equalities]),
        h_l=affine(casadi.SX(mpc.nlp_cons_lb[inequalities])),
        h_u=affine(room[inequalities]),
        x_l=affine(casadi.SX(mpc._lb_opt_x.cat[kept.tolist()])),
        x_u=affine(upper),
        variables=kept,
        units=np.ones(len(kept)),
    )


def constant(matrix: casadi.SX) -> sparse.csr_array:
    """Return the numbers of a matrix of derivatives, which in a QP depends on no symbol."""
    if casadi.symvar(matrix):
        raise NotQuadraticError("the controller's model is not a quadratic programme")
    return sparse.csr_array(casadi.evalf(matrix).sparse())


def _flat(vector: casadi.DM) -> Vector:
    return vector.full().ravel()
