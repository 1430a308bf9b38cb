"""Reading one stage of the controller's QP from the do-mpc object, with the dynamics solved out."""

from collections.abc import Sequence
from dataclasses import dataclass

import casadi
import numpy as np

from design.lp.expressions import Vector
from mpc_ops.operation.control._do_mpc import MPC
from mpc_ops.operation.control.presolve import units_of
from mpc_ops.operation.control.qp import NotQuadraticError, constant

_ROUNDING = 1e-13
"""A coefficient below this is what rounding left of terms that cancel."""


@dataclass(frozen=True)
class Stage:
    """One hour of the QP: minimise `w @ P @ w / 2 + (C @ p) @ w`, where `G @ w <= H @ p`.

    The variables `w` are the local inputs, then the state before the hour, and then the state after
    it. The parameters `p` are the model's time-varying ones, then a number that is 1 only in the
    horizon's last hour, and then a 1. Only `p` differs from hour to hour.
    """

    states: int
    P: Vector
    C: Vector
    G: Vector
    H: Vector
    outputs: Vector
    """The matrix that gives the wanted quantities from `w` followed by `p`."""
    units: Vector
    """The typical size of each variable."""


def read_stage(mpc: MPC, wanted: Sequence[str]) -> Stage:
    """Return the stage of a do-mpc controller, which need not have been set up.

    Args:
        mpc: The controller, with its objective, bounds and constraints.
        wanted: The names of the inputs, and of the states at the hour's end, to read from a plan.

    Raises:
        NotQuadraticError: If the controller's problem cannot be written as a `Stage`.
    """
    model = mpc.model
    nx, nu = model.n_x, model.n_u
    symbols = casadi.vertcat(model.x.cat, model.u.cat, model.tvp.cat)

    def affine(expression: casadi.SX) -> Vector:
        """Return the matrix that gives an expression from x, u and the parameters `p`."""
        slope = constant(casadi.jacobian(expression, symbols)).toarray()
        at_zero = casadi.Function("at_zero", [symbols], [expression])(0).full()
        return np.hstack([slope, np.zeros_like(at_zero), at_zero])

    low, high = (
        casadi.vertcat(states.cat, inputs.cat).full().ravel()
        for states, inputs in [(mpc._x_lb, mpc._u_lb), (mpc._x_ub, mpc._u_ub)]
    )
    dynamics = affine(casadi.vertcat(model._rhs))
    costs = affine(casadi.gradient(mpc.lterm, symbols[: nx + nu]))
    implied = _implied_inputs(dynamics[:, nx : nx + nu], low[nx:], high[nx:], costs[nx:])
    local = [nx + n for n in range(nu) if n not in implied]
    size = len(local) + 2 * nx

    # Each row of `to_model` gives one of x, u and p from the stage's w and p.
    one = np.eye(size + model.n_tvp + 2)
    before, after = one[size - 2 * nx : size - nx], one[size - nx : size]
    to_model = np.vstack([before, np.zeros((nu, len(one))), one[size:]])
    to_model[local] = one[: len(local)]
    solved_for = [nx + n for n in implied]
    to_model[solved_for] = np.linalg.solve(dynamics[:, solved_for], after - dynamics @ to_model)

    bounded = np.vstack([after, to_model[nx : nx + nu]])
    rows = [low[n] * one[-1] - bounded[n] for n in np.flatnonzero(np.isfinite(low))]
    rows += [bounded[n] - high[n] * one[-1] for n in np.flatnonzero(np.isfinite(high))]
    for limit in mpc.nl_cons_list:
        rows += list(affine(limit["expr"] - limit["ub"]) @ to_model)
    limits = _cleaned(np.array(rows))
    limits = limits[limits[:, :size].any(axis=1)]  # a row of parameters alone limits no plan

    gradient = to_model[: nx + nu, :size].T @ costs @ to_model
    final = affine(casadi.gradient(mpc.mterm, model.x.cat))
    if final[:, :-1].any():
        raise NotQuadraticError("the controller's cost at the horizon's end is not linear")
    gradient[-nx:, -2] = final[:, -1]
    gradient = _cleaned(gradient)

    names = [name_in(label) for label in (*model.x.labels(), *model.u.labels())]
    return Stage(
        states=nx,
        P=gradient[:, :size],
        C=gradient[:, size:],
        G=limits[:, :size],
        H=-limits[:, size:],
        outputs=_cleaned(bounded[[names.index(name) for name in wanted]]),
        units=units_of(high[[*local, *range(nx), *range(nx)]]),
    )


def name_in(label: str) -> str:
    """Return the name in a CasADi label of the form `[name,0]`."""
    return label.strip("[]").split(",")[0]


def _implied_inputs(gains: Vector, low: Vector, high: Vector, costs: Vector) -> list[int]:
    """Choose, for each state, the input that will follow from that state's change.

    An input that can have either sign is preferred, then one with a rating, and then one that costs
    nothing. The rest are slacks with large prices, which would swamp the other variables' costs.

    Args:
        gains: What one unit of each input (a column) adds to each state (a row).
        low: Each input's lower bound.
        high: Each input's upper bound.
        costs: The terms of the objective's gradient, with a row for each input.
    """
    chosen: list[int] = []
    for candidate in np.lexsort((costs.any(axis=1), np.isinf(high), low >= 0)).tolist():
        if np.linalg.matrix_rank(gains[:, [*chosen, candidate]]) > len(chosen):
            chosen.append(candidate)
    if len(chosen) < len(gains):
        raise NotQuadraticError("the controller's model has a state that no input moves")
    return chosen


def _cleaned(matrix: Vector) -> Vector:
    return np.where(np.abs(matrix) < _ROUNDING, 0.0, matrix)
