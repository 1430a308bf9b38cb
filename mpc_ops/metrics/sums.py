"""Sums over many hours that round in the same way on any number of threads."""

import numpy as np
from numpy.typing import ArrayLike

_LONGEST_UNSHARED = 10_000
"""The length above which OpenBLAS shares a dot product among its threads."""


def dot(first: ArrayLike, second: ArrayLike) -> float:
    """Return `first @ second`, with the same last digit here as on a single-threaded worker."""
    x, y = np.asarray(first), np.asarray(second)
    blocks = (slice(at, at + _LONGEST_UNSHARED) for at in range(0, len(x), _LONGEST_UNSHARED))
    return sum((x[block] @ y[block] for block in blocks), np.float64(0))
