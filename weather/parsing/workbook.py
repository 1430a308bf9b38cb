"""Read the sheets of an .xlsx workbook as rows of text."""

import re
import warnings
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from weather.errors import WeatherError
from weather.limits import MAX_CELLS, require_at_most
from weather.parsing.text import Rows, split_rows, tidy

_MOST_ROWS = 1_048_576  # Excel's own limit
_LITERAL = re.compile(r'"[^"]*"|\\.')  # A quoted % in a number format does not scale the value.


def worksheets(path: Path) -> Iterator[tuple[str, Rows]]:
    """Yield the title and rows of each sheet that is not empty. A formula gives its saved value."""
    import openpyxl  # It is slow to import, and seldom needed.

    sheets: dict[str, Rows] = {}
    cells = 0
    try:
        with path.open("rb") as stream, warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # It warns of dropped styles.
            for sheet in openpyxl.load_workbook(stream, read_only=True, data_only=True).worksheets:
                sheet.reset_dimensions()  # Some programs save wrong dimensions.
                rows = sheets.setdefault(sheet.title, [])
                for row in sheet.rows:
                    # openpyxl also yields the empty cells before a distant one, so they count too.
                    cells += max(len(row), 1)
                    require_at_most(_MOST_ROWS, len(rows) + 1, "rows or more in a sheet")
                    require_at_most(MAX_CELLS, cells, "cells or more")
                    rows.append(tidy(["" if cell.value is None else _text(cell) for cell in row]))
    except (WeatherError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever its XML parser raises
        raise WeatherError(f"the workbook is damaged ({error!s:.100}). Save it again.") from error
    for title, rows in sheets.items():
        if any(rows):
            one_column = max(map(len, rows)) == 1  # a CSV that was opened with the wrong separator
            yield title, split_rows("\n".join(map("".join, rows))) if one_column else rows


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime):
        return (value + timedelta(seconds=0.5)).isoformat(timespec="seconds")
    if isinstance(value, timedelta):  # openpyxl returns 24:00 as a timedelta.
        return "{}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))
    if isinstance(value, int | float) and "%" in _LITERAL.sub("", cell.number_format):
        return f"{value * 100:.12g}%"
    return str(value)
