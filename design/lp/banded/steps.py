"""The arithmetic of an interior-point step that is done for each unknown separately.

Each function makes one pass over its arrays, because memory traffic is what limits the speed.
Sums and maxima are kept for each lane, so that the loops vectorise in a fixed order.
"""

from typing import NamedTuple

from design.compiling import Compiled, compilable
from design.lp.banded.standard_form import EQUALITY, VARIABLE
from design.lp.expressions import Vector
from design.lp.matrices import Indices

_LEAST_PRODUCT, _MOST_PRODUCT = 0.1, 10.0
"""The range, in multiples of the target, into which a centrality corrector moves each product."""


class Point(NamedTuple):
    """The value and the complement of every unknown, or a direction in which they change."""

    values: Vector
    complements: Vector


class Pair(NamedTuple):
    """One number for the variables and slacks, and one for the multipliers and reduced costs."""

    primal: float
    dual: float


@compilable
def _lengths_of(kind: int, lengths: Pair) -> tuple[float, float]:
    """Return the step lengths of an unknown's value and of its complement."""
    return (lengths.primal, lengths.dual) if kind == VARIABLE else (lengths.dual, lengths.primal)


@compilable
def _prepare(
    kinds: Indices,
    point: Point,
    residual: Vector,
    regularisation: float,
    diagonal: Vector,
    totals: Vector,
) -> int:
    """Write the diagonal of the Newton system, and measure the point.

    The lines of `totals` receive the largest dual residual, the largest primal residual, and the
    sum of the products of value and complement.
    """
    for line in range(len(kinds)):
        value, complement = point.values[line], point.complements[line]
        is_variable, is_free = kinds[line] == VARIABLE, kinds[line] == EQUALITY
        sign = 1.0 if is_variable else -1.0
        written, own = diagonal[line], residual[line]
        worst, products = totals[0 if is_variable else 1], totals[2]
        for lane in range(len(value)):
            ratio = 0.0 if is_free else complement[lane] / value[lane]
            written[lane] = sign * (ratio + regularisation)
        for lane in range(len(value)):
            worst[lane] = max(worst[lane], abs(own[lane] + sign * complement[lane]))
        for lane in range(len(value)):
            products[lane] += value[lane] * complement[lane]
    return 0


@compilable
def _aim(
    kinds: Indices,
    point: Point,
    residual: Vector,
    last: Point,
    target: float,
    is_first: bool,
    trial: Pair,
    new: Point,
) -> int:
    """Write the right-hand side of a corrector to `new.values`.

    The first corrector is Mehrotra's, for the affine direction `last`. A later one is Gondzio's,
    which recentres the products that a `trial` step along `last` would leave far from the
    `target`. `new.complements` receives each product's aim, divided by the value.
    """
    for line in range(len(kinds)):
        value, complement = point.values[line], point.complements[line]
        change, other_change = last.values[line], last.complements[line]
        side, aim, own = new.values[line], new.complements[line], residual[line]
        length, other_length = _lengths_of(kinds[line], trial)
        if kinds[line] == EQUALITY:
            for lane in range(len(value)):
                aim[lane] = 0.0
        elif is_first:
            for lane in range(len(value)):
                aim[lane] = (target - change[lane] * other_change[lane]) / value[lane]
        else:
            for lane in range(len(value)):
                v, w, dv, dw = value[lane], complement[lane], change[lane], other_change[lane]
                product = (v + length * dv) * (w + other_length * dw)
                wanted = min(max(product, _LEAST_PRODUCT * target), _MOST_PRODUCT * target)
                aim[lane] = w + dw + (w * dv + max(wanted - product, -_MOST_PRODUCT * target)) / v
        sign = 1.0 if kinds[line] == VARIABLE else -1.0
        for lane in range(len(value)):
            side[lane] = own[lane] + sign * aim[lane]
    return 0


@compilable
def _complete(
    kinds: Indices, point: Point, direction: Point, is_affine: bool, totals: Vector
) -> int:
    """Find the change of the complements from the change of the values, and from any aims.

    The lines of `totals` receive the fastest relative fall of a primal and of a dual quantity. For
    the affine direction, three more receive the terms by which the sum of the products changes:
    those in the primal step's length, in the dual step's length, and in both.
    """
    for line in range(len(kinds)):
        value, complement = point.values[line], point.complements[line]
        change, other_change = direction.values[line], direction.complements[line]
        if kinds[line] == EQUALITY:
            for lane in range(len(value)):
                other_change[lane] = 0.0
            continue
        own = 0 if kinds[line] == VARIABLE else 1
        fall, other_fall = totals[own], totals[1 - own]
        for lane in range(len(value)):
            share = change[lane] / value[lane]
            aimed = 0.0 if is_affine else other_change[lane]
            other_change[lane] = aimed - complement[lane] * (1.0 + share)
            fall[lane] = max(fall[lane], -share)
        for lane in range(len(value)):
            other_fall[lane] = max(other_fall[lane], -other_change[lane] / complement[lane])
        if is_affine:
            gain, other_gain, both = totals[2 + own], totals[3 - own], totals[4]
            for lane in range(len(value)):
                gain[lane] += change[lane] * complement[lane]
            for lane in range(len(value)):
                other_gain[lane] += value[lane] * other_change[lane]
            for lane in range(len(value)):
                both[lane] += change[lane] * other_change[lane]
    return 0


@compilable
def _advance(kinds: Indices, point: Point, direction: Point, lengths: Pair) -> int:
    """Move the point along a direction."""
    for line in range(len(kinds)):
        length, other_length = _lengths_of(kinds[line], lengths)
        value, complement = point.values[line], point.complements[line]
        change, other_change = direction.values[line], direction.complements[line]
        for lane in range(len(value)):
            value[lane] += length * change[lane]
            complement[lane] += other_length * other_change[lane]
    return 0


prepare = Compiled(_prepare)
aim = Compiled(_aim)
complete = Compiled(_complete)
advance = Compiled(_advance)
