"""Put a table's written times in a time zone, through the changes of its clocks."""

from dataclasses import dataclass
from datetime import tzinfo

import numpy as np
import pandas as pd

from weather.clock import HOUR, Marks, show, span, step_of
from weather.errors import WeatherError
from weather.tables.numbering import on_the_clock
from weather.tables.sheet import Sheet
from weather.tables.steps import seconds_of
from weather.tables.time_columns import TimeColumns
from weather.tables.written_times import WrittenTimes
from weather.tables.zone_choice import faults, zone_advice

_HOUR_S = 3600


@dataclass(frozen=True)
class Rows:
    """The written time of each row, ready to be tried in any time zone."""

    written: WrittenTimes
    marks: Marks
    has_value: np.ndarray
    """Whether each row holds anything to be read. A row for an hour that is skipped seldom does."""

    def identity(self) -> np.ndarray:
        """Return a number for each row that is the same for rows with the same written time."""
        numbers, seconds = self.written.numbers, seconds_of(self.written.stamps)
        # A second is added for each minute, so that hour 25 differs from the next day's first.
        return seconds + numbers.minutes if numbers else seconds

    def place(self, zone: tzinfo) -> pd.DatetimeIndex:
        """Return each row's stamp in `zone`, with NaT where the zone has no such time."""
        stamps = self.written.stamps
        if self.written.numbers:
            counted, named = on_the_clock(stamps, self.written.numbers, zone)
            return counted.where(counted.notna(), self._localised(named, zone))
        if stamps.tz is not None:
            return stamps
        placed = self._localised(stamps, zone)
        if self.marks != "end" or not faults(placed):
            return placed
        # The step that ends as the clocks change may be labelled with the old offset or the new.
        step = min(step_of(stamps.dropna().unique().sort_values()), HOUR)
        return min(placed, self._localised(stamps - step, zone) + step, key=faults)

    def place_those_with_values(self, zone: tzinfo) -> pd.DatetimeIndex:
        """Return `place(zone)`, without the empty rows whose time the zone lacks."""
        placed = self.place(zone)
        return placed[np.asarray(placed.notna()) | self.has_value]

    def is_skipped_by_the_clock(self, zone: tzinfo) -> np.ndarray:
        """Return whether each numbered row lies within a day of 24 hours."""
        assert self.written.numbers
        return np.asarray(on_the_clock(self.written.stamps, self.written.numbers, zone)[1].notna())

    def why_lost(self, at: int, line: int, zone: tzinfo, better: str | None) -> str:
        """Return the message for a row whose time does not exist in `zone`."""
        stamp = self.written.stamps[at]
        fit = f" {zone_advice(better)}" if better else ""
        if self.written.numbers and not self.is_skipped_by_the_clock(zone)[at]:
            return (
                f"line {line} is numbered past the end of {stamp:%Y-%m-%d} in {zone}. If the "
                f"clocks went back that day, set weather.timezone to the zone's name.{fit}"
            )
        if numbers := self.written.numbers:
            stamp += pd.Timedelta(minutes=int(numbers.minutes[at]))
        return (
            f"{show(stamp)} does not exist in {zone}, where the clocks went forward. If the file "
            f"keeps standard time all year, set weather.timezone to a fixed offset.{fit}"
        )

    def _localised(self, stamps: pd.DatetimeIndex, zone: tzinfo) -> pd.DatetimeIndex:
        """Attach `zone`. Unless the file marks the repeated hour, the order of the rows tells."""
        is_first = self.written.is_first
        if is_first is None:
            known = stamps.dropna()
            is_newest_first = len(known) > 1 and known[0] > known[-1]
            is_first = ~stamps.duplicated(keep="last" if is_newest_first else "first")
        return stamps.tz_localize(zone, ambiguous=is_first, nonexistent="NaT")


def lengths_given(
    sheet: Sheet, times: TimeColumns, written: WrittenTimes, placed: pd.DatetimeIndex
) -> np.ndarray | None:
    """Return the length of each row's step in seconds, if the file gives it.

    Raises:
        WeatherError: If a step is longer than an hour, or ends before it starts.
    """
    if written.numbers:
        return 60 * written.numbers.lengths
    if written.ends is not None:
        lengths = seconds_of(written.ends) - seconds_of(written.stamps)
        # On the wall clock, a step across a change of the clocks seems an hour longer or shorter.
        before, after = (_offsets(placed + hours * HOUR) for hours in (-2, 2))
        lengths = np.where(before == after, lengths, (lengths - 1) % _HOUR_S + 1)
        intervals = np.diff(np.unique(seconds_of(written.stamps)))
        if len(intervals) and np.median(intervals) - np.median(lengths) == 60 < np.median(lengths):
            lengths += 60  # as in "00:00 - 00:59"
    elif "duration" in times.used:
        cells = sheet.table.text(times.used["duration"])
        parts = cells.str.extract(r"(?i)^pt(\d{1,3})([mh])$")
        minutes = parts[0].astype(float) * np.where(parts[1].str.lower() == "h", 60, 1)
        lengths = 60 * minutes.fillna(0).to_numpy(int)
    else:
        return None
    if (bad := ((lengths <= 0) | (lengths > _HOUR_S)) & np.asarray(placed.notna())).any():
        line, length = sheet.table.cells.index[bad][0], int(lengths[bad][0])
        if length <= 0:
            raise WeatherError(f"line {line} gives its step no length. Correct its end or period.")
        raise WeatherError(
            f"it is not hourly: line {line} lasts {span(pd.Timedelta(seconds=length))}. "
            "Get hourly data, or steps that divide an hour; coarser data hide short lulls."
        )
    return lengths


def _offsets(stamps: pd.DatetimeIndex) -> np.ndarray:
    return seconds_of(stamps.tz_localize(None)) - seconds_of(stamps)
