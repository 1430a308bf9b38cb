"""Find the table in a file: its header, the rows of units beside the header, and its body."""

import re
from collections.abc import Callable
from itertools import pairwise, zip_longest
from typing import NamedTuple

from weather.parsing.file import File
from weather.parsing.table import HEADER_WITHIN, NAMES_WITHIN, Table
from weather.parsing.text import Rows, unix_lines
from weather.tables.content import kind_of_cell
from weather.tables.money import names_money
from weather.tables.names import TIME_COLUMNS, parse_header
from weather.tables.wide import hour_columns
from weather.units import is_unit

# Campbell Scientific's loggers write what was done to each column in a row under the units.
_PLAIN_STATISTICS = {"", "avg", "smp", "wvc", "tot", "mean", "average", "sample"}
_STATISTICS = _PLAIN_STATISTICS | {"min", "max", "std", "tmx", "tmn"}
_MOST_HEADER_ROWS = 4
_START_OR_END = re.compile(r"(?i)(?:delivery|interval|period)[ _]?(?:start|end)(?: ?\(.*\))?")

SERIES_SEPARATOR = ": "
"""What joins the two rows of a header, as in "SE4: Price (EUR)"."""


class Found(NamedTuple):
    """A table, and the lines of the file above and below it."""

    table: Table
    above: Rows
    below: Rows
    has_header: bool


def find_table(rows: Rows, is_wanted: Callable[[str], bool]) -> Found | None:
    """Return the table in `rows`, or None if they hold none.

    Args:
        rows: The cells of each line of the file.
        is_wanted: A function that tells whether a cell names a column of values to be read.

    Raises:
        WeatherError: If the table has no rows, is too large, or has rows wider than its header.
    """
    header, names_time = _header_by_names(rows, is_wanted)
    if not names_time and (start := _first_data_row(rows)) is not None:
        by_content = _header_above(rows, start, is_wanted)
        if by_content is None and (header is None or len(rows[header]) < min(len(rows[start]), 2)):
            return _without_header(rows, start)
        header = header if by_content is None else by_content
    if header is None:
        return None
    header += _heads_names(rows, header)
    rows, header = _with_split_header_joined(rows, header, is_wanted)
    table = _with_header_rows(rows, header)
    return Found(table, rows[:header], rows[table.cells.index[-1] :][:HEADER_WITHIN], True)


def with_unnamed_columns(file: File) -> Rows:
    """Return a file's rows, with the empty names that end its header if cells stand under them.

    Elsewhere, a row wider than its header is refused, as decimal commas may have split its cells.
    """
    rows = file.rows
    widest = max(map(len, rows), default=0)
    lines = [] if file.sheet is not None else unix_lines(file.text[:1_000_000]).split("\n")
    for at, (row, below) in enumerate(pairwise(rows[:HEADER_WITHIN])):
        is_header = 2 < len(row) < widest and len(below) >= len(row) and not _is_data(row)
        if is_header and any(re.fullmatch(r"-?\d+\.\d+", cell) for cell in below[:NAMES_WITHIN]):
            spare = len(line := "".join(lines[at : at + 1])) - len(line.rstrip(",;\t"))
            if file.sheet is not None or len(row) + spare >= widest:
                return [*rows[:at], row + [""] * (widest - len(row)), *rows[at + 1 :]]
    return rows


def _header_by_names(rows: Rows, is_wanted: Callable[[str], bool]) -> tuple[int | None, bool]:
    """Return the row with the most known names, and whether it is clearly the header."""
    best, most, is_clear = None, 0, False
    for number, row in enumerate(rows[:HEADER_WITHIN]):
        if hour_columns(row):
            return number, True
        wanted = {cell for cell in row[:NAMES_WITHIN] if is_wanted(cell)}
        if not wanted:
            continue
        times = {cell for cell in row[:NAMES_WITHIN] if _names_time(cell)}
        if (score := len(wanted | times) + (len(row) > 1)) > most:
            following = next((each for each in rows[number + 1 : number + 6] if _is_data(each)), [])
            fits = len(row) >= len(following) > 0 and not any(map(_is_dated, row[:NAMES_WITHIN]))
            best, most, is_clear = number, score, bool(times) and fits
    return best, is_clear


def _names_time(cell: str) -> bool:
    header = parse_header(cell)
    return header is not None and header.column in TIME_COLUMNS


def _is_dated(cell: str) -> bool:
    return kind_of_cell(cell) in ("range", "stamp", "date", "yearless", "clock")


def _is_data(row: list[str]) -> bool:
    return any(kind_of_cell(cell) not in ("", "text") for cell in row[:NAMES_WITHIN])


def _first_data_row(rows: Rows) -> int | None:
    """Return the first row of the last long run of rows that have values in the same columns."""
    filled = [number for number, row in enumerate(rows[: 2 * HEADER_WITHIN]) if _is_data(row)]
    if not filled:
        return None
    model = max((filled[len(filled) * n // 10] for n in (8, 7, 6)), key=lambda n: len(rows[n]))
    kinds = [kind_of_cell(cell) for cell in rows[model][:NAMES_WITHIN]]
    places = [at for at, kind in enumerate(kinds) if kind not in ("", "text")]
    dated = [at for at in places if kinds[at] != "number"]

    def belongs(row: list[str]) -> bool:
        own = [kind_of_cell(row[at]) if at < len(row) else "" for at in dated or places]
        if dated:
            return own[0] not in ("", "text", "number") and (len(row) > 1 or len(kinds) == 1)
        return own.count("text") <= len(own) / 4 and own[0] != "text"

    start = model
    for number in range(model - 1, -1, -1):
        if rows[number] and belongs(rows[number]):
            start = number
        elif rows[number] and rows[number] not in rows[:number]:  # unless it repeats the header
            # One damaged row between rows of data must not hide those above it.
            before = [row for row in rows[max(number - 2, 0) : number] if row]
            if not before or not all(belongs(row) and len(row) == len(kinds) for row in before):
                break
    return start


def _header_above(rows: Rows, start: int, is_wanted: Callable[[str], bool]) -> int | None:
    """Return the row of names among the few rows above `start` that are as wide as the data."""
    above = [number for number in range(start) if rows[number]][-_MOST_HEADER_ROWS:]
    width = len(rows[start])
    wide = [n for n in above if len(rows[n]) >= max(width - 1, min(width, 2))]

    def rank(number: int) -> tuple[int, bool, bool, int]:
        row = rows[number][:NAMES_WITHIN]
        known = sum(is_wanted(cell) or _names_time(cell) for cell in row)
        is_names = not (_is_units(row) or _is_statistics(row) or _is_data(row))
        return known if len(row) >= width else 0, len(row) >= width, is_names, number

    return max(wide, key=rank, default=None)


def _without_header(rows: Rows, start: int) -> Found:
    width = max(map(len, rows[start : start + HEADER_WITHIN]))
    names = [f"column {number}" for number in range(1, width + 1)]
    table = Table.under([*rows[:start], names, *rows[start:]], start)
    cells = table.cells.set_axis(table.cells.index - 1)
    table = Table(names, cells, table.footer_lines)
    return Found(table, rows[:start], rows[cells.index[-1] :][:HEADER_WITHIN], False)


def _is_units(row: list[str]) -> bool:
    units = [cell.strip("#()[]- ") for cell in row[len(row) > 1 :]]
    if any(re.search(r"\d{4}|\d:\d\d", cell) for cell in row):
        return False
    named = [unit for unit in units if kind_of_cell(unit) == "text" and len(unit) < 20]
    return any(
        (re.search("[A-Za-z%]", unit) and is_unit(unit)) or names_money(unit, alone=True)
        for unit in named
    )


def _is_statistics(row: list[str]) -> bool:
    return {cell.lower() for cell in row} <= _STATISTICS


def _heads_names(rows: Rows, header: int) -> bool:
    """Return whether row `header` only gives the units of the names in the next row."""
    row, below = rows[header], rows[header + 1] if header + 1 < len(rows) else []
    has_names = len(below) == len(row) and not (_is_data(below) or _is_units(below))
    return has_names and _is_units(row) and any(map(_names_time, below[:NAMES_WITHIN]))


def _with_split_header_joined(
    rows: Rows, header: int, is_wanted: Callable[[str], bool]
) -> tuple[Rows, int]:
    """Join two rows of names: one for the time and the series, over one for what each measures."""
    for top in range(max(header - 1, 0), min(header + 1, len(rows) - 1)):
        upper, lower = rows[top : top + 2]
        if _is_split_header(upper, lower):
            pairs = zip_longest(upper, lower, fillvalue="")
            names = [_joined(*pair, is_wanted) for pair in pairs]
            return [*rows[: top + 1], names, *rows[top + 2 :]], top + 1
    return rows, header


def _is_split_header(upper: list[str], lower: list[str]) -> bool:
    if not 1 < len(lower) <= len(upper) or lower[0] or _is_data(upper) or _is_data(lower):
        return False
    before_remarks = [re.sub(r"(?<=.)[(\[].*", "", cell) for cell in lower]
    is_text = any(kind_of_cell(cell) == "text" for cell in lower[:NAMES_WITHIN])
    has_names = is_text and not (_is_units(before_remarks) or _is_statistics(lower))
    heads_times = _names_time(upper[0]) or _START_OR_END.fullmatch(upper[0])
    return has_names and bool(heads_times)


def _joined(series: str, quantity: str, is_wanted: Callable[[str], bool]) -> str:
    """Return a column's two names as one, unless only one of them is known without the other."""
    both = SERIES_SEPARATOR.join(filter(None, (series, quantity)))
    return next(filter(is_wanted, (both, quantity, series)), both)


def _with_header_rows(rows: Rows, header: int) -> Table:
    """Read the table under row `header`, merging rows of units or heights into the names."""
    rows = list(rows)
    names = list(rows[header])
    if names[0].startswith("#") and names[0].strip("# "):
        names[0] = names[0].lstrip("# ")
    below = [n for n in range(header + 1, min(header + 12, len(rows))) if rows[n]]
    has_units = False
    for at in below[:_MOST_HEADER_ROWS]:
        row = rows[at]
        cells = [cell.strip("#()[]- ") for cell in row]
        if len(row) > len(names) or row == rows[header]:
            break
        if cells[0].lower() == "height":  # as windpowerlib writes it
            extras = ["", *(f" {cell} m" if cell else "" for cell in cells[1:])]
        elif _is_statistics(row):
            extras = ["" if cell.lower() in _PLAIN_STATISTICS else f" {cell}" for cell in cells]
        elif _is_units(row) and not has_units:
            extras, has_units = [f" ({cell})" if cell else "" for cell in cells], True
        elif {cell.lower() for cell in cells[3:]} == {"string", "number"}:  # ISO New England's
            extras = []
        elif not any(cells[1:]) and not _is_data(row) and len(names) > 1:
            extras = []  # a dash for each unit, or the name that pandas gives its index
        else:
            break
        names = [name + extra for name, extra in zip_longest(names, extras, fillvalue="")]
        rows[at] = []
    over = rows[header - 1] if header else []
    if not has_units and 1 < len(over) <= len(names) and _is_units_alone(over):
        cells = [cell.strip("#()[]- ") for cell in over]
        pairs = zip_longest(names, cells, fillvalue="")
        names = [f"{name} ({unit})" if unit else name for name, unit in pairs]
    table = Table.under(rows, header)
    return Table(names, table.cells, table.footer_lines)


def _is_units_alone(row: list[str]) -> bool:
    """Return whether a row above the header gives units, and is not a fact such as "Size,4,kW"."""
    return _is_units(row) and not _is_data(row) and not row[0].endswith(":")
