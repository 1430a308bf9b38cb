"""A plant's power over the horizon, from a forecast of each technology."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from design import GENERATORS, Capacity
from design.linear import Vector
from mpc_ops.forecast.archived import archived
from mpc_ops.forecast.basis import Basis, Forecaster
from mpc_ops.forecast.error import with_error
from mpc_ops.forecast.settings import ForecastSettings
from mpc_ops.forecast.simple import climatology, perfect, persistence
from mpc_ops.seasons import extended

KINDS: dict[str, Callable[[Basis], Forecaster]] = {
    "perfect": perfect,
    "error": with_error,
    "persistence": persistence,
    "climatology": climatology,
    "file": archived,
}

_BLOCK = 256
"""Hours whose forecasts are made together, which is faster than one by one."""
_SCORED_LEADS = (1, 3, 6, 12, 24, 48, 96, 167)


class Forecast:
    """For the hours of `factors`. Past their end, the last 24 repeat."""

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
        self._measured_mw = capacity.available_mw(factors).to_numpy()
        self._sizes = {
            name: mw for name, unit in GENERATORS.items() if (mw := dict(capacity)[unit])
        }
        self._forecasters = {
            name: KINDS[settings.kind](
                Basis(
                    settings,
                    truth[name],
                    training[name],
                    None if archive is None else archive.get(name),
                )
            )
            for name in self._sizes
        }
        self._block, self._block_mw = -1, np.empty((0, 0))

    def __call__(self, now: int) -> Vector:
        """The power expected in each hour of the horizon that starts `now`."""
        block, row = divmod(now, _BLOCK)
        if block != self._block:
            issues = np.arange(block * _BLOCK, min((block + 1) * _BLOCK, self._hours))
            power_mw = np.zeros((len(issues), len(self._leads)))
            for name, forecaster in self._forecasters.items():
                power_mw += self._sizes[name] * forecaster(issues[:, None], self._leads)
            power_mw[:, 0] = self._measured_mw[issues]
            self._block, self._block_mw = block, power_mw
        return self._block_mw[row]

    def rmse(self) -> dict[str, dict[str, float]]:
        """Each technology's error, as a share of its capacity, at some lead times in hours."""

        def at(name: str, lead: int) -> float:
            issues = np.arange(self._hours - lead)
            expected = self._forecasters[name](issues, np.array(lead))
            return float(
                np.sqrt(np.mean((expected - self._truth[name].to_numpy()[issues + lead]) ** 2))
            )

        leads = [lead for lead in _SCORED_LEADS if lead < min(len(self._leads), self._hours)]
        return {name: {str(lead): at(name, lead) for lead in leads} for name in self._sizes}
