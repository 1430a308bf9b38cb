"""Recognise columns such as "YY MM DD hh mm", whose names mean something only side by side."""

import re

from weather.parsing.table import LONGEST_NAME
from weather.tables.sheet import Sheet

_YEAR = re.compile(r"(?:.* )?(?:yyyy|jjjj)|y|yy|yr|year")
_MONTH = re.compile(r"m|mm|mo|mon|mth|month")
_DAY = re.compile(r"d|dd|dm|dy|day")
_HOUR = re.compile(r"h|hh|hh24|hr|hour")
_MINUTE = re.compile(r"m|mm|mn|mi(?: .*)?")


def date_parts(sheet: Sheet, free: set[int]) -> dict[str, int]:
    """Return the first month that stands beside a day, and the year, hour and minute around them.

    Args:
        sheet: The table.
        free: The positions of the columns that may hold times.
    """
    names = {at: _without_remarks(sheet.name(at)) for at in sorted(free)}

    def first(pattern: re.Pattern[str], *positions: int) -> int | None:
        fit = (at for at in positions if pattern.fullmatch(names.get(at, "")))
        # Whole numbers tell a month and a day from a wind's magnitude M and direction D.
        return next((at for at in fit if sheet.table.text(at)[:20].str.isdigit().all()), None)

    for month in names:
        if first(_MONTH, month) is None or (day := first(_DAY, month + 1, month - 1)) is None:
            continue
        left, right = sorted((month, day))
        hour = first(_HOUR, right + 1, right + 2)
        parts = {
            "year": first(_YEAR, left - 1, right + 1),
            "month": month,
            "day": day,
            "hour": hour,
            "minute": None if hour is None else first(_MINUTE, hour + 1),
        }
        return {role: at for role, at in parts.items() if at is not None}
    return {}


def _without_remarks(name: str) -> str:
    return re.sub(r"[(\[].*", "", name[:LONGEST_NAME].lower()).strip("# ")
