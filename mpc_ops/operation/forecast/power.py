"""The forecast of a plant's power and solar heat, summed from a forecast of each technology."""

from collections.abc import Callable, Collection
from functools import lru_cache

import numpy as np
import pandas as pd

from design import COLLECTORS, GENERATORS, Capacity
from design.lp.expressions import Vector
from mpc_ops.config.forecast_settings import ForecastSettings
from mpc_ops.operation.forecast.archived import archived
from mpc_ops.operation.forecast.error import with_error
from mpc_ops.operation.forecast.forecaster import Forecaster, ForecastInputs
from mpc_ops.operation.forecast.simple import climatology, perfect, persistence
from mpc_ops.operation.seasons import extended

KINDS: dict[str, Callable[[ForecastInputs], Forecaster]] = {
    "perfect": perfect,
    "error": with_error,
    "persistence": persistence,
    "climatology": climatology,
    "file": archived,
}

_BLOCK = 256
"""The number of issue hours whose forecasts are computed together, for speed."""
_SCORED_LEADS = (1, 3, 6, 12, 24, 48, 96, 167)


class Forecast:
    """The forecasts of a plant's available power that are issued in each hour of a run.

    The first hour of every forecast is the measured value. Where a horizon runs past the end of
    `factors`, the last 24 hours of weather repeat.

    Args:
        factors: The actual hourly capacity factors, from 0 to 1, with a column for each technology.
        capacity: The plant's capacities.
        horizon_hours: The length of each forecast in hours, including the present hour.
        settings: The forecast model and its options. None gives a perfect forecast.
        training: The hourly capacity factors that the model learns from. None uses `factors`.
        archive: The archived forecasts of the capacity factors, indexed by issue time and valid
            time, for the "file" model.
    """

    def __init__(
        self,
        factors: pd.DataFrame,
        capacity: Capacity,
        horizon_hours: int,
        settings: ForecastSettings | None = None,
        training: pd.DataFrame | None = None,
        archive: pd.DataFrame | None = None,
    ) -> None:
        settings, training = (
            settings or ForecastSettings(),
            factors if training is None else training,
        )
        self._hours, self._leads = len(factors), np.arange(horizon_hours)
        repeated = np.resize(np.arange(len(factors))[-24:], horizon_hours)
        truth = pd.concat([factors, factors.iloc[repeated]])
        self._truth = truth = truth.set_axis(extended(factors.index, horizon_hours))
        units = GENERATORS | COLLECTORS
        self._sizes = {name: mw for name, unit in units.items() if (mw := dict(capacity)[unit])}
        self._forecasters = {
            name: KINDS[settings.kind](
                ForecastInputs(
                    settings,
                    truth[name],
                    training[name],
                    None if archive is None else archive.get(name),
                )
            )
            for name in self._sizes
        }
        self._power = self._in_blocks(GENERATORS, capacity.available_mw(factors))
        self._heat = self._in_blocks(COLLECTORS, capacity.heat_mw(factors))
        self._has_heat = bool(capacity.turbine_mw)

    def __call__(self, now: int) -> Vector:
        """Forecast the plant's wind and solar power.

        Args:
            now: The issue hour, as a position in `factors`.

        Returns:
            The available power, in MW, in each hour of the horizon that starts at `now`.
        """
        return self._power(now // _BLOCK)[now % _BLOCK]

    def heat_mw(self, now: int) -> Vector | None:
        """Forecast the heat that the concentrating solar field collects.

        Args:
            now: The issue hour, as a position in `factors`.

        Returns:
            The heat, in MW, in each hour of the horizon that starts at `now`, or None if the plant
            has no turbine to use it.
        """
        return self._heat(now // _BLOCK)[now % _BLOCK] if self._has_heat else None

    def _in_blocks(self, columns: Collection[str], measured: pd.Series) -> Callable[[int], Vector]:
        """Return a function from a block's number to the MW of `columns`, by issue and lead."""
        forecasts = [(mw, self._forecasters[k]) for k, mw in self._sizes.items() if k in columns]
        measured_mw, leads = measured.to_numpy(), self._leads

        @lru_cache(maxsize=1)
        def block(number: int) -> Vector:
            issues = np.arange(number * _BLOCK, min((number + 1) * _BLOCK, len(measured_mw)))
            total_mw = np.zeros((len(issues), len(leads)))
            for mw, forecaster in forecasts:
                total_mw += mw * forecaster(issues[:, None], leads)
            total_mw[:, 0] = measured_mw[issues]
            return total_mw

        return block

    def rmse(self) -> dict[str, dict[str, float]]:
        """Measure the forecasts' root-mean-square error over the run.

        Returns:
            The error as a share of capacity, by technology and then by lead time in hours, which is
            written as text. Only selected lead times within the horizon are scored.
        """

        def at(name: str, lead: int) -> float:
            issues = np.arange(self._hours - lead)
            expected = self._forecasters[name](issues, np.array(lead))
            return float(
                np.sqrt(np.mean((expected - self._truth[name].to_numpy()[issues + lead]) ** 2))
            )

        leads = [lead for lead in _SCORED_LEADS if lead < min(len(self._leads), self._hours)]
        return {name: {str(lead): at(name, lead) for lead in leads} for name in self._sizes}
