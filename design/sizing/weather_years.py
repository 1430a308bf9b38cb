"""The design years as equally likely weather years, after Pozo, Sauma & Bolado-Lavín (2025)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from design.lp.expressions import Vector


@dataclass(frozen=True)
class Chronology:
    """The design years as a sequence of periods, each a blend of the representative periods."""

    blends: Vector
    """The share of each representative period (a column) in each period (a row).

    A row adds up to 1, or to less for the hours that are left at the end of a year.
    """
    hours: NDArray[np.intp]
    """The length of each period, in hours."""
    years: NDArray[np.intp]
    """The design year that each period is in, counted from 0."""
    originals: NDArray[np.intp]
    """The number of the period that each representative period was taken from."""

    @property
    def previous(self) -> NDArray[np.intp]:
        """The number of the period before each period. A year's first follows that year's last."""
        return WeatherYears(np.bincount(self.years)).previous

    @property
    def weights(self) -> Vector:
        """The share of all time that an hour of each period stands for. Years count equally."""
        hours_by_year = np.bincount(self.years, self.hours)
        return 1 / (len(hours_by_year) * hours_by_year[self.years])


@dataclass(frozen=True)
class WeatherYears:
    """The division of the LP's hours into blocks: weather years, or representative periods.

    A store ends each block at the level it began with, unless a chronology links the blocks.

    Attributes:
        lengths: The length of each block, in hours.
        shares: The share of all time that each block stands for, or None if the blocks are equally
            likely.
        chronology: The order in which the blocks recur, if they are representative periods.
    """

    lengths: NDArray[np.intp]
    shares: Vector | None = None
    chronology: Chronology | None = None

    @staticmethod
    def of(hours: pd.DatetimeIndex) -> "WeatherYears":
        """Divide consecutive hours into weather years.

        Args:
            hours: The hourly timestamps, in order.

        Returns:
            A block for each calendar year if the hours run from the start of a year to the end of a
            year, and otherwise a single block.
        """
        if hours[0].day_of_year > 2 or hours[-1].day_of_year < 364:
            return WeatherYears(np.array([len(hours)]))
        return WeatherYears(np.unique(hours.year, return_counts=True)[1])

    @property
    def previous(self) -> NDArray[np.intp]:
        """The position of the hour before each hour. A block's first follows that block's last."""
        previous, ends = np.arange(self.lengths.sum()) - 1, self.lengths.cumsum()
        previous[ends - self.lengths] = ends - 1
        return previous

    @property
    def weights(self) -> Vector:
        """The weight of each hour, with a mean of 1. A leap year counts the same as any other."""
        hours = self.lengths.mean() if self.shares is None else self.shares * self.lengths.sum()
        return np.repeat(hours / self.lengths, self.lengths)
