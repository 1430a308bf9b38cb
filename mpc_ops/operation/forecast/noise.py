"""Seeded noise that persists from hour to hour."""

import numpy as np
import pandas as pd

from design.lp.expressions import Vector

_REACH = 128
_BLOCK = 8192
_ORIGIN = pd.Timestamp("1800", tz="UTC")


def noise(hours: pd.DatetimeIndex, seed: list[int], memory: tuple[float, float]) -> Vector:
    """Standard normal noise whose correlation over 1 and 6 hours is as near `memory` as can be.

    An hour's noise depends on its date alone, and not on which other hours are asked for.
    """
    number = ((hours.as_unit("s") - _ORIGIN.as_unit("s")) // pd.Timedelta(hours=1)).to_numpy()
    blocks = range((number[0] - _REACH) // _BLOCK, (number[-1] + _REACH) // _BLOCK + 1)
    white = np.concatenate(
        [np.random.default_rng([block, *seed]).standard_normal(_BLOCK) for block in blocks]
    )
    return np.convolve(white, _kernel(*memory), "same")[number - blocks[0] * _BLOCK]


def _kernel(over_one: float, over_six: float) -> Vector:
    """The weights that give white noise the correlation `over_one ** (lag ** power)`."""
    over_one, over_six = np.clip([over_one, over_six], 0.01, 0.97)
    power = np.log(np.log(over_six) / np.log(over_one)) / np.log(6)
    lags = np.abs(np.fft.ifftshift(np.arange(-_REACH, _REACH + 1)))
    correlation = over_one ** (lags ** np.clip(power, 0.5, 2))  # above 2 there is no such noise
    spectrum = np.maximum(np.fft.fft(correlation).real, 0)
    kernel = np.fft.fftshift(np.fft.ifft(np.sqrt(spectrum)).real)
    return kernel / np.linalg.norm(kernel)
