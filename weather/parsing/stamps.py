"""Parse dates and times in the many formats that people and spreadsheets write."""

import re

import numpy as np
import pandas as pd

from weather.errors import WeatherError
from weather.limits import FIRST_YEAR, LAST_YEAR, require_years

_STAMP = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?(?P<date>.+?)"
    r"(?:(?:,? +(?:at +)?|[t_])(?P<hour>\d\d?)(?:[:.h](?P<minute>\d\d)(?:[:.](?P<second>\d\d)"
    r"(?:[.,]\d+)?)?|(?= ?[ap]\.?m)|(?<=t\d\d))(?: ?(?P<half>[ap])\.?m\.?)?"
    r"(?: ?(?P<zone>(?:utc|gmt)?[+-]\d\d?(?::?\d\d)?|z|utc|gmt))?)?"
)
_COMPACT = r"^((?:19|20)\d\d)([01]\d)([0-3]\d)[ t:_]?([0-2]\d):?(\d\d)?:?(?:\d\d)?(z?)$"
_ISO = re.compile(
    r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d)?(?P<zone>Z|[+-](?:0\d|1[0-4]):(?:[03]0|45))?"
)
_SERIAL = r"\d{5,6}(?:[.,]\d+)?|\d{9,10}(?:\.0+)?|\d{12,13}"  # Excel days, Unix s or Unix ms
_WHOLE_DATE = r"\d+[-/.]\w+[-/.]\d+"
_RESPELLINGS = [
    (r"^(\d{8}) (\d:\d\d)", r"\1 0\2"),
    (rf"^({_WHOLE_DATE}) (\d\d?)$", r"\1 \2:00"),
    (rf"^({_WHOLE_DATE}) (\d\d)(\d\d)$", r"\1 \2:\3"),
    (rf"^(\d\d?:[\d:]+),? ({_WHOLE_DATE})$", r"\2 \1"),
]
_DAY_FIRST = ("%d %m %Y", "%d %m %y")
_MONTH_FIRST = ("%m %d %Y", "%m %d %y")
_OTHER_ORDERS = ("%Y %m %d", "%Y%m%d", "%d %b %Y", "%d %b %y", "%b %d %Y", "%Y %b %d", "%b %d %y")
_EXCEL_DAYS = (14_000, 110_000)  # 1938 to 2201
_LONGEST = 100
_MANY = 2000
_DATE_THEN_TIME = re.compile(r"(\d{1,4}[-/.]\w{1,9}[-/.]\d{1,4})[ T](\d\d?:\d\d.{0,40})")


def parse_stamps(cells: pd.Series, day_first: bool | None = None) -> pd.DatetimeIndex:
    """Parse timestamps: in UTC if they carry offsets, and otherwise naive."""
    stamps = _from_iso(cells)
    if stamps is None and len(cells) > _MANY:
        stamps = _from_distinct_parts(cells, day_first)
    if stamps is None:
        _refuse(cells, cells.str.len() > _LONGEST)
        text = cells.str.replace(r"\s+", " ", regex=True).str.strip("'=\" ").str.lower()
        for written, usual in _RESPELLINGS:
            text = text.str.replace(written, usual, regex=True)
        text = text.str.replace(_COMPACT, _spell_out, regex=True)
        if len(text) and text.str.fullmatch(_SERIAL).all():
            stamps = _from_numbers(text.str.replace(",", ".").astype(float))
        else:
            stamps = _from_text(text, cells, day_first)
    if (outside := (stamps.year < FIRST_YEAR) | (stamps.year > LAST_YEAR)).any():
        line, cell = cells.index[outside.argmax()], cells.iloc[outside.argmax()]
        raise WeatherError(
            f"line {line} has {cell!r}, outside the years {FIRST_YEAR} to {LAST_YEAR}. "
            "Correct it, writing the year in full."
        )
    require_years(stamps)
    return _rounded(stamps)


def _rounded(stamps: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Round away a clock's jitter, but keep seconds that tell two stamps apart or halve a step."""
    seconds, minutes = stamps.round("s"), stamps.round("min")
    if seconds.equals(minutes):
        return minutes
    halves_a_step = (seconds.second == 30).mean() > 0.9
    return seconds if halves_a_step or minutes.nunique() < seconds.nunique() else minutes


def _from_distinct_parts(cells: pd.Series, day_first: bool | None) -> pd.DatetimeIndex | None:
    """Parse each distinct date and time of day once. Return None if the cells do not split so."""
    parts = [_DATE_THEN_TIME.fullmatch(cell) for cell in cells]
    if not all(parts):
        return None
    (days, dates), (clocks, times) = (
        pd.factorize(np.array([part[group] for part in parts if part], dtype=object))
        for group in (1, 2)
    )
    if len(times) > len(cells) / 2 or len(dates) > len(cells) / 2:
        return None
    try:
        by_day = parse_stamps(pd.Series(dates, dtype=object), day_first)
        by_clock = parse_stamps("2001-01-01 " + pd.Series(times, dtype=object))
    except WeatherError:  # The slower way names the line.
        return None
    since = by_clock.tz_localize(None) - pd.Timestamp("2001-01-01")
    return (by_day[days] + since[clocks]).tz_localize(by_clock.tz)


def stamps_from_parts(parts: dict[str, pd.Series]) -> pd.DatetimeIndex:
    """Build timestamps from numeric columns named year, month, day, hour and optionally minute."""
    table = pd.DataFrame(parts)
    known = table["year"].between(FIRST_YEAR, LAST_YEAR) & table["month"].between(1, 12)
    known &= table["day"].between(1, 31) & table["hour"].between(0, 24)
    known &= table.get("minute", table["hour"]).between(0, 60)
    known &= (table[["year", "month", "day"]] % 1 == 0).all(axis=1)
    stamps = pd.to_datetime(table[known], errors="coerce").reindex(table.index)
    if stamps.isna().any():
        raise WeatherError(f"line {stamps.isna().idxmax()} has no valid date and hour. Correct it.")
    require_years(pd.DatetimeIndex(stamps))
    return _rounded(pd.DatetimeIndex(stamps))


def _from_iso(cells: pd.Series) -> pd.DatetimeIndex | None:
    """Parse uniform ISO 8601 timestamps, which is ten times as fast. Return None for others."""
    first = _ISO.fullmatch(cells.iloc[0]) if len(cells) else None
    if not first or len(set(map(len, cells))) > 1:
        return None
    try:
        return pd.DatetimeIndex(pd.to_datetime(cells, format="ISO8601", utc=bool(first["zone"])))
    except ValueError:
        return None


def _spell_out(compact: re.Match[str]) -> str:
    year, month, day, hour, minute, zone = compact.groups()
    return f"{year}-{month}-{day} {hour}:{minute or '00'}{zone}"


def _from_numbers(values: pd.Series) -> pd.DatetimeIndex:
    if values.between(*_EXCEL_DAYS).all():
        return pd.DatetimeIndex(pd.to_datetime(values, unit="D", origin="1899-12-30"))
    seconds = values / 1000 if values.max() > 1e11 else values
    _refuse(values.astype(str), ~seconds.between(1e8, 7e9))
    return pd.DatetimeIndex(pd.to_datetime(seconds, unit="s", utc=True))


def _from_text(text: pd.Series, cells: pd.Series, day_first: bool | None) -> pd.DatetimeIndex:
    parts = text.str.extract(f"^{_STAMP.pattern}$")
    hour, minute, second = (parts[name].astype(float).fillna(0) for name in list(parts)[1:4])
    _refuse(cells, parts["date"].isna() | (hour > 24) | (minute > 59) | (second > 60))
    _refuse(cells, (parts["half"] == "a") & (hour > 12))
    hour = hour.where(parts["half"].isna(), hour % 12 + 12 * (parts["half"] == "p"))
    time = pd.to_timedelta(hour * 3600 + minute * 60 + second, unit="s")
    stamps = pd.DatetimeIndex(_dates(parts["date"], cells, day_first) + time)

    zones = parts["zone"]
    if zones.isna().all():
        return stamps
    if zones.isna().any():
        raise WeatherError(
            f"line {zones.isna().idxmax()} has no UTC offset, while other stamps have one. "
            "Write every stamp the same way."
        )
    minutes = zones.map({zone: _offset_minutes(zone) for zone in zones.unique()}).to_numpy(float)
    _refuse(cells, (np.abs(minutes) > 14 * 60) | (minutes % 15 != 0))
    return (stamps - pd.to_timedelta(minutes, unit="min")).tz_localize("UTC")


def _offset_minutes(zone: str) -> int:
    offset = re.search(r"([+-])(\d\d?):?(\d\d)?$", zone)
    return int(offset[1] + "1") * (int(offset[2]) * 60 + int(offset[3] or 0)) if offset else 0


def _dates(text: pd.Series, cells: pd.Series, day_first: bool | None) -> pd.Series:
    """Parse dates in the one order of day, month and year that fits the whole column."""
    written = pd.Series(text.unique(), dtype=object)
    words = written.str.replace(r"(?<=\d)(st|nd|rd|th)\b|(?<=\b[a-z]{3})[a-z]+", "", regex=True)
    words = words.str.replace(r"[-/., ]+", " ", regex=True).str.strip()
    if day_first is None and written.str.fullmatch(r"\d\d?\.\d\d?\.\d{4}").all():
        day_first = True  # Dates written with dots put the day first.
    orders = {True: _DAY_FIRST, False: _MONTH_FIRST, None: _DAY_FIRST + _MONTH_FIRST}[day_first]
    orders += (*_OTHER_ORDERS, *(["%y %m %d"] if day_first is None else []))

    tries = [pd.to_datetime(words, format=order, errors="coerce") for order in orders]
    fits = [dates for dates in tries if dates.notna().all()]
    if not fits:
        closest = max(tries, key=lambda dates: dates.count())
        _refuse(cells, text.isin(written[closest.isna()]))
    # Weather data have consecutive days, whereas the wrong order makes the dates jump by months.
    jumps = [int((dates.diff().abs() > pd.Timedelta(days=1)).sum()) for dates in fits]
    best, *ties = (dates for dates, n in zip(fits, jumps, strict=True) if n == min(jumps))
    if any(not tie.equals(best) for tie in ties):
        raise WeatherError(
            f"the date {written[0]!r} could have its day or its month first. "
            "Set weather.day_first to true or false.",
            settings={"day_first": True},
        )
    return text.map(pd.Series(best.to_numpy(), index=written))


def _refuse(cells: pd.Series, bad: pd.Series | np.ndarray) -> None:
    if bad.any():
        line, cell = cells.index[np.argmax(bad)], cells.iloc[np.argmax(bad)]
        raise WeatherError(
            f"line {line} has {cell[:40]!r} where a date and time belong. Write every stamp "
            "the same way, such as 2019-12-31 23:00, and give a zone's name in weather.timezone."
        )
