"""Tables with a row for each day and a column for each hour, as several markets publish them."""

import re

import numpy as np
import pandas as pd

from weather.parsing.table import NAMES_WITHIN, Table
from weather.tables.content import DATED, kind_of

VALUE = "values by hour"
"""The name of the column that holds the values of all the hours, once they are stacked."""

_HOUR = re.compile(
    r"(?P<word>he|h|hr|hour|hour ending|hora|ora|p|sp|period)?[ _]?"
    r"(?P<label>(?P<first>\d\d?)(?::(?P<minute>\d\d))?(?::00)?(?: ?- ?\d\d?(?::\d\d)?)?)"
    r"(?:[abhx*]|[^ -~]{1,2})?"
)


def hour_columns(names: list[str]) -> dict[int, re.Match[str]]:
    """Return the columns that are named for the hours of a day, in order, if there are any."""
    if len(names) < 24:
        return {}
    found = {at: _HOUR.fullmatch(name.lower()) for at, name in enumerate(names[:NAMES_WITHIN])}
    hours = {at: match for at, match in found.items() if match}
    numbers = np.array([int(match["first"]) for match in hours.values()])
    if len(numbers) > 1 and numbers[-2:].tolist() == [23, 0]:  # The last hour ends at 00:00.
        numbers[-1] = 24
    steps = np.diff(numbers)
    is_a_day = len(hours) >= 24 and numbers[0] <= 1 and numbers[-1] >= 23
    return hours if is_a_day and len(hours) < len(names) and set(steps) <= {0, 1} else {}


def stacked(table: Table, date: str = "") -> Table:
    """Return a table with a column for each hour as one with a row for each hour.

    Any other table is returned as it is. Empty cells are left out, since the column for the 25th
    hour is empty on most days. A table of one day takes its `date` from its title.
    """
    hours = hour_columns(table.names)
    if not hours:
        return table
    if date and not any(kind_of(table.cells[at]) in DATED for at in table.cells):
        days = pd.Series(date, table.cells.index, dtype=object, name=len(table.names))
        table = Table([*table.names, "date"], table.cells.join(days), table.footer_lines)
    others = [at for at in range(len(table.names)) if at not in hours]
    cells = table.cells[others].iloc[np.arange(len(table.cells)).repeat(len(hours))]
    labels = np.array([match["label"] for match in hours.values()], dtype=object)
    values = table.cells[list(hours)].to_numpy().ravel()
    columns = np.column_stack([cells.to_numpy(), np.tile(labels, len(table.cells)), values])
    ending = next(iter(hours.values()))["word"] in ("he", "hour ending")
    is_period = labels[-1].isdigit() and int(labels[-1]) > 25
    hour = "period" if is_period else "hour ending" if ending else "hour"
    long = pd.DataFrame(columns, index=cells.index, dtype=object)
    kept = long[values != ""] if (values != "").any() else long
    return Table([*(table.names[at] for at in others), hour, VALUE], kept, table.footer_lines)
