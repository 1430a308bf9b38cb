"""Choose the columns that date a table's rows, by their content first and their names second."""

import re
from dataclasses import dataclass

from weather.errors import WeatherError
from weather.parsing.table import normalise_name
from weather.table_keys import TIME_NAMES
from weather.tables.clock_words import marks_in, spaced, zone_in, zones_meant
from weather.tables.content import DATED
from weather.tables.date_parts import date_parts
from weather.tables.names import TIME_COLUMNS
from weather.tables.sheet import Sheet

_NOT_THE_STEP = re.compile(
    r"creat|updat|publi|modif|chang|issue|retriev|download|export|load_?(?:time|date)|revis"
)
_FLAG = re.compile(r"repeated_?hour(?:_?flag)?|dst(?:_?flag)?|is_?dst|daylight_saving\w*")
_ZONE_COLUMN = re.compile(r"(?:time_?zone|zeitzone|tz|(?:utc|gmt|tz)_offset)(?:_\w+)?|offset")
_EXCEL_OR_UNIX = re.compile(r"[2-6]\d{4}[.,]\d+|[1-9]\d{8,9}(?:000)?(?:\.0+)?")


@dataclass(frozen=True)
class TimeColumns:
    """The positions of a table's time columns."""

    used: dict[str, int]
    """The columns to read, by the names of `TIME_NAMES`, "duration", "flag" and "zone"."""
    spare: frozenset[int] = frozenset()
    """The columns that give the same times in another way, such as local time beside UTC."""

    @property
    def positions(self) -> frozenset[int]:
        """The positions of all the columns that hold times."""
        return self.spare | set(self.used.values())


def time_columns(sheet: Sheet, leave: frozenset[int] = frozenset()) -> TimeColumns:
    """Return the columns that date each row. A table without dates has no "time", "date" or "day".

    Args:
        sheet: The table.
        leave: The positions of columns that hold something else, such as a forecast's issue time.
    """
    has_other_times = bool(leave)
    leave |= {at for name, at in sheet.named.items() if name not in TIME_NAMES}
    roles: dict[str, list[int]] = {}
    for at in sorted(set(sheet.positions) - leave, key=lambda at: _rank(sheet, at)):
        if role := _role(sheet, at):
            roles.setdefault(role, []).append(at)
    if not has_other_times and not roles.keys() & {"time", "date", "month"}:
        _add_date_parts(roles, date_parts(sheet, set(sheet.positions) - leave))
    if len(roles.get("time", ())) > 1:  # A stamp that rows share, such as sunrise, is not theirs.
        counts = {at: sheet.table.cells[at].iloc[:5000].nunique() for at in roles["time"]}
        roles["time"].sort(key=lambda at: counts[at] < 0.6 * max(counts.values()))
    every = frozenset(at for positions in roles.values() for at in positions)

    given = {_given_role(sheet, name, at): at for name, at in sheet.named.items()}
    given = {name: at for name, at in given.items() if name in TIME_NAMES}
    free = {role: [at for at in ats if at not in given.values()] for role, ats in roles.items()}
    found = {role: ats[0] for role, ats in free.items() if ats}
    if given.keys() & {"date", "year", "month", "day"} or _is_finer_without_time(sheet, found):
        found.pop("time", None)
    if given.keys() & {"year", "month", "day"}:
        found.pop("date", None)
    found |= given
    gives_days = (
        _is_daily(sheet, found["time"]) if "time" in found else found.keys() & {"date", "day"}
    )
    if gives_days and not found.keys() & {"hour", "period"}:
        found |= _numbers_within_day(sheet, leave | every)
    used = _sufficient(sheet, found, given)
    if "time" in used and "end" not in used and marks_in(sheet.name(used["time"])) == "start":
        zone = zone_in(sheet.name(used["time"]))
        for at in free.get("time", []):
            if marks_in(sheet.name(at)) == "end" and zone_in(sheet.name(at)) == zone:
                used.setdefault("end", at)
    if idle := [name for name in given if name not in used]:
        raise WeatherError(
            f"weather.columns gives {' and '.join(idle)}, which the other time columns leave no "
            f"use for. {sheet.columns_found()} Name one column as 'time', or one as 'date' and "
            "another as 'hour' or 'period'."
        )
    return TimeColumns(used, every - set(used.values()))


def _add_date_parts(roles: dict[str, list[int]], parts: dict[str, int]) -> None:
    """Add the parts of a date to `roles`, unless no column places a row within its day."""
    if not (parts | roles).keys() & {"hour", "period"}:
        return
    for role, at in parts.items():
        others = roles.get(role, [])  # Beside a month, the day of the year is the wrong day.
        roles[role] = [at, *others] if role == "day" else [*others, at]


def _numbers_within_day(sheet: Sheet, leave: frozenset[int]) -> dict[str, int]:
    """Return a column of any name that numbers the steps of a day, by its role."""
    for at in (at for at in sheet.positions[:20] if at not in leave and sheet.kind(at) == "number"):
        distinct = sheet.table.cells[at].unique()
        numbers = {int(cell) for cell in distinct[:301] if re.fullmatch("[0-9]{1,3}", cell)}
        is_a_count = len(numbers) == len(distinct) >= 23 and min(numbers) <= 1
        if is_a_count and max(numbers) - min(numbers) < len(numbers):
            return {"hour" if max(numbers) <= 25 else "period": at}
    return {}


def _is_finer_without_time(sheet: Sheet, found: dict[str, int]) -> bool:
    """Return whether a date and an hour or period tell more rows apart than the stamps do."""
    parts = [found[name] for name in ("date", "hour", "period") if name in found]
    if "time" not in found or "date" not in found or len(parts) < 2:
        return False
    cells = sheet.table.cells.iloc[:5000]
    return bool(cells[found["time"]].nunique() < 0.9 * len(cells[parts].drop_duplicates()))


def _sufficient(sheet: Sheet, found: dict[str, int], given: dict[str, int]) -> dict[str, int]:
    """Return those of the columns that are needed to date a row."""
    within_day = {"hour", "minute", "period"}
    if "time" in found and found.keys() & within_day and _is_daily(sheet, found["time"]):
        found["date"] = found.pop("time")
    if "time" in found:
        needed = {"time", "end"}
    elif "date" in found:
        needed = {"date", *within_day}
    else:
        needed = {"year", "month", "day", *within_day}
    has_clock = "hour" in found and sheet.kind(found["hour"]) in ("clock", "clock range")
    if has_clock and "minute" not in given:
        needed.discard("minute")
    if "minute" in found or (has_clock and "period" not in given and "date" not in found):
        needed.discard("period")
    return {k: at for k, at in found.items() if k in needed | {"duration", "flag", "zone"}}


def _is_daily(sheet: Sheet, at: int) -> bool:
    """Return whether every stamp of a column is at midnight, so that it gives only the date."""
    cells = sheet.table.text(at).unique()[:200]
    is_midnight = re.compile(r"(?i)[t ](?:0?0:00(?!.*m$)|12:00(?::00)? ?am)")
    return len(cells) < len(sheet.table.cells) and all(map(is_midnight.search, cells))


def _given_role(sheet: Sheet, name: str, at: int) -> str:
    """Return what a column that the user named "time" or "date" holds, by its content."""
    kind = sheet.kind(at)
    if name == "time" and kind in ("clock", "clock range") and "hour" not in sheet.named:
        return "hour"
    if name == "time" and "date" not in sheet.named and kind == "date":
        return "date"
    if name == "time" and kind == "number" and not _is_serial(sheet, at):
        return "hour" if "hour" not in sheet.named else name
    if name == "date" and kind in ("stamp", "range") and not sheet.named.keys() & {"time", "hour"}:
        return "date" if "period" in sheet.named else "time"
    return name


def _role(sheet: Sheet, at: int) -> str | None:
    header, kind = sheet.header(at), sheet.kind(at)
    named = header.column if header and header.column in TIME_COLUMNS else None
    name = normalise_name(spaced(sheet.name(at)[:200]))
    if _FLAG.fullmatch(name):
        return "flag"
    if _ZONE_COLUMN.fullmatch(name) and (name != "offset" or kind == "text"):
        return "zone"
    if named == "minute" and name in ("min", "mi"):  # It may also be a minimum.
        return (
            named
            if all(re.fullmatch(r"[0-5]?[05]", c) for c in sheet.table.cells[at][:200])
            else None
        )
    if (
        not kind
        and named in ("time", "date")
        and not {*map(sheet.kind, sheet.positions)} & {*DATED}
    ):
        raise WeatherError(f"its column {sheet.name(at)!r} is empty. Fill it in, or remove it.")
    if not kind or (header and not named) or _NOT_THE_STEP.search(name):
        return None
    if kind in DATED:
        is_a_number = sheet.table.cells[at].iloc[0].isdigit()
        return (
            None if is_a_number and at > 2 and not named else "date" if kind == "date" else "time"
        )
    if kind in ("clock", "clock range"):
        is_a_label = kind == "clock range" and sheet.table.cells[at].nunique() < 2 and not named
        return None if is_a_label else "hour"
    if kind == "duration":
        return "duration"
    if kind == "number" and (named in ("time", "date", "hour") or (at == 0 and not named)):
        if _is_serial(sheet, at) and (named or _EXCEL_OR_UNIX.fullmatch(_second(sheet, at))):
            return "date" if named == "date" else "time"
        return "hour" if named == "time" else named
    return named


def _is_serial(sheet: Sheet, at: int) -> bool:
    """Return whether a column starts with a number large enough to be a date."""
    return bool(re.match(r"\d{5}", sheet.table.cells[at].iloc[0]))


def _second(sheet: Sheet, at: int) -> str:
    """Return a column's second cell, which unlike the first is seldom at midnight."""
    return str(sheet.table.cells[at].iloc[:2].iloc[-1])


def _rank(sheet: Sheet, at: int) -> tuple[bool, ...]:
    """Rank columns of one role: UTC before local time, a start before an end, known names first."""
    name, cells = sheet.name(at), sheet.table.cells[at]
    is_dated = sheet.kind(at) in DATED
    never_changes = is_dated and len(cells) > 1 and (cells.to_numpy() == cells.iloc[0]).all()
    is_exact = bool(re.search(r"(?i)\d:\d\d.*(?:z|[+-]\d\d:?\d\d)$", cells.iloc[0][:100]))
    zone = zone_in(name)
    is_utc = [str(each) for each in zones_meant(zone)] == ["UTC"]
    return (
        sheet.kind(at) not in (*DATED, "clock", "clock range", "number"),
        never_changes,
        not (is_utc or (is_dated and is_exact and (sheet.header(at) or marks_in(name)))),
        "local" in zone.lower(),
        marks_in(name) == "end",
        "trad" in name.lower(),  # A trading day may differ from the day of delivery.
        sheet.kind(at) == "number",  # Beside a time of day, the hour only repeats a part of it.
        sheet.kind(at) == "number" and len(cells.iloc[:100].unique()) > 26,
        sheet.header(at) is None,
        not is_exact,
    )
