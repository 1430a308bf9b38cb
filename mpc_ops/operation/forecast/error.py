"""Synthetic forecasts: the actual weather, with errors of realistic size and autocorrelation.

Let the error ratio r be a forecast's root-mean-square error (RMSE) divided by that of climatology.
A calibrated forecast keeps 1 - r^2 of the actual departure from climatology, and adds noise of r
sqrt(1 - r^2) standard deviations. So it is unbiased, and tends to climatology as r nears 1.
Clipping it to 0..1 alters its error and bias a little, so both are measured on the training years
and corrected.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from design.lp.expressions import Vector
from mpc_ops.metrics.sums import dot
from mpc_ops.operation.forecast.forecaster import Forecaster, ForecastInputs, Hours
from mpc_ops.operation.forecast.noise import noise
from mpc_ops.operation.forecast.simple import in_season, usual_at

# Wind RMSE in % of capacity by lead time, from GEFCom2012 (seven farms, 2009-2010). There are no
# figures past 48 h: the last one continues the slope before it until it meets climatology's.
CLIMATOLOGY_RMSE = 28.0
RMSE = {0: 0.0, 1: 8.2, 3: 13.7, 6: 15.7, 12: 16.1, 24: 17.0, 48: 18.3, 227: CLIMATOLOGY_RMSE}
PERSISTENCE = {1: 0.88, 6: 0.32}
"""The autocorrelation of the GEFCom2012 forecast errors, by lag in hours."""

_ERROR_RATIOS = np.linspace(0, 1, 11)
_CALIBRATION_SEED = 2**63  # larger than any forecast.seed


@dataclass(frozen=True)
class _WeatherSeries:
    """One technology's hourly capacity factors, `truth`, and their climatology, `usual`."""

    truth: Vector
    usual: Vector
    spread: Vector
    """The standard deviation of the capacity factor about `usual`. For solar, zero at night."""

    def with_noise(
        self, at: Hours | slice, ratio: Vector, shift: Vector, unit_noise: Vector
    ) -> Vector:
        """Return the forecast for the hours `at`, with error ratio r = `ratio`.

        `shift` is the bias correction, in standard deviations.
        """
        kept = 1 - ratio**2
        mixed = kept * self.truth[at] + (1 - kept) * self.usual[at]
        mixed += self.spread[at] * (ratio * np.sqrt(kept) * unit_noise[at] + shift)
        return np.clip(mixed, 0, 1)


def with_error(inputs: ForecastInputs) -> Forecaster:
    """Build a forecaster whose error grows with lead time as that of real wind forecasts does.

    Each valid hour keeps the same noise from one issue to the next, so that the controller cannot
    average the errors out by replanning.

    Args:
        inputs: One technology's data. This model adds errors to `truth`, calibrates them on
            `training`, and reads `seed` and `error_scale` from `settings`.

    Returns:
        A function from issue hours and lead times in hours to forecast capacity factors, from 0 to
        1.
    """
    past, hours = _weather_series(inputs.training, inputs), _weather_series(inputs.truth, inputs)
    errors, shifts = _calibrate(past)

    def ratio_at(lead: Hours) -> Vector:
        share = np.interp(lead, list(RMSE), list(RMSE.values())) / CLIMATOLOGY_RMSE
        return np.interp(inputs.settings.error_scale * share * errors[-1], errors, _ERROR_RATIOS)

    autocorrelation = _noise_autocorrelation(past, RMSE[24] / CLIMATOLOGY_RMSE)
    unit_noise = noise(inputs.truth.index, [inputs.settings.seed, inputs.is_sun], autocorrelation)

    def forecast(now: Hours, lead: Hours) -> Vector:
        ratio = ratio_at(lead) if inputs.settings.error_scale else np.zeros(np.shape(lead))
        return hours.with_noise(
            now + lead, ratio, np.interp(ratio, _ERROR_RATIOS, shifts), unit_noise
        )

    return forecast


def _weather_series(truth: pd.Series, inputs: ForecastInputs) -> _WeatherSeries:
    departure = inputs.training - usual_at(inputs.training.index, inputs)
    spread = np.sqrt(in_season(departure**2, truth.index, inputs))
    return _WeatherSeries(truth.to_numpy(), usual_at(truth.index, inputs), spread)


def _calibrate(past: _WeatherSeries) -> tuple[Vector, Vector]:
    """Return the RMSE, and the shift that removes the bias, for each of `_ERROR_RATIOS`."""
    unit_noise = np.random.default_rng(_CALIBRATION_SEED).standard_normal(len(past.truth))
    errors, shifts = np.zeros_like(_ERROR_RATIOS), np.zeros_like(_ERROR_RATIOS)
    for n, ratio in enumerate(_ERROR_RATIOS):
        for _ in range(3):
            error = past.with_noise(slice(None), ratio, shifts[n], unit_noise) - past.truth
            shifts[n] -= error.mean() / max(past.spread.mean(), 1e-9)
        errors[n] = np.sqrt(np.mean(error**2))
    return np.maximum.accumulate(errors), shifts


def _noise_autocorrelation(past: _WeatherSeries, ratio: float) -> tuple[float, float]:
    """Return the noise autocorrelation, at 1 and 6 hours, that gives the error `PERSISTENCE`.

    A share r^2 of the error's variance is the part of the weather that the forecast misses, and
    that part has the autocorrelation of the weather itself.
    """
    departure = past.truth - past.usual
    variance = max(dot(departure, departure), 1e-12)
    one, six = (
        (wanted - ratio**2 * dot(departure[lag:], departure[:-lag]) / variance) / (1 - ratio**2)
        for lag, wanted in PERSISTENCE.items()
    )
    return float(one), float(six)
