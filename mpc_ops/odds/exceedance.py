"""The output and the LCOA that are reached with a given chance, in one year or over several.

Simulated years vary too little in their energy, as they all come from the record's few years. So
the spread that weather gives is Student's t on the means of those real years, widened for the error
in the long-term mean. Only the scatter about each real year's mean comes from the simulation. It
holds the forecast errors, the outages and the lulls.
"""

import math
from collections.abc import Callable

import numpy as np
import pandas as pd

from design.lp.expressions import Vector

_DRAWS = 1000
"""The number of draws of the scatter, for a mean over several years."""
_MOST_DOUBLINGS = 60


class Outlook:
    """The distribution of a plant's mean output and LCOA over some years to come.

    Args:
        simulated: A row for each simulated year, with `weather_year`, `ammonia_t` and `cost_usd`.
        years: The number of years that the mean is taken over.
    """

    def __init__(self, simulated: pd.DataFrame, years: int) -> None:
        by_year = simulated.groupby("weather_year")[["ammonia_t", "cost_usd"]]
        self._means = by_year.mean().to_numpy()
        scatter = (simulated[["ammonia_t", "cost_usd"]] - by_year.transform("mean")).to_numpy()
        if years > 1:
            picks = np.random.default_rng(0).integers(len(scatter), size=(_DRAWS, years))
            scatter = scatter[picks].mean(axis=1)
            scatter -= scatter.mean(axis=0)
        self._scatter = scatter
        self._widening = math.sqrt(1 / years + 1 / len(self._means))

    def ammonia_t(self, chance: float) -> float | None:
        """Return the yearly output that is exceeded with this chance, or None if it is unknown."""
        if not self._can_tell(chance):
            return None
        mean_t, weights = float(self._means[:, 0].mean()), np.array([1.0, 0.0])
        level_t = _root(lambda t: self._chance_below(weights, t) - (1 - chance), mean_t)
        return max(level_t or 0.0, 0.0)

    def lcoa_usd_per_t(self, chance: float) -> float | None:
        """Return the LCOA that is not exceeded with this chance, or None if there is none.

        That is the price at which sales cover the cost with this chance. If only the output varies,
        it is the cost at the output of the same chance.
        """
        if (self.ammonia_t(chance) or 0) < 1:
            return None
        mean_t, mean_usd = self._means.mean(axis=0)

        def surplus(usd_per_t: float) -> float:
            return 1 - self._chance_below(np.array([usd_per_t, -1.0]), 0.0) - chance

        return _root(surplus, float(mean_usd / mean_t))

    def _can_tell(self, chance: float) -> bool:
        """Return False for all but the median of one year, which shows no spread between years."""
        return len(self._means) > 1 or chance == 0.5

    def _chance_below(self, weights: Vector, level: float) -> float:
        """Return the chance that a weighted sum of the output and the cost is below `level`."""
        from scipy import special  # It is slow to import.

        means = (self._means * weights).sum(axis=1)
        gaps = level - means.mean() - (self._scatter * weights).sum(axis=1)
        spread = self._widening * means.std(ddof=1) if len(means) > 1 else 0.0
        if not spread:
            return float(np.mean(np.heaviside(gaps, 0.5)))
        return float(special.stdtr(len(means) - 1, gaps / spread).mean())


def _root(rising: Callable[[float], float], guess: float) -> float | None:
    """Return where a rising function crosses zero, searching outwards from `guess`."""
    from scipy import optimize

    reach = 0.01 * abs(guess) + 1e-6
    for _ in range(_MOST_DOUBLINGS):
        if rising(guess - reach) <= 0 <= rising(guess + reach):
            return float(optimize.brentq(rising, guess - reach, guess + reach, rtol=1e-12))
        reach *= 2
    return None
