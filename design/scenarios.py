"""Design years as equally likely scenarios, after Pozo, Sauma & Bolado-Lavín (2025)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from design.linear import Vector


@dataclass(frozen=True)
class Scenarios:
    """Stretches of hours that each wrap round on themselves."""

    lengths: NDArray[np.intp]
    shares: Vector | None = None
    """Of all time, that each stands for. None if they are equally likely."""

    @staticmethod
    def of(hours: pd.DatetimeIndex) -> "Scenarios":
        """One for each year, if the hours run from a year's start to a year's end; else one."""
        if hours[0].day_of_year > 2 or hours[-1].day_of_year < 364:
            return Scenarios(np.array([len(hours)]))
        return Scenarios(np.unique(hours.year, return_counts=True)[1])

    @property
    def previous(self) -> NDArray[np.intp]:
        """The hour before each. Before a scenario's first comes its own last."""
        previous, ends = np.arange(self.lengths.sum()) - 1, self.lengths.cumsum()
        previous[ends - self.lengths] = ends - 1
        return previous

    @property
    def weights(self) -> Vector:
        """Each hour's weight, near 1, so that a leap year counts no more than another."""
        hours = self.lengths.mean() if self.shares is None else self.shares * self.lengths.sum()
        return np.repeat(hours / self.lengths, self.lengths)
