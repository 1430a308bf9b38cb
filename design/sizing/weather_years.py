"""Design years as equally likely scenarios, after Pozo, Sauma & Bolado-Lavín (2025)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from design.lp.expressions import Vector


@dataclass(frozen=True)
class Chronology:
    """The design years as a sequence of periods, each a blend of the representative periods."""

    blends: Vector
    """A row for each period, and a column for each representative. A row adds up to 1, or to
    less for the hours that are left at the end of a year."""
    hours: NDArray[np.intp]
    """The length of each period."""
    years: NDArray[np.intp]
    """The design year that each period is in, counted from 0."""
    originals: NDArray[np.intp]
    """For each representative, the period that it was taken from."""

    @property
    def previous(self) -> NDArray[np.intp]:
        """The period before each. Before a year's first comes its own last."""
        return WeatherYears(np.bincount(self.years)).previous

    @property
    def weights(self) -> Vector:
        """The share of all time that one hour of each period is. Years are equally likely."""
        hours_by_year = np.bincount(self.years, self.hours)
        return 1 / (len(hours_by_year) * hours_by_year[self.years])


@dataclass(frozen=True)
class WeatherYears:
    """Runs of hours that each wrap round on themselves, unless a chronology links their stores."""

    lengths: NDArray[np.intp]
    shares: Vector | None = None
    """Of all time, that each stands for. None if they are equally likely."""
    chronology: Chronology | None = None
    """The order in which they recur, if they are representative periods."""

    @staticmethod
    def of(hours: pd.DatetimeIndex) -> "WeatherYears":
        """One for each year, if the hours run from a year's start to a year's end; else one."""
        if hours[0].day_of_year > 2 or hours[-1].day_of_year < 364:
            return WeatherYears(np.array([len(hours)]))
        return WeatherYears(np.unique(hours.year, return_counts=True)[1])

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
