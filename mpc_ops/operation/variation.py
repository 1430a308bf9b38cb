"""How the weather of a simulated replay differs from the record that it is made from."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from design import PRICE
from mpc_ops.storage.files import seconds_of


class Splice(NamedTuple):
    """Some hours that take their wind, sun and price from other hours of the same year."""

    start: int
    """The first hour that is replaced, in hours since 1970."""
    hours: int
    source: int
    """The first of the hours that are copied, which is at the same time of day as `start`."""


class Dimming(NamedTuple):
    """Some hours whose wind and sun are scaled."""

    start: int
    """The first hour, in hours since 1970."""
    hours: int
    factor: float


@dataclass(frozen=True)
class Variation:
    """The changes that make one replay of the record. The default changes nothing."""

    splices: tuple[Splice, ...] = ()
    dimmings: tuple[Dimming, ...] = ()
    first_year: int = 0
    """The position, among the years operated, of the weather that an ageing plant starts on."""

    def applied(self, factors: pd.DataFrame) -> tuple[pd.DataFrame, pd.DatetimeIndex]:
        """Return the changed weather, and the hour of the record that each row was taken from.

        A change to a year that `factors` does not hold is left out.
        """
        if not (self.splices or self.dimmings):
            return factors, factors.index
        position = pd.Index(hour_numbers(factors.index)).get_indexer
        rows, scale = np.arange(len(factors)), np.ones(len(factors))
        for splice in self.splices:
            start, source = position([splice.start, splice.source])
            if start >= 0:
                rows[start : start + splice.hours] = source + np.arange(splice.hours)
        for dimming in self.dimmings:
            (start,) = position([dimming.start])
            if start >= 0:
                scale[start : start + dimming.hours] = dimming.factor
        changed = factors.iloc[rows].set_axis(factors.index)
        scaled = {name: np.minimum(scale[rows] * changed[name], 1) for name in factors}
        scaled.pop(PRICE, None)
        return changed.assign(**scaled), factors.index[rows]

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> Self:
        """Return the variation that `to_dict` described."""
        splices, dimmings = map(Splice._make, data["splices"]), map(Dimming._make, data["dimmings"])
        return cls(tuple(splices), tuple(dimmings), data["first_year"])

    def to_dict(self) -> dict[str, Any]:
        """Return the variation as the plain data that is sent to a worker."""
        changes = {"splices": self.splices, "dimmings": self.dimmings}
        plain = {name: [list(each) for each in listed] for name, listed in changes.items()}
        return plain | {"first_year": self.first_year}


AS_RECORDED = Variation()


def hour_numbers(hours: pd.DatetimeIndex) -> np.ndarray:
    """Return each hour's number, counted from the start of 1970."""
    return seconds_of(hours)[0] // 3600
