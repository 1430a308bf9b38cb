"""Reducing and scaling the controller's QP, so that PIQP needs three quarters of the time."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import inv

from design.lp.expressions import Vector
from mpc_ops.operation.control.qp import Qp

_LEAST_UNIT, _MOST_UNIT = 0.05, 500.0


def substituted(qp: Qp, variables: Sequence[int]) -> Qp:
    """Return the QP with some variables eliminated by substitution.

    Args:
        qp: The quadratic programme.
        variables: The positions in do-mpc's nonlinear programme of the variables to eliminate. Each
            is solved for in the equality with the fewest terms among those that contain it.
    """
    is_gone = np.isin(qp.variables, variables)
    gone, kept = np.flatnonzero(is_gone), np.flatnonzero(~is_gone)
    lengths, columns = np.diff(qp.A.indptr), qp.A.tocsc()
    rows_of = np.split(columns.indices, columns.indptr[1:-1])
    used = [rows_of[column][lengths[rows_of[column]].argmin()] for column in gone]
    left = np.setdiff1d(np.arange(len(lengths)), used)

    # The old variables are `through @ new + offset`.
    place = sparse.eye_array(len(is_gone), format="csc")
    solved = place[:, gone] @ inv(qp.A[used][:, gone].tocsc())
    through = (place[:, kept] - solved @ qp.A[used][:, kept]).tocsr()
    offset = (solved @ qp.b[used]).tocsr()

    free = gone[np.diff(through.indptr)[gone] > 0]  # the others are fixed by the parameters
    return Qp(
        P=through.T @ qp.P @ through,
        A=qp.A[left] @ through,
        G=sparse.vstack([qp.G @ through, through[free]], format="csr"),
        c=through.T @ (qp.c + qp.P @ offset),
        b=(qp.b - qp.A @ offset)[left],
        h_l=sparse.vstack([qp.h_l - qp.G @ offset, (qp.x_l - offset)[free]], format="csr"),
        h_u=sparse.vstack([qp.h_u - qp.G @ offset, (qp.x_u - offset)[free]], format="csr"),
        x_l=qp.x_l[kept],
        x_u=qp.x_u[kept],
        variables=qp.variables[kept],
        units=qp.units[kept],
    )


def units_of(bounds: Vector) -> Vector:
    """Return the typical sizes of variables that have these upper bounds."""
    return np.where((bounds > 0) & np.isfinite(bounds), bounds.clip(_LEAST_UNIT, _MOST_UNIT), 1.0)


def in_shares(qp: Qp) -> Qp:
    """Return the QP with each variable that has a fixed upper bound scaled by that bound."""
    units = units_of(qp.x_u[:, [-1]].toarray().ravel())
    times, over = (sparse.diags_array(each, format="csr") for each in (units, 1 / units))
    return replace(
        qp,
        P=times @ qp.P @ times,
        A=qp.A @ times,
        G=qp.G @ times,
        c=times @ qp.c,
        x_l=over @ qp.x_l,
        x_u=over @ qp.x_u,
        units=qp.units * units,
    )
