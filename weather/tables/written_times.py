"""Combine the cells of a table's time columns into the times that the file writes."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from weather import typical
from weather.clock import DAY, HOUR, Marks
from weather.errors import WeatherError
from weather.parsing.numbers import parse_numbers
from weather.parsing.stamps import parse_stamps, stamps_from_parts
from weather.tables.content import CLOCK, DASH, DATE, YEARLESS
from weather.tables.numbering import Numbers, read_numbers
from weather.tables.row_zones import row_offsets, take_zone_labels
from weather.tables.sheet import Sheet
from weather.tables.undated import undated_stamps

_RANGE = re.compile(rf"(.*?{DATE}.*?)(?:{DASH}|\s*/\s*)({DATE}.*)", re.IGNORECASE)
_RANGE_IN_A_DAY = re.compile(rf"(.*{DATE}[ t]+)({CLOCK}){DASH}({CLOCK})", re.IGNORECASE)
_CLOCK_RANGE = re.compile(rf"({CLOCK}|\d\d?)h?{DASH}({CLOCK}|\d\d?)h?", re.IGNORECASE)
_MIDNIGHT = r"(?i)[T ](?:0?0:00(?::00(?:\.0+)?)?(?:Z|[+-][\d:]+)?|12:00(?::00)? ?am)$"
_OWN_OFFSET = re.compile(r"\d:\d\d ?[+-]\d{4}(?: UTC)?$|\d:\d\d ?(?:Z|\+\d\d:\d\d)$")
_SECOND = pd.Timedelta(seconds=1)
_MONTHS = {f"{pd.Timestamp(2001, n, 1).month_name():.3}".lower(): str(n) for n in range(1, 13)}


@dataclass(frozen=True)
class WrittenTimes:
    """The time of each row, before its time zone and the length of its step are known."""

    stamps: pd.DatetimeIndex
    """In UTC if the cells carry offsets, and otherwise naive. With `numbers`, only the date."""
    ends: pd.DatetimeIndex | None = None
    """The end of each step, if the file gives it. `stamps` are then the starts."""
    numbers: Numbers | None = None
    """The place of each row in its day, if the file numbers its hours or periods."""
    zone: str = ""
    """The words for a time zone that the cells hold."""
    is_first: np.ndarray | None = None
    """Whether each row is in the first of two hours with one name, if the file says so."""
    runs_to_24: bool = False
    """Whether the day's last stamp is 24:00 and none is 00:00, as when stamps mark the end."""
    has_year: bool = True


def written_times(sheet: Sheet, used: dict[str, int], marks: Marks | None) -> WrittenTimes:
    """Read the times in the columns `used`. `marks` is what the stamps are known to label."""
    text = {name: sheet.table.text(at) for name, at in used.items()}
    # Stamps that carry their own offset need no column of zones, whatever that column holds.
    if "time" in text and _OWN_OFFSET.search(text["time"].iloc[0][:100]):
        text.pop("zone", None)
    offsets = row_offsets(text.get("zone"))
    words, is_first = ("", None) if offsets is not None else take_zone_labels(text)
    day_first = sheet.keys.day_first
    if "time" in text:
        times = _from_stamps(sheet, used, text, day_first)
    elif "month" in text and not text.keys() & {"date", "day"}:
        raise WeatherError(
            f"it has months, but no days. {sheet.columns_found()} Get hourly data, or "
            "name the columns under 'day' and 'hour' in weather.columns."
        )
    elif text.keys() & {"date", "day"}:
        times = _from_days(sheet, used, text, day_first, marks)
    elif text.keys() >= {"year", "hour"} and text["year"].nunique() > 1:
        hours = parse_numbers(text["hour"])
        days = ((hours - hours.min()) // 24 + 1).astype(str).rename(text["hour"].name)
        times = _from_days(sheet, used, text | {"day": days}, day_first, marks)
    else:
        times = WrittenTimes(undated_stamps(sheet, used, marks), has_year=False)
    if offsets is not None and times.stamps.tz is None:
        return _in_utc(times, offsets)
    return replace(times, zone=words, is_first=is_first)


def _in_utc(times: WrittenTimes, offsets: pd.TimedeltaIndex) -> WrittenTimes:
    stamps, ends = times.stamps, times.ends
    if times.numbers:
        stamps = stamps + pd.to_timedelta(times.numbers.minutes, unit="min")
        ends = stamps + pd.to_timedelta(times.numbers.lengths, unit="min")
    starts = (stamps - offsets).tz_localize("UTC")
    if ends is None:
        return replace(times, stamps=starts)
    # The end of a step may be written with the next offset, so only its minutes are kept.
    return WrittenTimes(starts, starts + (ends - stamps - _SECOND) % HOUR + _SECOND)


def _from_stamps(
    sheet: Sheet, used: dict[str, int], text: dict[str, pd.Series], day_first: bool | None
) -> WrittenTimes:
    cells, ends, kind = text["time"], text.get("end"), sheet.kind(used["time"])
    has_year = kind != "yearless"
    if kind == "range":
        cells, ends = _split(cells, _split_range)
    elif not has_year:
        cells = cells.str.replace(f"(?i){YEARLESS}", rf"\1 {typical.YEAR} \2", regex=True)
        ends = None
    if ends is None:
        return _with_midnights(parse_stamps(cells, day_first), cells, has_year)
    # Starts and ends are parsed together, so that they take one order of day and month.
    both = parse_stamps(pd.concat([cells, ends]), day_first)
    return _with_ends(both[: len(cells)], both[len(cells) :], has_year)


def _with_ends(starts: pd.DatetimeIndex, ends: pd.DatetimeIndex, has_year: bool) -> WrittenTimes:
    ends = ends.where(ends > starts - 2 * HOUR, ends + DAY)  # "23:00 - 00:00" ends a day later.
    return WrittenTimes(starts, ends, has_year=has_year)


def _split(
    cells: pd.Series, split: Callable[[str], tuple[str, str] | None]
) -> tuple[pd.Series, pd.Series]:
    """Return the starts and ends of ranges. A cell that is no range is left for the parser."""
    pairs = [split(cell[:100]) or (cell, cell) for cell in cells]
    both = pd.DataFrame(pairs, index=cells.index, dtype=object)
    return both[0], both[1]


def _split_range(cell: str) -> tuple[str, str] | None:
    if found := _RANGE.fullmatch(cell):
        return found[1], found[2]
    found = _RANGE_IN_A_DAY.fullmatch(cell)
    return (found[1] + found[2], found[1] + found[3]) if found else None


def _split_clock_range(cell: str) -> tuple[str, str] | None:
    found = _CLOCK_RANGE.fullmatch(cell)
    return (found[1], found[2]) if found else None


def _from_days(
    sheet: Sheet,
    used: dict[str, int],
    text: dict[str, pd.Series],
    day_first: bool | None,
    marks: Marks | None,
) -> WrittenTimes:
    """Read a date, or a year, month and day, together with a time of day or a number."""
    if "month" in text and text["month"].str.fullmatch(r"(?:19|20)\d\d-?[01]\d").all():
        text = text | {"year": text["month"].str[:4], "month": text["month"].str[-2:]}
    has_year = bool(text.keys() & {"date", "year"})
    if "date" in text and not text.keys() & {"hour", "period"}:
        return WrittenTimes(parse_stamps(text["date"], day_first))
    if not text.keys() & {"hour", "period"}:
        raise WeatherError(
            f"it has days, but no hours. {sheet.columns_found()} Get hourly data, or name the "
            "column of hours under 'hour' in weather.columns."
        )
    if "date" in text:
        # A spreadsheet with merged cells gives the date only on each day's first row.
        dates = text["date"].mask(text["date"] == "").ffill().fillna("")
        days = parse_stamps(dates.str.replace(_MIDNIGHT, "", regex=True), day_first)
    else:
        days = _days_from_parts(text)
        may_be_of_month = "day" in used and not re.search("(?i)doy|year", sheet.name(used["day"]))
        if "month" not in text and may_be_of_month and (days.month == 1).all():
            sheet.notes.append(
                f"It has no column of months, so {sheet.name(used['day'])!r:.60} was read as the "
                "day of the year, in January; weather.columns can name a 'month'."
            )
    kind = sheet.kind(used["hour"]) if "hour" in used else "number"
    if kind not in ("clock", "clock range") and (numbers := read_numbers(sheet, text, days, marks)):
        return WrittenTimes(days, numbers=numbers, has_year=has_year)

    clock, ends = text["hour"], None
    if kind == "clock range":
        clock, ends = _split(clock, _split_clock_range)
    elif kind == "number":
        clock = _clock_from_numbers(clock, text.get("minute"))
    stamps = _on(days, clock)
    if "period" in text and kind == "clock" and marks == "end" and not stamps.minute.any():
        hours = pd.Series((stamps - days) // HOUR, clock.index).astype(str)
        numbers = read_numbers(sheet, text | {"hour": hours}, days, marks)
        return WrittenTimes(days, numbers=numbers) if numbers else WrittenTimes(stamps)
    if ends is not None:
        return _with_ends(stamps, _on(days, ends), has_year)
    return _with_midnights(stamps, clock, has_year)


def _days_from_parts(text: dict[str, pd.Series]) -> pd.DatetimeIndex:
    if "month" in text:
        text = text | {"month": text["month"].map(lambda cell: _MONTHS.get(cell[:3].lower(), cell))}
    parts = {name: parse_numbers(text[name]) for name in text.keys() & {"year", "month", "day"}}
    day, zero = parts["day"], parts["day"] * 0
    is_leap = "month" in parts and ((parts["month"] == 2) & (day == 29)).any()
    year = typical.YEAR + (2 if is_leap or day.max() == 366 else 0)
    parts = {"year": zero + year, "hour": zero} | parts
    if "month" in parts:
        return stamps_from_parts(parts)
    if "year" in text and day.max() <= 31 and len(day) > 31 * 24:
        raise WeatherError("it has days, but no months. Name their column in weather.columns.")
    is_a_day = day.between(1, 366) & (day % 1 == 0)
    new_year = stamps_from_parts(parts | {"month": zero + 1, "day": is_a_day.astype(float)})
    return new_year + pd.to_timedelta(day.to_numpy() - 1, unit="D")


def _clock_from_numbers(hours: pd.Series, minutes: pd.Series | None) -> pd.Series:
    """Write hours such as 7, 7.5 or 730, and any minutes, as times of day."""
    numbers = parse_numbers(hours)
    if numbers.max() > 25:
        seconds = 3600 * (numbers // 100) + 60 * (numbers % 100).where(numbers % 100 < 60)
    else:
        seconds = 3600 * numbers
    if minutes is not None:
        past = parse_numbers(minutes)
        if numbers.min() >= 1 and ((numbers == 24) & (past > 0)).any():
            seconds -= 3600  # The hours are numbered from 1, and the minutes count within each.
        seconds += 60 * past.where(past.between(0, 60))
    whole = seconds.where(seconds.between(0, 90_000)).round()
    spelled = {
        s: f"{s // 3600:.0f}:{s // 60 % 60:02.0f}:{s % 60:02.0f}" for s in whole.dropna().unique()
    }
    return whole.map(spelled).astype(object).where(whole.notna(), "hour " + hours)


def _on(days: pd.DatetimeIndex, clock: pd.Series) -> pd.DatetimeIndex:
    """Return the times of day `clock` on `days`. Each distinct time is parsed once."""
    distinct = clock[~clock.duplicated()]
    full = "2001-01-01 " + distinct.str.replace(r"^(\d\d?)$", r"\1:00", regex=True)
    try:
        parsed = parse_stamps(full)
    except WeatherError as error:
        raise WeatherError(str(error).replace("2001-01-01 ", "").replace("'hour ", "'")) from None
    since = (parsed.tz_localize(None) - pd.Timestamp("2001-01-01")).to_numpy()
    stamps = days.tz_localize(None) + since[pd.factorize(clock)[0]]
    return stamps.tz_localize(parsed.tz)


def _with_midnights(stamps: pd.DatetimeIndex, cells: pd.Series, has_year: bool) -> WrittenTimes:
    """Find whether each day ends at 24:00, which a spreadsheet shows as 0:00 of the same date."""
    is_midnight = np.asarray(stamps == stamps.normalize())
    if not is_midnight.any():
        return WrittenTimes(stamps, has_year=has_year)
    before = pd.Series(stamps.where(~is_midnight)).ffill()[is_midnight] - stamps[is_midnight]
    if before.between(23 * HOUR, DAY).all():
        return WrittenTimes(
            stamps + DAY * is_midnight.astype(int), runs_to_24=True, has_year=has_year
        )
    runs_to_24 = cells[is_midnight].str.contains(r"(?:^|[ T])24(?::?00|$)").all()
    return WrittenTimes(stamps, runs_to_24=bool(runs_to_24), has_year=has_year)
