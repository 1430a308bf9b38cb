"""Working arrays for compiled code."""

import math

import numpy as np
from numpy.typing import NDArray

_CACHE_LINE_BYTES = 64


def aligned_zeros(*shape: int) -> NDArray[np.float64]:
    """Return zeros that start on a cache line, so that no vector instruction spans two lines."""
    room = np.zeros(math.prod(shape) + _CACHE_LINE_BYTES // 8)
    first = -room.ctypes.data % _CACHE_LINE_BYTES // 8
    return room[first : first + math.prod(shape)].reshape(shape)
