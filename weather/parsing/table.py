"""Find a table's header, and read the rows under it as columns of text."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import pandas as pd

from weather.errors import WeatherError
from weather.parsing.numbers import parse_numbers
from weather.parsing.text import Rows, require_size

HEADER_WITHIN = 600
"""Number of lines at the top of a file that are searched for the header."""
NAMES_WITHIN = 500
"""Number of cells in a line that are examined to tell whether the line is the header."""
LONGEST_NAME = 200
_PROVIDERS_HEADER_WITHIN = 200

# A spreadsheet's "####" or "#REF!" is a damaged cell, not a comment.
_COMMENT = re.compile(r"#(?!#{2,}$|[A-Z/0]+[!?]?$)")

Key: TypeAlias = str | int


def normalise_name(name: str) -> str:
    """Return a name in lower case, with one underscore for each run of other characters."""
    return re.sub(r"[^a-z0-9]+", "_", name.lower()).strip("_")


def find_row(rows: Rows, wanted: Callable[[list[str]], bool]) -> int | None:
    """Return the index of the first row near the top that `wanted` accepts, or None.

    `wanted` is given the row's cells after `normalise_name`.
    """
    for number, row in enumerate(rows[:_PROVIDERS_HEADER_WITHIN]):
        if row and wanted([normalise_name(cell[:LONGEST_NAME]) for cell in row[:NAMES_WITHIN]]):
            return number
    return None


def preamble(rows: Rows, header: int = HEADER_WITHIN) -> str:
    """Return the text above the header row, with the cells of each line joined by commas."""
    return "\n".join(",".join(row)[:2000] for row in rows[:header])


@dataclass(frozen=True)
class Table:
    """Text cells with column names. The index holds the line numbers, for use in messages."""

    names: list[str]
    cells: pd.DataFrame
    footer_lines: int = 0

    @staticmethod
    def under(rows: Rows, header: int) -> "Table":
        """Read the table under row `header`, less blanks, comments, repeated headers and footer."""
        names = rows[header]
        require_size(len(names), len(rows))
        body = {
            line: row
            for line, row in enumerate(rows[header + 1 :], start=header + 2)
            if row and row != names and not _COMMENT.match(row[0])
        }
        filled = len(body)
        # If data rows start with a word, such as the site's name, that does not mark a footer.
        named = bool(body) and _starts_with_a_word(list(body.values())[len(body) // 3])
        while body and _is_footer(next(reversed(body.values())), named):
            body.popitem()
        if not body:
            raise WeatherError("it has a header but no rows of data. Download or export it again.")
        width = len(names)
        wide = [line for line, row in body.items() if len(row) > width]
        # One remark typed beside the table is harmless. Anything else may have shifted cells.
        if len(wide) > 1 or (wide and not re.search("[A-Za-z]{2}", body[wide[0]][-1])):
            raise WeatherError(
                f"line {wide[0]} has more cells than the header has names. Name every column; "
                "with decimal commas, separate the cells by semicolons."
            )
        even = [row if len(row) == width else (row + [""] * width)[:width] for row in body.values()]
        cells = pd.DataFrame(even, index=list(body), dtype=object)
        return Table(names, cells, footer_lines=filled - len(body))

    def __contains__(self, name: str) -> bool:
        return normalise_name(name) in map(normalise_name, self.names)

    def text(self, key: Key) -> pd.Series:
        """Return a column as text, selected by its position or by its name in any letter case."""
        if isinstance(key, str):
            if key not in self:
                raise WeatherError(f"it has no column {key!r}. Use the provider's original file.")
            name = key
            key, *others = (
                at
                for at, own in enumerate(self.names)
                if normalise_name(own) == normalise_name(name)
            )
            if others:
                raise WeatherError(f"it has two columns named {name!r}. Remove or rename one.")
        return self.cells[key].rename(self.names[key])

    def numbers(self, key: Key, *, per_cent: bool = False) -> pd.Series:
        """Return a column as floats, with NaN where a value is missing."""
        return parse_numbers(self.text(key), per_cent=per_cent)


def _is_footer(row: list[str], rows_are_named: bool) -> bool:
    if rows_are_named:
        return len(row) == 1 or normalise_name(row[0]) in ("total", "sum", "mean", "average")
    return _starts_with_a_word(row)


def _starts_with_a_word(row: list[str]) -> bool:
    """Return whether a row looks like a total or a note: no time, and no leading number or date."""
    has_stamp = any(re.search(r"\d:\d\d", cell) for cell in row) and len(row) > 1
    return not has_stamp and not re.match(r"\W*\d|#|\w{3,9}\W+\d\d?\W+\d{4}", row[0])
