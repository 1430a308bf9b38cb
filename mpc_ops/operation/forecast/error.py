"""The truth, with errors of the size and persistence that real forecasts have.

A well-made forecast with error r, as a share of climatology's, keeps 1 - r^2 of the truth's
departure from climatology and adds noise of r sqrt(1 - r^2). So it is unbiased, and fades into
climatology as r nears 1. Keeping it within 0..1 alters its error and bias a little, so both are
measured on the training years and corrected.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from design.lp.expressions import Vector
from mpc_ops.operation.forecast.forecaster import Forecaster, ForecastInputs, Hours
from mpc_ops.operation.forecast.noise import noise
from mpc_ops.operation.forecast.simple import in_season, usual_at

# Wind RMSE in % of capacity by lead time, from GEFCom2012 (seven farms, 2009-2010). There are no
# figures past 48 h: the last one continues the slope before it until it meets climatology's.
CLIMATOLOGY_RMSE = 28.0
RMSE = {0: 0.0, 1: 8.2, 3: 13.7, 6: 15.7, 12: 16.1, 24: 17.0, 48: 18.3, 227: CLIMATOLOGY_RMSE}
PERSISTENCE = {1: 0.88, 6: 0.32}
"""The correlation there between errors this many hours apart."""

_FADES = np.linspace(0, 1, 11)
_CALIBRATION_SEED = 2**63  # beyond any user's


@dataclass(frozen=True)
class _Hours:
    """One technology over some hours, beside its climatology."""

    truth: Vector
    usual: Vector
    spread: Vector
    """The standard deviation about `usual`, and zero at night."""

    def blurred(self, at: Hours | slice, fade: Vector, shift: Vector, unit_noise: Vector) -> Vector:
        """The forecast for the hours `at`, with r = `fade`."""
        kept = 1 - fade**2
        mixed = kept * self.truth[at] + (1 - kept) * self.usual[at]
        mixed += self.spread[at] * (fade * np.sqrt(kept) * unit_noise[at] + shift)
        return np.clip(mixed, 0, 1)


def with_error(inputs: ForecastInputs) -> Forecaster:
    """Each valid hour keeps its noise from one issue to the next, so errors never average out."""
    past, hours = _hours(inputs.training, inputs), _hours(inputs.truth, inputs)
    errors, shifts = _calibrate(past)

    def fade_at(lead: Hours) -> Vector:
        share = np.interp(lead, list(RMSE), list(RMSE.values())) / CLIMATOLOGY_RMSE
        return np.interp(inputs.settings.error_scale * share * errors[-1], errors, _FADES)

    memory = _noise_memory(past, RMSE[24] / CLIMATOLOGY_RMSE)
    unit_noise = noise(inputs.truth.index, [inputs.settings.seed, inputs.is_sun], memory)

    def forecast(now: Hours, lead: Hours) -> Vector:
        fade = fade_at(lead) * bool(inputs.settings.error_scale)
        return hours.blurred(now + lead, fade, np.interp(fade, _FADES, shifts), unit_noise)

    return forecast


def _hours(truth: pd.Series, inputs: ForecastInputs) -> _Hours:
    departure = inputs.training - usual_at(inputs.training.index, inputs)
    spread = np.sqrt(in_season(departure**2, truth.index, inputs))
    return _Hours(truth.to_numpy(), usual_at(truth.index, inputs), spread)


def _calibrate(past: _Hours) -> tuple[Vector, Vector]:
    """For each of `_FADES`: the RMSE, and the shift that leaves no bias."""
    unit_noise = np.random.default_rng(_CALIBRATION_SEED).standard_normal(len(past.truth))
    errors, shifts = np.zeros_like(_FADES), np.zeros_like(_FADES)
    for n, fade in enumerate(_FADES):
        for _ in range(3):
            error = past.blurred(slice(None), fade, shifts[n], unit_noise) - past.truth
            shifts[n] -= error.mean() / max(past.spread.mean(), 1e-9)
        errors[n] = np.sqrt(np.mean(error**2))
    return np.maximum.accumulate(errors), shifts


def _noise_memory(past: _Hours, fade: float) -> tuple[float, float]:
    """The noise's correlation over 1 and 6 hours that gives the whole error `PERSISTENCE`.

    A share r^2 of the error's variance is the part of the weather that the forecast misses, and
    lasts as long as the weather does.
    """
    departure = past.truth - past.usual
    variance = max(float(departure @ departure), 1e-12)
    one, six = (
        (wanted - fade**2 * (departure[lag:] @ departure[:-lag]) / variance) / (1 - fade**2)
        for lag, wanted in PERSISTENCE.items()
    )
    return float(one), float(six)
