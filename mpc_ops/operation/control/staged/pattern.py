"""Splitting a stage into its pattern, which is compiled, and its numbers, which are not.

Plants that have the same units and options share a pattern, whatever their sizes, weights and
horizon. So a sweep or a search compiles the solver once.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from design.lp.expressions import Vector
from mpc_ops.operation.control.staged.stage import Stage

Codes = NDArray[np.int64]
"""A matrix whose entries 0, 1 and -1 stand for themselves. An entry n above 1 stands for the
(n - 2)th of the stage's numbers, and -n for its negative."""


class Pattern(NamedTuple):
    """A `Stage` with codes in place of its numbers, and the scales that the solver needs."""

    states: int
    P: Codes
    C: Codes
    G: Codes
    H: Codes
    outputs: Codes
    units: Codes
    row_units: Codes
    """The typical size of each row of `G @ w`."""
    row_weights: Codes
    """The reciprocals of `row_units`."""

    def __repr__(self) -> str:
        return repr([np.asarray(each).tolist() for each in self])


def split(stage: Stage) -> tuple[Pattern, Vector]:
    """Return a stage's pattern, and the numbers that the pattern's codes stand for."""
    numbers: list[float] = []
    shared = {1.0: 1}

    def own(values: Vector, is_coded: NDArray[np.bool_] | bool = True) -> Codes:
        """Give each entry a code of its own, so that no coincidence changes the pattern."""
        places = np.broadcast_to(is_coded, values.shape)
        codes = np.zeros(values.shape, np.int64)
        codes[places] = 2 + len(numbers) + np.arange(places.sum())
        numbers.extend(values[places])
        return codes

    def by_value(values: Vector) -> Codes:
        """Give equal conversion factors one code. A factor of 1 then costs no multiplication."""
        codes = np.zeros(values.shape, np.int64)
        for place in zip(*values.nonzero(), strict=True):
            size = abs(values[place])
            rounded = float(f"{size:.14g}")
            if rounded not in shared:
                shared[rounded] = 2 + len(numbers)
                numbers.append(size)
            codes[place] = np.sign(values[place]) * shared[rounded]
        return codes

    def with_constants(values: Vector, count: int) -> Codes:
        """Code a matrix whose last `count` columns hold sizes or weights."""
        return np.hstack([by_value(values[:, :-count]), own(values[:, -count:])])

    row_units = np.abs(stage.G * stage.units).max(axis=1)
    pattern = Pattern(
        states=stage.states,
        P=own(stage.P, stage.P != 0),
        C=with_constants(stage.C, 2),
        G=by_value(stage.G),
        H=with_constants(stage.H, 1),
        outputs=by_value(stage.outputs),
        units=own(stage.units),
        row_units=own(row_units),
        row_weights=own(1 / row_units),
    )
    return pattern, np.array(numbers)
