"""Recognise columns such as "YY MM DD hh mm", whose names mean something only side by side."""

import re

from weather.parsing.table import LONGEST_NAME
from weather.tables.sheet import Sheet

# Each part: a pattern for its name, and one for its cells. The cells tell a month and a day from a
# wind's magnitude M and direction D, and minutes from millimetres of rain.
_PARTS = {
    "year": (r"(?:.* )?(?:yyyy|jjjj)|y|yy|yr|year", r"(?:19|20)\d\d"),
    "month": ("m|mm|mon|mth", r"0?[1-9]|1[0-2]"),
    "day": ("d|dd|dm|dy|day", r"[0-3]?\d"),
    "hour": ("h|hh|hh24|hr|hour", r"[0-2]?\d"),
    "minute": ("m|mm|mn|mi(?: .*)?", "[0-5]?[05]"),
}


def date_parts(sheet: Sheet, free: set[int]) -> dict[str, int]:
    """Return the first month that stands beside a day, and the year, hour and minute around them.

    Args:
        sheet: The table.
        free: The positions of the columns that may hold times.
    """
    names = {at: _without_remarks(sheet.name(at)) for at in sorted(free)}

    def first(part: str, *positions: int) -> int | None:
        name, cell = _PARTS[part]
        for at in (at for at in positions if re.fullmatch(name, names.get(at, ""))):
            cells = sheet.table.text(at).unique()
            if all(re.fullmatch(cell, each) for each in cells if each[:1].isdigit()):
                return at if sheet.kind(at) == "number" else None
        return None

    for month in names:
        if first("month", month) is None or (day := first("day", month + 1, month - 1)) is None:
            continue
        left, right = sorted((month, day))
        year = first("year", left - 1, right + 1)
        hour = first("hour", right + 1, right + 2)
        minute = None if hour is None else first("minute", hour + 1)
        parts = {"year": year, "month": month, "day": day, "hour": hour, "minute": minute}
        return {role: at for role, at in parts.items() if at is not None}
    return {}


def _without_remarks(name: str) -> str:
    return re.sub(r"[(\[].*", "", name[:LONGEST_NAME].lower()).strip("# ")
