"""Read a table whose rows start with names, from a file in any common format or a DataFrame.

The weather reader's rules for comments and footers would drop towns, so rows are selected here.
"""

import os
import re
import unicodedata
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from mpc_ops.config.load import PathLike
from mpc_ops.errors import InputError
from weather import WeatherError
from weather.limits import MAX_ROWS, require_at_most
from weather.parsing.file import File
from weather.parsing.table import HEADER_WITHIN, normalise_name
from weather.parsing.text import Rows, require_size, split_rows, tidy, unix_lines
from weather.parsing.unpacking import unpacked

TableLike: TypeAlias = PathLike | pd.DataFrame

MAX_FILE_BYTES = 200_000_000

_REMARK = re.compile(
    r"#|\*|\W+$|(?:sources?|notes?)\b|.*:|(?:\S+\s+){5}|.*\.$|end\b", re.IGNORECASE
)
_QUOTED = re.compile(r'(?<![^,;\t|\n])"(?:[^"]|"")*+"(?![^,;\t|\n])')
_INVISIBLE = re.compile(
    r"[\x00-\x08\x0e-\x1b\x7f-\x9f\xad\u200b\u200e\u200f\u202a-\u202e\u2060-\u2069]"
)
_TOTAL = re.compile(r"(?:grand_|sub_?)?totals?|sum|mean|average")


@dataclass(frozen=True)
class Sheet:
    """A table of text cells. The index says where each row came from, such as "line 7"."""

    cells: pd.DataFrame
    typed: bool
    """Whether the table was given as a DataFrame, in which case no number is ambiguous."""

    def named(self, spellings: Mapping[str, Sequence[str]], notes: list[str]) -> "Sheet":
        """Return only the columns that `spellings` lists, renamed to their standard names."""
        proper = {each: name for name, others in spellings.items() for each in (name, *others)}
        given = list(self.cells.columns)
        names = [proper.get(header_key(name)) for name in given]
        # The proper name wins over another spelling, so a table may have both "name" and "city".
        exact = set(map(header_key, given))
        names = [
            None if name in exact and header_key(own) != name else name
            for name, own in zip(names, given, strict=True)
        ]
        for name in spellings:
            if (
                len(candidates := [own for own, n in zip(given, names, strict=True) if n == name])
                > 1
            ):
                raise InputError(f"{listed(candidates)} could each be the {name}. Keep only one.")
        if unused := [own for own, name in zip(given, names, strict=True) if own and not name]:
            notes.append(f"Columns not used: {listed(unused)}.")
        kept = self.cells.iloc[:, [name is not None for name in names]]
        return Sheet(kept.set_axis(list(filter(None, names)), axis=1), self.typed)


def read_sheet(
    source: TableLike,
    is_header: Callable[[list[str]], bool],
    expected: str,
    notes: list[str],
    most_lines: int = MAX_ROWS,
) -> Sheet:
    """Read the one table in `source`. `expected` describes its header, for error messages."""
    if isinstance(source, pd.DataFrame):
        return _from_frame(source)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a {type(source).__name__} is not a table. Give a path or a DataFrame.")
    path = Path(os.path.expanduser(source))
    if os.path.isdir(path):
        raise InputError("it is a folder. Name the table in it.")
    try:
        with unpacked(path) as files:
            tables = [(file, _rows(file, most_lines)) for file in files]
            rows = _only_table(tables, is_header, expected, notes)
        require_size(max(map(len, rows)), len(rows))
    except WeatherError as error:
        raise InputError(str(error).replace("not weather", "not a table")) from error
    header = rows.index(next(filter(is_header, _top(rows))))
    return Sheet(_body(rows, header, notes), typed=False)


def header_key(name: str) -> str:
    """Normalise a column header, so that "Irradiance (kW/m²)" becomes "irradiance_kw_m2"."""
    return normalise_name(unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode())


def names_two_of(spellings: Mapping[str, Sequence[str]]) -> Callable[[list[str]], bool]:
    """Return a test of whether a row is a header, which names at least two of these columns."""

    def is_header(row: list[str]) -> bool:
        keys = set(map(header_key, row))
        return sum(bool(keys & {name, *others}) for name, others in spellings.items()) >= 2

    return is_header


def name_key(name: str) -> str:
    """Return a key for matching town names, ignoring case, Unicode form and apostrophe style."""
    return unicodedata.normalize("NFKC", name).casefold().replace("\u2019", "'")


def tidy_name(text: str) -> str:
    """Return a name on one line, without invisible characters or extra spaces."""
    seen = _INVISIBLE.sub("", text)
    return " ".join(unicodedata.normalize("NFC", seen).split())


def listed(items: Collection[object], most: int = 5) -> str:
    """Format items as "A, B and C", with a count in place of any beyond the first `most`."""
    texts = [f"{item!s:.60}" for item in islice(items, most)]
    if len(items) > most:
        texts.append(f"{len(items) - most:,} more")
    return " and ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]]))


def _only_table(
    tables: list[tuple[File, Rows]],
    is_header: Callable[[list[str]], bool],
    expected: str,
    notes: list[str],
) -> Rows:
    found = [(file, rows) for file, rows in tables if any(map(is_header, _top(rows)))]
    if not found:
        raise InputError(f"its header was not recognised. It needs {expected}.")
    if len(found) > 1:
        raise InputError(f"{listed([f.name for f, _ in found])} each hold a table. Keep one.")
    file, rows = found[0]
    if file.sheet is None and _encoding_is_guessed(file):
        notes.append("It is not UTF-8, so names were read as Windows-1252. Check the accents.")
    return rows


def _from_frame(frame: pd.DataFrame) -> Sheet:
    if levels := [name for name in frame.index.names if name and name not in frame.columns]:
        frame = frame.reset_index(levels)
    if frame.empty:
        raise InputError("it has no rows. Fill it in.")
    cells = frame.astype(object).where(frame.notna(), "").map(lambda cell: str(cell).strip())
    cells.index = pd.Index([f"row {row}" for row in range(1, len(cells) + 1)])
    return Sheet(cells.rename(columns=str).astype(object), typed=True)


def _rows(file: File, most_lines: int) -> Rows:
    if file.path.stat().st_size > MAX_FILE_BYTES:
        raise InputError(f"it is over {MAX_FILE_BYTES // 10**6} MB, the limit. Cut it to a region.")
    if file.sheet is not None or file.kind != "rows":
        return file.rows
    text = unix_lines(file.text)
    require_at_most(most_lines, text.count("\n"), "lines")
    return split_rows(_whole_rows(text))


def _whole_rows(text: str) -> str:
    """Replace line breaks inside quoted cells by spaces, keeping later rows' line numbers."""
    text = _QUOTED.sub(lambda cell: cell[0].replace("\n", "\0"), text)
    return "\n".join(row.replace("\0", " ") + "\n" * row.count("\0") for row in text.split("\n"))


def _top(rows: Rows) -> Rows:
    return list(filter(None, rows[:HEADER_WITHIN]))


def _encoding_is_guessed(file: File) -> bool:
    content = file.path.read_bytes()
    return b"\0" not in content and "\ufffd" in content.decode(errors="replace")


def _body(rows: Rows, header: int, notes: list[str]) -> pd.DataFrame:
    """Return the rows under the header. Comments, totals and footers are left out with a note."""
    names, body, skipped = rows[header], {}, []
    last = max(at for at, row in enumerate(rows) if sum(map(bool, row)) > 1 or at == header)
    first_blank = next((at for at in range(last, len(rows)) if not rows[at]), len(rows))
    for at, row in enumerate(rows[header + 1 :], start=header + 1):
        line, filled = f"line {at + 1}", list(filter(None, row))
        if not filled or row == names:
            continue
        is_footer = at > last and (at > first_blank or _REMARK.match(filled[0][:500]))
        is_comment = filled[0].startswith("#") and not any(map(_has_no_letter, filled[1:]))
        is_total = len(filled) < len(names) and _TOTAL.fullmatch(normalise_name(filled[0]))
        if is_footer or is_comment or is_total:
            skipped.append(f"{at + 1} ({filled[0]:.30})")
        elif row[0].startswith("#"):
            raise InputError(
                f"{line} starts with {row[0][:40]!r}, so it could be a comment or data. "
                "Delete the line, or the #."
            )
        elif len(row) > len(names) and any(map(_has_no_letter, tidy(row[len(names) :])[-1:])):
            raise InputError(
                f"{line} ({filled[0]:.40}) has more cells than the header has names. Put quotes "
                "round a name with a comma; with decimal commas, separate the cells by semicolons."
            )
        else:
            body[line] = (row + [""] * len(names))[: len(names)]
    if not body:
        raise InputError("it has a header but no rows. Fill it in.")
    if skipped:
        notes.append(f"Lines that hold no data, left out: {listed(skipped)}.")
    return pd.DataFrame(list(body.values()), index=list(body), columns=names, dtype=object)


def _has_no_letter(cell: str) -> bool:
    return not any(map(str.isalpha, cell))
