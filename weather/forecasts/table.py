"""Parse a table of archived forecasts into the standard names and units."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from weather.clock import HOUR, SHARE_OF_STEP, Marks, show, step_of
from weather.errors import Problems, WeatherError
from weather.parsing.file import File
from weather.parsing.numbers import parse_numbers
from weather.parsing.table import LONGEST_NAME
from weather.reading import FACTORS
from weather.site import Site
from weather.table_keys import TableKeys
from weather.tables.clock_words import spaced, without_clock_words
from weather.tables.content import DATED
from weather.tables.marks import choose_marks, stated_marks
from weather.tables.placing import Rows
from weather.tables.quantities import (
    names_quantity,
    quantity_columns,
    read_quantities,
    unmatched_keys,
)
from weather.tables.series import several_series
from weather.tables.sheet import Sheet, open_sheet
from weather.tables.steps import seconds_of
from weather.tables.time_columns import TimeColumns, time_columns
from weather.tables.timeline import drop_rows_without_time, zone_of
from weather.tables.written_times import WrittenTimes, written_times

_LEVELS = ["issue_time", "valid_time"]
_NAMES = {
    "issue_time": r"issued?|init|run|reference|ref|origin|base|creat|publish|made|available|as ?of",
    "valid_time": r"valid|target|delivery",
    "lead_hours": r"lead|horizon|step|ahead|fxx|fhr|^f(?:orecast|cst)? ?hours?\b",
}
_LEAD_UNITS = {r"min(?:ute)?s?": 1 / 60, r"d|days?": 24, r"s|sec(?:ond)?s?": 1 / 3600}
_LONGEST_LEAD_HOURS = 24 * 400
_MOST_GAPS = 0.05
"""The share of the intervals between rows that may be gaps, and not longer steps."""
_FORECAST = re.compile(r"(?i)(?<![a-z])(?:forecast(?:ed)?|fcst|predicted)(?![a-z])")


@dataclass(frozen=True)
class ForecastTable:
    """The forecasts in one file, as it gives them."""

    data: pd.DataFrame
    """Floats in the names and units of `weather.reading`, with NaN for blanks. The index holds the
    issue time and the valid time in UTC, the latter at the start of its step."""
    site: Site | None
    """The location that the file states, if any."""
    preamble: str
    """The text around the table."""


def read_forecast_table(file: File, keys: TableKeys, notes: list[str]) -> ForecastTable | None:
    """Read a file as a table of forecasts, or return None if it is no such table."""
    own_notes: list[str] = []
    sheet = open_sheet(file, keys, lambda name: names_quantity(_FORECAST.sub("", name)), own_notes)
    if sheet is None:
        return None
    found = _time_positions(sheet)
    if sheet.unmatched:
        raise WeatherError(*sheet.unmatched.values())
    if not found:
        return None
    # A word such as "forecast" in "wind forecast" says nothing about the quantity.
    bare = {name: _FORECAST.sub("", name) for name in sheet.table.names if _FORECAST.search(name)}
    sheet.layout = replace(sheet.layout, headers={**bare, **sheet.layout.headers})
    issue = _issue_columns(sheet, found)
    valid = _valid_columns(sheet, found)
    leave = frozenset(found.values()) | valid.positions
    columns = quantity_columns(sheet, leave)
    _refuse_unread_technology(sheet, columns, leave)
    if unmatched := unmatched_keys(sheet, columns):
        raise WeatherError(*unmatched.values())
    drop_rows_without_time(sheet, issue, frozenset(columns.values()))

    problems, step = Problems(), HOUR
    with problems.gather():
        index, step = _index(sheet, issue, valid, found)
        pairs = pd.factorize(seconds_of(index.get_level_values(0)))[0] * 10**11
        pairs += seconds_of(index.get_level_values(1))
        if refusal := several_series(sheet, pairs, leave, frozenset(columns.values())):
            raise refusal
    with problems.gather():
        values, _ = read_quantities(sheet, columns, step / HOUR)
    problems.raise_any()
    if _has_longer_steps(index, step):
        _refuse_totals(sheet, columns, values, step)
    notes += own_notes
    return ForecastTable(values.set_axis(index), sheet.site, sheet.statements.text)


def _time_positions(sheet: Sheet) -> dict[str, int]:
    """Return the columns of issue times, and of valid times or leads. Empty if there are none."""
    found = {name: at for name, at in sheet.named.items() if name in _NAMES}
    # The time at which a forecast became available is preferred to the start of its run.
    for role, words in [("issue_time", "available|publish|issued?"), *_NAMES.items()]:
        for at in (at for at in sheet.positions if at not in sheet.named.values()):
            name = spaced(sheet.name(at)[:LONGEST_NAME]).lower().replace("_", " ")
            is_dated = sheet.kind(at) in DATED or bool(re.match(r"\d{9}", _first(sheet, at)))
            fits = is_dated != (role == "lead_hours") and re.search(r"\d", _first(sheet, at))
            if fits and re.search(rf"(?<![a-z])(?:{words})", name) and at not in found.values():
                found.setdefault(role, at)
    if "lead_hours" in sheet.named and "valid_time" not in sheet.named:
        found.pop("valid_time", None)
    dated = [at for at in sheet.positions if sheet.kind(at) in DATED and at not in found.values()]
    if "issue_time" not in found and (len(dated) > 1 or (dated and found)):
        at = min(dated, key=lambda at: sheet.table.cells[at].nunique())
        raise sheet.refusal(
            f"no column is named as the time of issue. {sheet.columns_found()}",
            "columns",
            {"issue_time": sheet.label(at)},
            "Name the one that says when each forecast became available, as in",
        )
    return found if "issue_time" in found else {}


def _issue_columns(sheet: Sheet, found: dict[str, int]) -> TimeColumns:
    """Return the columns of the issue time, and add the other times of the run to `found`."""
    used = {"time": found["issue_time"]}
    for at in (at for at in sheet.positions if at not in found.values()):
        name = spaced(sheet.name(at)[:LONGEST_NAME]).lower().replace("_", " ")
        if re.search(rf"(?<![a-z])(?:{_NAMES['issue_time']}|cycle)", name):
            is_hour = sheet.kind(at) in ("number", "clock") and re.search("hour|time|cycle", name)
            if is_hour and sheet.kind(found["issue_time"]) == "date":
                used = {"date": found["issue_time"], "hour": at}
                found["issue_hour"] = at
            elif sheet.kind(at) in DATED:
                is_run = re.search("init|run|ref|base|origin", name) and "run" not in found
                found["run" if is_run else name] = at  # A lead counts from the start of the run.
    return TimeColumns(used)


def _first(sheet: Sheet, at: int) -> str:
    return str(sheet.table.cells[at].iloc[0])


def _valid_columns(sheet: Sheet, found: dict[str, int]) -> TimeColumns:
    """Return the columns that give the valid time. There are none if only the lead gives it."""
    if "valid_time" in found and sheet.kind(found["valid_time"]) != "date":
        return TimeColumns({"time": found["valid_time"]})
    leave = frozenset(at for role, at in found.items() if role != "valid_time")
    others = time_columns(sheet, leave)
    if "lead_hours" not in sheet.named and others.used.keys() & {"time", "date", "day"}:
        return others
    if "lead_hours" in found and "hour" not in others.used:
        return TimeColumns({}, others.positions)
    raise WeatherError(
        f"it has issue times, but no clear valid times or leads. {sheet.columns_found()} "
        "Name a column under 'valid_time' or 'lead_hours' in weather.columns."
    )


def _refuse_unread_technology(sheet: Sheet, columns: dict[str, int], leave: frozenset[int]) -> None:
    """Refuse an unknown column of wind or sun, which climatology would silently replace."""
    hints = {"wind": ("wind", "wind"), "solar": ("solar|pv|ghi", "solar|ghi|dni|poa")}
    for at in (at for at in sheet.positions if at not in leave and at not in columns.values()):
        name = sheet.name(at)
        for column, (words, read) in hints.items():
            is_read = any(re.match(read, known) for known in columns)
            if re.search(words, name.lower()) and not is_read and not sheet.named.keys() & FACTORS:
                raise sheet.refusal(
                    f"the column {name!r} is unknown. Remove it, and climatology is used instead;",
                    "columns",
                    {column: sheet.label(at)},
                    "or, if it holds capacity factors, set",
                )


def _index(
    sheet: Sheet, issue: TimeColumns, valid: TimeColumns, found: dict[str, int]
) -> tuple[pd.MultiIndex, pd.Timedelta]:
    """Return the issue time and the start of each row's step, and the length of the steps."""
    issued = _in_utc(sheet, issue, written_times(sheet, issue.used, "start"))
    if valid.used:
        stated = stated_marks(sheet, valid)
        written = written_times(sheet, valid.used, stated.before_reading(sheet))
        stamps = _in_utc(sheet, valid, written)
    else:
        run = TimeColumns({"time": found["run"]}) if "run" in found else issue
        start = _in_utc(sheet, run, written_times(sheet, run.used, "start"))
        stamps = start + _leads(sheet, found["lead_hours"])
        stated, written = stated_marks(sheet, valid), WrittenTimes(stamps)
    is_foreign = any(sheet.name(at).lower() != "valid_time" for at in valid.used.values())
    marks: Marks = choose_marks(sheet, valid, stated, written, hints=is_foreign)[0]
    step = min(step_of(stamps.unique().sort_values()), HOUR)
    starts = stamps - step * SHARE_OF_STEP[marks]
    return pd.MultiIndex.from_arrays([issued, starts], names=_LEVELS), step


def _has_longer_steps(index: pd.MultiIndex, step: pd.Timedelta) -> bool:
    """Return whether more of a forecast's rows lie over `step` apart than a few gaps explain."""
    times = index.to_frame(index=False).sort_values(_LEVELS)
    intervals = times.groupby("issue_time")["valid_time"].diff().dropna()
    return bool((intervals > step).mean() > _MOST_GAPS)


def _refuse_totals(
    sheet: Sheet, columns: dict[str, int], values: pd.DataFrame, step: pd.Timedelta
) -> None:
    """Refuse a column in a unit of energy, whose values depend on the length of their steps."""
    doubled, _ = read_quantities(replace(sheet, notes=[]), columns, 2 * step / HOUR)
    if column := next((name for name in values if not values[name].equals(doubled[name])), None):
        raise WeatherError(
            f"{column} is a total over each step, and its steps differ in length or last over an "
            "hour. Divide each value by the hours of its step, and give the unit as MW or W/m2."
        )


def _in_utc(sheet: Sheet, times: TimeColumns, written: WrittenTimes) -> pd.DatetimeIndex:
    """Return stamps in UTC. Rows share times, so their order cannot settle a repeated hour."""
    rows = len(written.stamps)
    first, second = (
        Rows(replace(written, is_first=np.full(rows, is_first)), "start", np.ones(rows, bool))
        for is_first in (True, False)
    )
    zone, _ = zone_of(sheet, times, first)
    placed = first.place(zone)
    if (unclear := np.asarray(placed != second.place(zone))).any():
        raise WeatherError(
            f"{show(written.stamps[unclear][0])} falls in a change of the clocks in {zone}. "
            "Write the stamps in UTC with a Z, or with their offsets."
        )
    return placed.tz_convert("UTC")


def _leads(sheet: Sheet, at: int) -> pd.TimedeltaIndex:
    """Read leads: numbers in the header's unit or in hours, or durations such as "06:00"."""
    cells = sheet.table.text(at)
    if sheet.kind(at) == "number":
        name = without_clock_words(sheet.name(at)[:LONGEST_NAME]).lower().replace("_", " ")
        sizes = (size for unit, size in _LEAD_UNITS.items() if re.search(rf"\b(?:{unit})\b", name))
        if (size := next(sizes, None)) is None and not re.search(r"\bh(?:ou)?r?s?\b|f[hx]", name):
            sheet.notes.append(f"{sheet.name(at)!r} states no unit, and was read in hours.")
        hours = parse_numbers(cells).to_numpy() * (size or 1)
    else:
        text = cells.str[:40].str.lstrip("+").str.replace(r"^(\d+:\d\d)$", r"\1:00", regex=True)
        text = text.where(text.str.contains(r"^[^\d]{0,2}\d{1,6}(?!\d)[^\d]"), "")
        hours = (pd.to_timedelta(text, errors="coerce") / HOUR).to_numpy()
    if (bad := ~(np.abs(hours) <= _LONGEST_LEAD_HOURS)).any():
        raise WeatherError(
            f"line {cells.index[bad][0]} has {cells[bad].iloc[0]!r:.40} under {cells.name!r:.60}, "
            "which is not a lead in hours. Correct it, or give its unit in the header."
        )
    return pd.to_timedelta(hours, unit="h").round("s")
