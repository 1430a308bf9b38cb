"""A table together with what its file states, its layout implies and the user's keys settle."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from weather.errors import WeatherError
from weather.parsing.file import File
from weather.parsing.numbers import parse_number
from weather.parsing.table import NAMES_WITHIN, Table
from weather.site import Site
from weather.table_keys import Cell, TableKeys, merged
from weather.tables.content import Kind, kind_of
from weather.tables.finding import SERIES_SEPARATOR, find_table, with_unnamed_columns
from weather.tables.layouts import Layout, layout_of
from weather.tables.names import Header, parse_header
from weather.tables.remedies import key_line
from weather.tables.statements import Statements
from weather.tables.wide import stacked

_MOST_LISTED = 40


@dataclass
class Sheet:
    """One table that is being read."""

    table: Table
    keys: TableKeys
    statements: Statements
    layout: Layout
    has_header: bool
    notes: list[str]
    named: dict[str, int] = field(default_factory=dict)
    """The position of each column that `keys.columns` names, by our name for it."""
    unmatched: dict[str, str] = field(default_factory=dict)
    """A message for each entry of `columns` or `rows` whose column this table lacks."""
    hours_at: int | None = None
    """The position of the column into which a column for each hour of the day was stacked."""
    _kinds: dict[int, Kind] = field(default_factory=dict)

    @property
    def positions(self) -> range:
        """The positions of the columns that are looked at without being named by a key."""
        return range(min(len(self.table.names), NAMES_WITHIN))

    @property
    def site(self) -> Site | None:
        """The site that the text around the table states, or that all of its rows share."""
        places = [
            [at for at in self.positions if re.fullmatch(name, _bare(self.name(at)))]
            for name in ("lat|latitude", "lon|long|lng|longitude")
        ]
        values = [self.table.cells[each[0]].unique() for each in places if each]
        with suppress(WeatherError):
            if not self.statements.site and [*map(len, values)] == [1, 1]:
                return Site.at(*(parse_number(each[0]) for each in values))
        return self.statements.site

    def name(self, at: int) -> str:
        """Return a column's header, as the file writes it."""
        return self.table.names[at]

    def label(self, at: int) -> str | int:
        """Return how a key can name a column: by its header if that is unique, else by number."""
        name = self.name(at)
        is_unique = [_plain(other) for other in self.table.names].count(_plain(name)) == 1
        return name if self.has_header and is_unique and 0 < len(name) <= 100 else at + 1

    def header(self, at: int) -> Header | None:
        """Return what a column holds, by its layout or by its name. None if neither tells."""
        ours = self.layout.header(self.name(at))
        if ours is None:
            return parse_header(self.name(at))
        # The remark is the file's alone, as the layout's unit yields to any that the file states.
        header = parse_header(ours if "(" in self.name(at) else ours.partition("(")[0])
        stated = re.findall(r"[(\[](.*?)[)\]]", self.name(at))
        return Header(header.column, stated[-1]) if header and stated else header

    def kind(self, at: int) -> Kind:
        """Return what a column's cells hold."""
        if at not in self._kinds:
            self._kinds[at] = kind_of(self.table.cells[at])
        return self._kinds[at]

    def likely_values(self, positions: Iterable[int]) -> list[int]:
        """Return the columns that are more than a count or an identifier, constant ones last."""
        positions = list(positions)
        measured = [at for at in positions if not self._is_a_label(at)]
        varied = [at for at in measured if self.table.cells[at].iloc[:5000].nunique() > 1]
        return [*varied, *(at for at in measured if at not in varied)] or positions

    def _is_a_label(self, at: int) -> bool:
        cells = self.table.cells[at].iloc[:50].tolist()
        counts = any(cells == [str(first + n) for n in range(len(cells))] for first in (0, 1))
        return counts or bool(re.search(r"(?i)(?:^|[\W_])(?:id|code|stn|station)$", self.name(at)))

    def find(self, wanted: str | int) -> int | None:
        """Return the position of the column with a name or a number from 1, or None."""
        names = self.table.names
        if isinstance(wanted, str):
            # What a series has in brackets may be all that tells it from another.
            loose = (_series, _bare) if "(" in wanted else (_bare, _series)
            for spelling in (str, _plain, *loose):
                sought = _plain(wanted) if spelling is _series else spelling(wanted)
                found = [at for at, name in enumerate(names) if spelling(name) == sought]
                if len(found) > 1 and sought:
                    numbers = " or ".join(str(at + 1) for at in found[:_MOST_LISTED])
                    raise WeatherError(
                        f"several columns are named {wanted!r:.60}. Give the number of the one "
                        f"that is meant in place of its name: {numbers}."
                    )
                if len(found) == 1:
                    return found[0]
        number = int(wanted) if re.fullmatch("[0-9]{1,6}", str(wanted)) else 0
        return number - 1 if 1 <= number <= len(names) else None

    def keep(self, rows: Any) -> None:
        """Keep only the rows for which `rows` is true."""
        self.table = replace(self.table, cells=self.table.cells[rows])
        self._kinds = {}

    def columns_found(self) -> str:
        """Return a sentence that lists the table's columns."""
        if not self.has_header:
            return f"It has no header, and its first row is {listed(self.table.cells.iloc[0])}."
        return f"Its columns are {listed(self.table.names)}."

    def refusal(self, cause: str, key: str, value: Any, remedy: str = "Set") -> WeatherError:
        """Return an error whose remedy is to set `key`, keeping the entries that it has already."""
        value = merged({key: getattr(self.keys, key)}, {key: value})[key]
        return WeatherError(f"{cause} {remedy} {key_line(key, value)}.", settings={key: value})


def open_sheet(
    file: File, keys: TableKeys, is_known: Callable[[str], bool], notes: list[str]
) -> Sheet | None:
    """Find the table in a file, and apply the keys `columns` and `rows` to it.

    Args:
        file: The file, archive member or worksheet.
        keys: The user's keys.
        is_known: A function that tells whether a header names a column of values to be read.
        notes: A list to which a note is appended for every row that is not read.

    Returns:
        The table, or None if the file holds none.

    Raises:
        WeatherError: If the table is damaged, or no row has a value that `rows` asks for.
    """
    asked = {_bare(name) for name in keys.columns.values() if isinstance(name, str)} - {""}
    rows = with_unnamed_columns(file) if file.rows else []
    found = find_table(rows, lambda cell: _bare(cell) in asked or is_known(cell))
    if found is None:
        return None
    statements = Statements.of([*found.above, *found.below])
    layout = layout_of(found.table.names, statements.text)
    table = stacked(found.table, statements.date(in_any_cell=layout.day_in_title))
    sheet = Sheet(table, keys, statements, layout, found.has_header, notes)
    sheet.hours_at = None if table is found.table else len(table.names) - 1
    if found.table.footer_lines:
        notes.append(f"Lines below the data, not used: {found.table.footer_lines}.")
    first, last = found.table.cells.index[[0, -1]]
    comments = (row[0] for row in rows[first:last] if row and row[0].startswith("#"))
    if marked := sum(1 for cell in comments if re.match(r"#\s*\d", cell)):
        notes.append(f"Rows marked with # as comments, not used: {marked:,}.")

    for ours, theirs in keys.columns.items():
        if (at := sheet.find(theirs)) is None:
            sheet.unmatched[f"columns.{ours}"] = _lacks(sheet, "columns", theirs)
        else:
            sheet.named[ours] = at
    for name, value in keys.rows.items():
        if (at := sheet.find(name)) is None:
            sheet.unmatched[f"rows.{name}"] = _lacks(sheet, "rows", name)
        elif not _keep_rows(sheet, at, value):
            values = sheet.table.text(at).unique()
            raise sheet.refusal(
                f"no row has {value!r:.60} under {sheet.name(at)!r:.60}, which holds "
                f"{listed(values)}.",
                "rows",
                {name: values[0]},
                "Choose one, as in",
            )
    chosen = {sheet.find(name) for name in keys.rows}
    for name, value in layout.rows.items():
        if name in sheet.table.names and sheet.table.names.index(name) not in chosen:
            _keep_rows(sheet, sheet.table.names.index(name), value)
    return sheet


def listed(values: Any) -> str:
    """Return names or cells for a message, shortened if there are many."""
    values = list(values)
    more = f" and {len(values) - _MOST_LISTED:,} more" if len(values) > _MOST_LISTED else ""
    return ", ".join(repr(value[:60]) for value in values[:_MOST_LISTED]) + more


def _keep_rows(sheet: Sheet, at: int, value: Cell) -> bool:
    """Keep the rows that have `value` in a column, and return whether there are any."""
    cells = sheet.table.text(at)
    distinct = pd.Series(cells.unique(), dtype=object)
    same = distinct[distinct.map(_as_shown) == _as_shown(str(value))]
    if same.empty:
        same = distinct[distinct.map(_plain) == _plain(str(value))]
    if same.empty and not isinstance(value, str):
        same = distinct[pd.to_numeric(distinct, errors="coerce") == value]
    kept = cells.isin(same).to_numpy()
    if kept.any() and not kept.all():
        sheet.notes.append(
            f"Of its {len(kept):,} rows, the {kept.sum():,} with {same.iloc[0]!r:.60} under "
            f"{sheet.name(at)!r:.60} are read."
        )
        sheet.keep(kept)
    return bool(kept.any())


def _lacks(sheet: Sheet, key: str, name: str | int) -> str:
    return (
        f"weather.{key} names the column {name!r:.60}, which it lacks. {sheet.columns_found()} "
        "Correct the key."
    )


def _as_shown(text: str) -> str:
    """Return text without the differences in its spaces and accents that no reader can see."""
    return " ".join(unicodedata.normalize("NFC", text).split())


def _plain(name: str) -> str:
    return _as_shown(name).casefold()


def _series(name: str) -> str:
    """Return the upper name of a header in two rows."""
    return _plain(name.partition(SERIES_SEPARATOR)[0])


def _bare(name: str) -> str:
    """Return a header without its letter case, its punctuation and what it has in brackets."""
    return "".join(re.findall(r"[^\W_]+", re.sub(r"[(\[].*", "", name[:200].casefold())))
