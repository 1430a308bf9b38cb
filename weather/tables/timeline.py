"""Date each row of a table: the start and the length of its step."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, tzinfo

import numpy as np
import pandas as pd

from weather.clock import SHARE_OF_STEP, show
from weather.errors import WeatherError
from weather.limits import require_years
from weather.parsing.stamps import parse_stamps
from weather.tables.clock_words import zone_in
from weather.tables.content import DATED
from weather.tables.marks import choose_marks, stated_marks
from weather.tables.placing import Rows, lengths_given
from weather.tables.series import several_series
from weather.tables.sheet import Sheet
from weather.tables.steps import described, seconds_of, step_lengths
from weather.tables.time_columns import TimeColumns
from weather.tables.undated import UNDATED, in_one_year
from weather.tables.written_times import WrittenTimes, written_times
from weather.tables.zone_choice import READ_AS_UTC, choose_zone, zone_advice, zone_that_fits
from weather.zones import standard_time


@dataclass(frozen=True)
class Timeline:
    """The steps of a table's rows, in order of time."""

    rows: np.ndarray
    """The position in the table of each step's row."""
    starts: pd.DatetimeIndex
    """The start of each step, in the file's time zone."""
    lengths: np.ndarray
    """The length of each step, in seconds."""
    marks: str
    """A description of what the file's own stamps label."""
    is_typical: bool
    keys_needed: frozenset[str]
    """Which of "timezone" and "stamps" the file leaves open."""


def read_timeline(
    sheet: Sheet, times: TimeColumns, values: frozenset[int], *, may_be_uneven: bool = False
) -> Timeline:
    """Date the rows of a table. `sheet` loses any row without a time, with a note.

    Args:
        sheet: The table.
        times: Its time columns.
        values: The positions of the columns whose values are read.
        may_be_uneven: Whether a row may fall anywhere within a step, as a real-time price does.

    Raises:
        WeatherError: If a stamp cannot be read or is repeated, the zone is unclear, the table holds
            several series, or its steps are longer than an hour.
    """
    drop_rows_without_time(sheet, times, values)
    try:
        return _read(sheet, times, values, may_be_uneven)
    except WeatherError as error:
        if "day_first" not in error.settings:
            raise
        if sheet.layout.day_first is not None:
            sheet.keys = replace(sheet.keys, day_first=sheet.layout.day_first)
            sheet.notes.append(
                "Its dates fit both orders, so they were read with the "
                f"{'day' if sheet.layout.day_first else 'month'} first, as in "
                f"{sheet.layout.name}'s files; weather.day_first sets the other order."
            )
            return _read(sheet, times, values, may_be_uneven)
        # A day of 23 or 25 hours fits only the order of day and month that gives its true date.
        fits, fit_a_zone = [], []
        for day_first in (True, False):
            trial = replace(sheet, keys=replace(sheet.keys, day_first=day_first), notes=[])
            try:
                fits.append((_read(trial, times, values, may_be_uneven), trial.notes))
            except WeatherError as other:
                fit_a_zone += [other] if "timezone" in other.settings else []
        if not fits and len(fit_a_zone) == 1:
            raise fit_a_zone[0] from None
        if len(fits) != 1:
            raise
        sheet.notes += fits[0][1]
        return fits[0][0]


def drop_rows_without_time(sheet: Sheet, times: TimeColumns, values: frozenset[int]) -> None:
    """Remove the totals and remarks at the end of a table, and rows with neither time nor value."""
    at = next((times.used[name] for name in ("time", "date", "day") if name in times.used), None)
    if at is None:
        return
    cells = sheet.table.cells
    is_idle = (cells[[at, *values]].to_numpy() == "").all(axis=1)
    for row in range(len(cells) - 1, max(len(cells) - 11, 0), -1):
        if re.search(r"\d|#", cells[at].iloc[row] or cells[times.used.get("hour", at)].iloc[row]):
            break
        is_idle[row] = True
    if is_idle.any() and not is_idle.all():
        first = cells.index[is_idle][0]
        sheet.notes.append(f"Rows with no time, not used: {is_idle.sum():,}, from line {first}.")
        sheet.keep(~is_idle)


def _read(sheet: Sheet, times: TimeColumns, values: frozenset[int], uneven: bool) -> Timeline:
    stated = stated_marks(sheet, times)
    written = written_times(sheet, times.used, stated.before_reading(sheet))
    marks, description = choose_marks(sheet, times, stated, written)
    is_typical = not written.has_year
    if is_typical and not any(note.startswith(UNDATED) for note in sheet.notes):
        year = written.stamps[0].year
        sheet.notes.append(f"It gives no year, so it is read as a typical year, dated {year}.")
    if written.ends is None and (redated := in_one_year(written.stamps)) is not None:
        sheet.notes.append("Its months come from different years, so it is read as a typical year.")
        written, is_typical = replace(written, stamps=redated), True

    has_value = (sheet.table.cells[list(values)].to_numpy() != "").any(axis=1)
    rows = Rows(written, marks, has_value)
    # The length of the step may be all that tells two auctions apart.
    dating = times.positions - {times.used.get("duration")}
    if refusal := several_series(sheet, rows.identity(), dating, values):
        raise refusal
    zone, needs_zone = zone_of(sheet, times, rows)
    if is_typical and written.stamps.tz is None:
        zone = standard_time(zone)
    placed = rows.place(zone)
    _require_fit(sheet, rows, zone, placed, is_assumed=READ_AS_UTC in sheet.notes)

    order = np.flatnonzero(placed.notna())
    order = order[np.argsort(seconds_of(placed[order]), kind="stable")]
    stamps = placed[order]
    require_years(stamps)
    lengths = lengths_given(sheet, times, written, placed)
    if lengths is None:
        lengths = step_lengths(stamps, marks, may_be_uneven=uneven)
    else:
        lengths = lengths[order]
    share = SHARE_OF_STEP[marks]
    starts = stamps - pd.to_timedelta(lengths * share, unit="s")
    if marks == "middle":  # The middle of a quarter of an hour is often written without seconds.
        starts = _snapped(starts)
    _require_no_overlap(starts, lengths, sheet.table.cells.index[order])
    if (lengths != lengths[0]).any():
        sheet.notes.append(f"Its steps last {described(lengths)}; each is weighted by its length.")
    needed = {"timezone": needs_zone, "stamps": stated.marks is None}
    keys = frozenset(key for key, is_needed in needed.items() if is_needed)
    return Timeline(order, starts, lengths, description, is_typical, keys)


def zone_of(sheet: Sheet, times: TimeColumns, rows: Rows) -> tuple[tzinfo, bool]:
    """Return the zone of the rows' stamps, and whether the file leaves it to the user's key."""
    written = rows.written
    has_twin = any(sheet.kind(at) in DATED for at in times.spare)
    if written.stamps.tz is not None:
        _check_key_against_offsets(sheet, times, written, has_twin)
        return UTC, False
    names = (sheet.name(at) for role, at in times.used.items() if role not in ("flag", "zone"))
    in_header = " / ".join(dict.fromkeys(filter(None, map(zone_in, names))))
    if not in_header and _is_utc_beside_local(sheet, times, written):
        sheet.notes.append("Its stamps are in UTC, as its local times in weather.timezone show.")
        return UTC, False
    if has_twin and in_header.upper() in ("UTC", "GMT") and sheet.keys.zone not in (None, UTC):
        sheet.notes.append("weather.timezone is not needed, as a column gives the times in UTC.")
        return UTC, False
    return choose_zone(sheet, [in_header, written.zone, sheet.statements.zone], rows.place)


def _is_utc_beside_local(sheet: Sheet, times: TimeColumns, written: WrittenTimes) -> bool:
    """Return whether another column gives the stamps, taken as UTC, in the user's zone."""
    zone, first = sheet.keys.zone, written.stamps[0]
    if zone is None or written.numbers or not first.tz_localize(UTC).tz_convert(zone).utcoffset():
        return False
    local = first.tz_localize(UTC).tz_convert(zone).tz_localize(None)
    for at in (at for at in times.spare if zone_in(sheet.name(at)).lower() == "local"):
        with suppress(WeatherError):
            twin = parse_stamps(sheet.table.text(at).iloc[:2000], sheet.keys.day_first)[0]
            return bool(local == (twin.tz_convert(zone) if twin.tz else twin).tz_localize(None))
    return False


def _check_key_against_offsets(
    sheet: Sheet, times: TimeColumns, written: WrittenTimes, has_twin: bool
) -> None:
    zone = sheet.keys.zone
    if zone in (None, UTC):
        return
    at = next(times.used[name] for name in ("time", "hour", "date") if name in times.used)
    offset = f"{written.stamps[0].tz_convert(zone):%z}"
    agrees = offset in sheet.table.cells[at].iloc[0].replace(":", "")
    if agrees or has_twin or "timezone" not in sheet.keys.overrule:
        sheet.notes.append("weather.timezone has no effect: its stamps carry their own offset.")
        return
    raise sheet.refusal(
        f"its stamps carry their own offset from UTC, so weather.timezone cannot move them to "
        f"{zone}. Remove the key; if the offsets are wrong, remove them instead.",
        "timezone",
        "UTC",
        "It is undone by",
    )


def _require_fit(
    sheet: Sheet, rows: Rows, zone: tzinfo, placed: pd.DatetimeIndex, *, is_assumed: bool
) -> None:
    """Refuse stamps that are repeated or do not exist in `zone`, and suggest a zone that fits."""
    lines, written = sheet.table.cells.index, rows.written
    is_leap_day = np.asarray(written.stamps.isna())
    is_lost = np.asarray(placed.isna()) & ~is_leap_day
    repeated = placed[placed.duplicated() & placed.notna()]
    may_be_local = is_assumed and not sheet.keys.fill_gaps_hours and written.has_year
    better = None
    if written.stamps.tz is None and (len(repeated) or is_lost.any() or may_be_local):
        better = zone_that_fits(sheet, zone, rows.place_those_with_values)
    settings = {"timezone": better} if better else {}
    if len(repeated):
        raise WeatherError(
            f"{show(repeated.min())} is repeated. Remove the extra row or, if the stamps are local "
            "time with daylight saving, set weather.timezone to the zone's name."
            + (f" {zone_advice(better)}" if better else ""),
            settings=settings,
        )
    if is_lost.all() or ((is_lost & rows.has_value).any() and (better or written.numbers)):
        at = (is_lost & rows.has_value).argmax()
        if better or not rows.is_skipped_by_the_clock(zone)[at]:
            raise WeatherError(rows.why_lost(at, lines[at], zone, better), settings=settings)
    if better and may_be_local:
        raise sheet.refusal(
            f"its stamps skip the hour that the clocks skip in {better}, so they seem to be local "
            "time. If they are UTC and that hour is missing, set weather.timezone to 'UTC'.",
            "timezone",
            better,
            "Otherwise name the zone, as in",
        )
    for is_dropped, reason in [
        (is_leap_day, "29 February, which a typical year lacks"),
        (is_lost, f"the hour that the clocks skip in {zone}"),
    ]:
        if is_dropped.any():
            sheet.notes.append(
                f"Rows for {reason}, not used: {is_dropped.sum():,}, "
                f"from line {lines[is_dropped][0]}."
            )


def _snapped(starts: pd.DatetimeIndex) -> pd.DatetimeIndex:
    nearest = starts.tz_convert("UTC").round("5min").tz_convert(starts.tz)
    is_near = abs(nearest - starts) <= pd.Timedelta(seconds=30)
    return nearest if is_near.all() else starts


def _require_no_overlap(starts: pd.DatetimeIndex, lengths: np.ndarray, lines: pd.Index) -> None:
    if (overlaps := np.diff(seconds_of(starts)) < lengths[:-1]).any():
        at = overlaps.argmax()
        raise WeatherError(
            f"lines {lines[at]} and {lines[at + 1]} overlap at {show(starts[at + 1])}. "
            "Remove one, or keep the rows of one series with weather.rows."
        )
