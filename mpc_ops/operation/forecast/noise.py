"""Reproducible noise that is correlated from hour to hour."""

import numpy as np
import pandas as pd

from design.lp.expressions import Vector

_KERNEL_HALF_WIDTH = 128
_BLOCK = 8192
_ORIGIN = pd.Timestamp("1800", tz="UTC")


def noise(hours: pd.DatetimeIndex, seed: list[int], autocorrelation: tuple[float, float]) -> Vector:
    """Generate autocorrelated standard normal noise.

    An hour's value depends on its timestamp, and not on which other hours are requested.

    Args:
        hours: The timestamps to generate noise for, in increasing order.
        seed: The integers that seed the random number generator.
        autocorrelation: The target autocorrelation at lags of 1 and 6 hours, which is matched as
            closely as possible.

    Returns:
        One value for each of `hours`.
    """
    number = ((hours.as_unit("s") - _ORIGIN.as_unit("s")) // pd.Timedelta(hours=1)).to_numpy()
    blocks = range(
        (number[0] - _KERNEL_HALF_WIDTH) // _BLOCK, (number[-1] + _KERNEL_HALF_WIDTH) // _BLOCK + 1
    )
    white = np.concatenate(
        [np.random.default_rng([block, *seed]).standard_normal(_BLOCK) for block in blocks]
    )
    return np.convolve(white, _kernel(*autocorrelation), "same")[number - blocks[0] * _BLOCK]


def _kernel(over_one: float, over_six: float) -> Vector:
    """Return the filter that gives white noise the autocorrelation `over_one ** (lag ** power)`."""
    over_one, over_six = np.clip([over_one, over_six], 0.01, 0.97)
    power = np.log(np.log(over_six) / np.log(over_one)) / np.log(6)
    lags = np.abs(np.fft.ifftshift(np.arange(-_KERNEL_HALF_WIDTH, _KERNEL_HALF_WIDTH + 1)))
    correlation = over_one ** (lags ** np.clip(power, 0.5, 2))  # no process has a power above 2
    spectrum = np.maximum(np.fft.fft(correlation).real, 0)
    kernel = np.fft.fftshift(np.fft.ifft(np.sqrt(spectrum)).real)
    return kernel / np.linalg.norm(kernel)
