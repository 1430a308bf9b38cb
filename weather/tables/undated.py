"""Date the rows of a table that has no dates, or whose months come from different years."""

import re

import numpy as np
import pandas as pd

from weather import typical
from weather.clock import DAY, SHARE_OF_STEP, Marks, span
from weather.errors import WeatherError
from weather.parsing.numbers import parse_numbers
from weather.parsing.stamps import parse_stamps
from weather.tables.series import several_series
from weather.tables.sheet import Sheet

UNDATED = "It has no dates"
"""The first words of the note on a table without dates."""

_HOURS_A_YEAR = (8760, 8784)
_HOURS_A_WEEK = 168
"""A count that starts again within this many rows may be that of a typical day or week."""
_HOURS_IN = {"s|sec|seconds?": 1 / 3600, "min|minutes?": 1 / 60, "h|hrs?|hours?": 1}
_STEPS_AN_HOUR = (2, 3, 4, 6, 12, 60)
_CLEAR_SHARE = 0.03
"""The share of the variance from which a daily cycle settles the length of the rows."""


def undated_stamps(sheet: Sheet, used: dict[str, int], marks: Marks | None) -> pd.DatetimeIndex:
    """Return naive stamps for rows that have no date, from the start of `typical.YEAR`."""
    lines, rows = sheet.table.cells.index, len(sheet.table.cells)
    for at in sheet.positions:
        if sheet.kind(at) == "text" and at != used.get("hour"):
            sample = sheet.table.text(at).iloc[:50].str[:100]
            if sample.nunique() > 1 and sample.str.contains(r"\d:\d\d|\d[-/.]\w+[-/.]\d").all():
                parse_stamps(sheet.table.text(at), sheet.keys.day_first)  # It names the fault.
    if "hour" in used and sheet.kind(used["hour"]) == "clock":
        clock = parse_stamps(f"{typical.YEAR}-01-01 " + sheet.table.text(used["hour"]))
        return clock + DAY * np.append(0, np.cumsum(clock[1:] < clock[:-1]))
    hours = _counted_hours(sheet, used)
    if hours is None:
        _require_one_series(sheet, frozenset(used.values()))
        spacing = np.diff(lines)
        if not sheet.keys.rows and len(holes := np.flatnonzero(spacing > spacing.min(initial=9))):
            raise WeatherError(
                f"line {lines[holes[0]] + 1} has no value. Without dates, the rows after it cannot "
                "be placed. Fill the line in, or remove it if no hour is missing there."
            )
        hours = np.arange(rows) * _step_minutes(sheet, rows) / 60
    step = pd.Timedelta(hours=float(np.median(np.diff(hours))) if rows > 1 else 1).round("s")
    is_leap = rows * step == 366 * DAY
    start = pd.Timestamp(typical.YEAR + 2 * is_leap, 1, 1)
    sheet.notes.append(
        f"{UNDATED}, so its {rows:,} rows are read as steps of {span(step)} from 1 January "
        f"of a typical year, dated {start.year}."
    )
    within = SHARE_OF_STEP[marks or "start"]
    return pd.DatetimeIndex(start + pd.to_timedelta(hours, unit="h").round("s") + within * step)


def _require_one_series(sheet: Sheet, times: frozenset[int]) -> None:
    """Refuse a table that counts through its steps once for each of several labels."""
    numeric = [at for at in sheet.positions[:20] if sheet.kind(at) == "number"]
    for at in numeric if len(numeric) > 1 else ():
        codes, distinct = pd.factorize(sheet.table.cells[at])
        repeats = np.bincount(codes)
        is_a_count = len(distinct) > _HOURS_A_WEEK and all(map(str.isdigit, distinct))
        if is_a_count and repeats.min() == repeats.max() > 1:
            values = frozenset(numeric) - {at}
            if refusal := several_series(sheet, codes, times | {at}, values):
                raise refusal


def _counted_hours(sheet: Sheet, used: dict[str, int]) -> np.ndarray | None:
    """Return each row's hours from the start of the year, if a column named so counts them."""
    at = used.get("hour", used.get("minute"))
    if at is None or sheet.kind(at) != "number" or sheet.keys.step_minutes:
        return None
    hours, name = parse_numbers(sheet.table.text(at)).to_numpy(), sheet.name(at).lower()
    sizes = (
        size for unit, size in _HOURS_IN.items() if re.search(rf"(?<![a-z])(?:{unit})\b", name)
    )
    header, size = sheet.header(at), next(sizes, None)
    if size is None and not ("hour" in sheet.named or (header and header.column == "hour")):
        if len(hours) < 2 or np.median(np.diff(hours)) == 1:
            return None  # It only counts the rows.
        cause = f"it has no dates, and its column {sheet.name(at)!r:.60} has no unit of time."
        raise sheet.refusal(cause, "step_minutes", 60, "Give the length of its rows, as in")
    hours = hours * (size or 1)
    if used.keys() >= {"hour", "minute"}:
        hours = hours + parse_numbers(sheet.table.text(used["minute"])).to_numpy() / 60
    if not (np.abs(hours) < 2e6).all() or not 0 <= hours.min() < _HOURS_A_YEAR[1]:
        raise WeatherError(
            f"its column {sheet.name(at)!r:.60} does not count the hours of a year. "
            "Correct it, or write dates and times in it."
        )
    if hours.max() < 25 and "hour" in used:  # The hours of the day start again each day.
        hours = hours + 24 * np.append(0, np.cumsum(np.diff(hours) < -12))
    return hours - hours.min() if hours.min() <= 1 else hours


def _step_minutes(sheet: Sheet, rows: int) -> int:
    """Return the length of a row: the user's, or an hour unless shorter rows would fill a year."""
    if sheet.keys.step_minutes:
        return sheet.keys.step_minutes
    per_hour = next((n for n in _STEPS_AN_HOUR if rows / n in _HOURS_A_YEAR), None)
    if per_hour is None:
        return 60
    hourly, shorter = (_daily_cycle(sheet, 24 * n) for n in (1, per_hour))
    # A day of short steps has harmonics at 24 rows, but hours have no cycle of several days.
    if shorter > _CLEAR_SHARE or (hourly > _CLEAR_SHARE and hourly > 10 * shorter):
        return 60 // per_hour if shorter > _CLEAR_SHARE else 60
    raise sheet.refusal(
        f"it has no dates, and its {rows:,} rows could be {per_hour} years of hours or one year of "
        "shorter steps.",
        "step_minutes",
        60 // per_hour,
        "For years, set weather.step_minutes = 60, and for one year",
    )


def _daily_cycle(sheet: Sheet, rows_a_day: int) -> float:
    """Return the largest share of a column's variance that a sine with this period explains."""
    shares = [0.0]
    for at in sheet.positions[:20]:
        cells = sheet.table.text(at).str.replace(",", ".")
        values = pd.to_numeric(cells, errors="coerce").clip(-1e12, 1e12).fillna(0).to_numpy(float)
        if values.std():
            wave = np.exp(2j * np.pi * np.arange(len(values)) / rows_a_day)
            shares.append(2 * abs(np.mean((values - values.mean()) * wave)) ** 2 / values.var())
    return max(shares)


def in_one_year(stamps: pd.DatetimeIndex) -> pd.DatetimeIndex | None:
    """Redate stamps that run once through the calendar in months of different years.

    Returns:
        The stamps in `typical.YEAR`, with NaT for 29 February. None if they are no such year.
    """
    if not (abs(stamps[1:] - stamps[:-1]) > 300 * DAY).any():
        return None
    naive = stamps.tz_localize(None)
    months = pd.date_range(str(typical.YEAR), periods=12, freq="MS")[naive.month - 1]
    dated = months + (naive - naive.normalize()) + (naive.day - 1) * DAY
    # An offset from UTC, or stamps at the end of each step, put some rows past New Year.
    wraps = np.append(0, np.cumsum(dated[:-1] - dated[1:] > 300 * DAY))
    dated += 365 * DAY * (wraps - int(wraps.mean() > 0.5))
    is_extra = (naive.month == 2) & (naive.day == 29) & dated.duplicated(keep=False)
    kept = dated[~is_extra]
    if not (kept.is_monotonic_increasing and 364 * DAY < kept[-1] - kept[0] < 366 * DAY):
        return None
    return dated.where(~is_extra).tz_localize(stamps.tz)
