"""Judging odds by the real years that they were not learned from."""

import functools
import math
from collections.abc import Sequence

import numpy as np

from mpc_ops.results.risk_result import Check, Verdict

_TAIL = 0.025


def check(chances: Sequence[float], happened: Sequence[bool]) -> Check:
    """Compare the years in which something happened with each year's foretold chance of it."""
    of_count = functools.reduce(np.convolve, ([1 - each, each] for each in chances), np.ones(1))
    at_most, at_least = of_count.cumsum(), of_count[::-1].cumsum()[::-1]
    likely = np.flatnonzero((at_most >= _TAIL) & (at_least >= _TAIL))
    foretold, observed = math.fsum(chances), sum(happened)

    verdict: Verdict = "agrees"
    if observed not in likely:
        verdict = "disagrees"
    elif min(foretold, len(chances) - foretold) < 1 - 1e-9:
        verdict = "too short to tell"
    return Check(foretold, observed, int(likely[0]), int(likely[-1]), verdict)
