"""From wind speed to the capacity factor of a wind farm."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from weather.options import Options
from weather.reading import height_of, wind_column

ROUGHNESS_M = 0.03
"""Open farmland, as in Salmon's model."""

LOWEST_M = 5.0
"""Wind measured below this says too little about the hub."""


def useful_heights(columns: Iterable[str], options: Options) -> list[float]:
    """The height nearest the hub, then a second one if the shear is to come from the file."""
    heights = [height for column in columns if (height := height_of(column) or 0) >= LOWEST_M]
    heights.sort(key=lambda height: abs(np.log(height / options.hub_height_m)))
    law_is_set = options.shear_exponent is not None or options.roughness_m is not None
    return heights[: 1 if law_is_set or options.hub_height_m in heights else 2]


def hub_speed(weather: pd.DataFrame, options: Options) -> tuple[pd.Series, str]:
    """The wind at the hub, and how it was found."""
    height, *other = useful_heights(weather.columns, options)
    speed, hub = weather[wind_column(height)], options.hub_height_m
    measured = f"mean {speed.mean():.2f} m/s at {height:g} m"
    if height == hub:
        return speed, f"{measured}, the hub's height"
    taken = f"{measured}, taken to a {hub:g} m hub"
    if options.shear_exponent is not None:
        exponent = options.shear_exponent
        return speed * (hub / height) ** exponent, f"{taken} by a power law of {exponent:g}"
    if other:
        ratio = speed.clip(lower=0.1) / weather[wind_column(other[0])].clip(lower=0.1)
        # Near a calm the ratio is noise, so keep the exponent within what the air really does.
        exponent = (np.log(ratio) / np.log(height / other[0])).clip(-0.2, 0.6)
        how = f"{taken} by each hour's shear against {other[0]:g} m"
        return speed * (hub / height) ** exponent, how
    roughness = options.roughness_m or ROUGHNESS_M
    how = f"{taken} by the log law with roughness {roughness:g} m"
    return log_law(speed, height, hub, roughness), how


def log_law(
    speed: pd.Series, from_m: float, to_m: float, roughness_m: float = ROUGHNESS_M
) -> pd.Series:
    """The wind at another height, in neutral air."""
    return speed * np.log(to_m / roughness_m) / np.log(from_m / roughness_m)


def wind_factor(speed: pd.Series, options: Options) -> pd.Series:
    """The farm's output as a share of its rating, from the wind at the hub in m/s."""
    if options.power_curve is None:
        share = _authors_turbine_kw(speed.to_numpy()) / 3000
    else:
        speeds, outputs = np.transpose(options.power_curve)
        share = np.interp(speed, speeds, outputs / outputs.max(), left=0, right=0)
    return pd.Series(share * (1 - options.wake_loss), index=speed.index)


def _authors_turbine_kw(v: np.ndarray) -> np.ndarray:
    """The 3 MW turbine of Salmon's model; see docs/model.md."""
    return np.select(
        [v < 3, v < 7.5, v < 11.5, v <= 25],
        [0, 2.785299 * v**3.161124, -103.447526 * v**2 + 2319.060494 * v - 10004.69559, 3000],
    )
