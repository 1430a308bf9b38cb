"""The steps of Mehrotra's interior-point method, as CasADi expressions for one stage.

A stage has variables `w`, slacks `s = h - G w >= 0` and duals `z >= 0`. A Newton step solves

    (P + rho I + G' diag(z / (s + delta z)) G) dw = right side

for all stages at once. The local inputs are eliminated within each stage. That leaves a block
tridiagonal system in the states, which one backward and one forward sweep solve, as in a Riccati
recursion. The sweeps are the only work that cannot be done for several stages together.
"""

import casadi
import numpy as np

from mpc_ops.operation.control.staged.elimination import eliminate, sparsest_order
from mpc_ops.operation.control.staged.layout import Pass
from mpc_ops.operation.control.staged.loops import Loop, Stores, module_text
from mpc_ops.operation.control.staged.pattern import Pattern
from mpc_ops.operation.control.staged.symbols import Symbols, largest

_RHO = 1e-9
"""The primal regularisation. Like `delta`, it changes the steps and not the optimum."""
_ROUNDING = 1e-15
"""The share by which the diagonal is raised, so that rounding cannot make a pivot negative."""


def passes_ir(pattern: Pattern) -> str:
    """Return the LLVM IR of every `Pass` for stages of this pattern, each under the pass's name."""
    stage = Symbols(pattern)
    loops = {Pass.START: _start(stage, pattern)} | _iteration(stage) | _checks(stage)
    named = {each.name: loop for each, loop in loops.items()}
    return module_text(named, casadi.vertcat(*stage.fields), stage.registers)


def _start(stage: Symbols, pattern: Pattern) -> Loop:
    """Return the pass that sets a stage's vectors, and moves `s` and `z` inside their limits.

    Its argument is how far to move, as a share of each row's typical size. Its result is the sum of
    `s * z`.
    """
    push, c, h = stage.arguments[0], stage.C @ stage.p, stage.H @ stage.p
    # A penalty differs from stage to stage. The dual of the input's lower bound takes the change.
    has_price = pattern.C[:, :-2].any(axis=1)
    is_bound = (np.count_nonzero(pattern.G, axis=1) == 1)[:, None] & (pattern.G == -1) & has_price
    z, unbalanced = casadi.SX(stage.z), stage.gradient(c)
    for row, variable in np.argwhere(is_bound[:, : stage.inputs]).tolist():
        z[row] = casadi.fmax(z[row] + unbalanced[variable], 0)

    # A row with a large dual moves less, so that no product of `s` and `z` stands out.
    s = casadi.fmax(h - stage.G @ stage.w, 0)
    s += push * stage.row_units / casadi.fmax(z * stage.row_units, 1)
    z += push * stage.row_weights
    return stage.together([(stage.c, c), (stage.h, h), (stage.s, s), (stage.z, z)], sums=[s * z])


def _iteration(stage: Symbols) -> dict[Pass, Loop]:
    """Return the passes of one iteration.

    PREDICT gives the largest share by which the affine step would lower a slack, the same for a
    dual, and the sum of the products of their changes. CENTRE takes the target for `s * z` and the
    weight of those products. CORRECT gives the same two shares for the final step. STEP takes the
    primal and the dual step's length, and gives the new sum of `s * z`.
    """
    G, w, s, z, dw = stage.G, stage.w, stage.s, stage.z, stage.dw
    first, second, delta = stage.arguments

    padded = s + delta * z
    per_padded, offset = 1 / padded, G @ w - stage.h + padded
    weights = z * per_padded
    matrix = stage.P + G.weighted(weights)
    matrix += casadi.diag(_RHO + _ROUNDING * casadi.diag(matrix))
    factors, rest = eliminate(matrix, sparsest_order(matrix.sparsity(), range(stage.inputs)))
    side = -stage.c - stage.P @ w - G.transposed(weights * offset)
    factorise: Stores = [(dw, factors.reduced(side))]
    factors = stage.kept_factors(factors, factorise)
    per_padded, offset, rest, side = (
        stage.kept(each, factorise) for each in (per_padded, offset, rest, side)
    )

    step = factors.substituted(dw)
    used = offset + G @ step
    share = used * per_padded  # The affine step takes this share of `s`, and 1 less this of `z`.
    predict: Stores = []
    products = s * z * (share - share * share)
    correction = stage.kept(products, predict)

    centring = (first - second * correction) * per_padded
    centre = [(correction, centring), (dw, factors.reduced(side - G.transposed(centring)))]

    full_z = correction + z * share
    s_fall, z_fall = used - delta * full_z, z - full_z
    # One division gives both shares. The cap keeps CasADi from simplifying that away.
    per_product = casadi.fmin(1 / (s * z), 1e300)
    shares = [s_fall * z * per_product, z_fall * s * per_product]
    # The falls replace two fields that are now spent, so that more stages fit in the CPU's cache.
    correct = [(dw, step), (offset, s_fall), (correction, z_fall)]
    s_fall, z_fall = offset, correction

    primal, dual = stage.is_live * first, stage.is_live * second
    new_s, new_z = s - primal * s_fall, z - dual * z_fall
    move = [(s, new_s), (z, new_z), (w, w + primal * dw)]
    return _sweeps(stage, rest) | {
        Pass.FACTORISE_STAGES: stage.together(factorise),
        Pass.PREDICT: stage.together(
            predict, maxima=[share, 1 - casadi.mmin(share)], sums=[products]
        ),
        Pass.CENTRE: stage.together(centre),
        Pass.CORRECT: stage.together(correct, maxima=shares),
        Pass.STEP: stage.together(move, sums=[new_s * new_z]),
    }


def _sweeps(stage: Symbols, rest: casadi.SX) -> dict[Pass, Loop]:
    """Return the passes that solve for the states, given what each stage left of its matrix."""
    nx, side = stage.states, stage.dw[stage.inputs :]
    # These two stand for all later stages, as a cost on the state in which this stage ends.
    later_matrix = casadi.SX.sym("later_matrix", casadi.Sparsity.lower(nx))
    later_side = casadi.SX.sym("later_side", nx)
    matrix = casadi.tril2symm(rest + casadi.diagcat(casadi.SX(nx, nx), later_matrix))
    whole_side = side + casadi.vertcat(casadi.SX(nx, 1), later_side)

    factors, left = eliminate(matrix, range(2 * nx - 1, nx - 1, -1))
    first = factors.reduced(whole_side)
    factorise: Stores = [(side[nx:], first[nx:])]
    factors = stage.kept_factors(factors, factorise)
    again = factors.reduced(whole_side)

    before = casadi.SX.sym("before", nx)  # The horizon's first state is given, so its step is zero.
    step = factors.substituted(casadi.vertcat(before, side[nx:]))
    return {
        Pass.FACTORISE_STATES: Loop(
            "backward", factorise, [(later_matrix, left), (later_side, first[:nx])]
        ),
        Pass.REDUCE_STATES: Loop("backward", [(side[nx:], again[nx:])], [(later_side, again[:nx])]),
        Pass.SOLVE_STATES: Loop("forward", [(side, step)], [(before, step[nx:])]),
    }


def _checks(stage: Symbols) -> dict[Pass, Loop]:
    """Return the passes that work out the residuals afresh from `w` and `z`, and the outputs.

    CHECK_STAGES gives the largest breach of a row, the largest dual residual of a local input and
    the largest dual, all relative to typical sizes, and then its part of the duality gap.
    CHECK_STATES gives the largest dual residual of a state, and the rest of the gap.
    """
    w, z, inputs, nx = stage.w, stage.z, stage.inputs, stage.states
    room, gradient = stage.h - stage.G @ w, stage.gradient(stage.c)
    stages = stage.together(
        [(stage.dw, gradient), (stage.wanted, stage.outputs @ casadi.vertcat(w, stage.p))],
        maxima=[
            -room * stage.row_weights,
            casadi.fabs(gradient * stage.units)[:inputs],
            z * stage.row_units,
        ],
        sums=[casadi.vertcat(z * room, (w * gradient)[:inputs])],
    )
    # A state is in two stages: as the end of one hour, and as the start of the next.
    from_next, found = casadi.SX.sym("from_next", nx), casadi.SX.sym("found", 2)
    unbalanced = stage.dw[-nx:] + from_next
    worst = casadi.fmax(found[0], largest(casadi.fabs(unbalanced * stage.units[-nx:])))
    carried = [
        (from_next, stage.dw[inputs : inputs + nx]),
        (found, casadi.vertcat(worst, found[1] + casadi.dot(w[-nx:], unbalanced))),
    ]
    return {Pass.CHECK_STAGES: stages, Pass.CHECK_STATES: Loop("backward", [], carried, found)}
