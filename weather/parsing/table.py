"""The rows under a header, as columns of text."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import pandas as pd

from weather.errors import WeatherError
from weather.parsing.numbers import parse_numbers
from weather.parsing.text import Rows

HEADER_WITHIN = 200
"""Lines in which a header is looked for."""

Key: TypeAlias = str | int


def simple(name: str) -> str:
    """A name in lower case, with one underscore for each run of other characters."""
    return re.sub(r"[^a-z0-9]+", "_", name.lower()).strip("_")


def find_row(rows: Rows, wanted: Callable[[list[str]], bool]) -> int | None:
    """The first row near the top whose `simple` cells are `wanted`."""
    for number, row in enumerate(rows[:HEADER_WITHIN]):
        if row and wanted([simple(cell) for cell in row]):
            return number
    return None


def preamble(rows: Rows, header: int = HEADER_WITHIN) -> str:
    """The text above the header, with cells joined by commas."""
    return "\n".join(",".join(row) for row in rows[:header])


@dataclass(frozen=True)
class Table:
    """Cells under `names`. The index holds their line numbers, for messages."""

    names: list[str]
    cells: pd.DataFrame
    footer_lines: int = 0

    @staticmethod
    def under(rows: Rows, header: int) -> "Table":
        """The table under a header, without empty rows, comments, repeated headers or a footer."""
        names = rows[header]
        body = {
            line: row
            for line, row in enumerate(rows[header + 1 :], start=header + 2)
            if row and row != names and not row[0].startswith("#")
        }
        filled = len(body)
        while body and _is_footer(next(reversed(body.values()))):
            body.popitem()
        if not body:
            raise WeatherError("it has a header but no rows of data. Download or export it again.")
        cells = pd.DataFrame(list(body.values()), index=list(body), dtype=object)
        if cells.shape[1] > len(names):
            wide = cells.index[cells[len(names)].notna()]
            if len(wide) > 1 or not re.search("[a-z]{2}", body[wide[0]][-1], re.IGNORECASE):
                raise WeatherError(
                    f"line {wide[0]} has more cells than the header has names. Name every column; "
                    "with decimal commas, separate the cells by semicolons."
                )
        cells = cells.reindex(columns=range(len(names))).astype(object).fillna("")
        return Table(names, cells, footer_lines=filled - len(body))

    def __contains__(self, name: str) -> bool:
        return simple(name) in map(simple, self.names)

    def text(self, key: Key) -> pd.Series:
        """A column, by its position or by its name in any letter case."""
        if isinstance(key, str):
            if key not in self:
                raise WeatherError(f"it has no column {key!r}. Use the provider's original file.")
            key = [simple(name) for name in self.names].index(simple(key))
        return self.cells[key].rename(self.names[key])

    def numbers(self, key: Key) -> pd.Series:
        """A column as floats, with NaN where a value is missing."""
        return parse_numbers(self.text(key))


def _is_footer(row: list[str]) -> bool:
    """Totals and notes start with a word or a blank, where data start with a stamp or a number."""
    has_stamp = any(re.search(r"\d:\d\d", cell) for cell in row) and len(row) > 1
    return not has_stamp and not re.match(r"\W*\d|\w{3,9}\W+\d\d?\W+\d{4}", row[0])
