"""Decode bytes and split them into rows of cells, in any common encoding and separator."""

import codecs
import csv
import re
from contextlib import suppress
from typing import TypeAlias

from weather.errors import WeatherError
from weather.limits import MAX_CELLS, MAX_COLUMNS, MAX_LINE_LENGTH, MAX_ROWS, require_at_most

Rows: TypeAlias = list[list[str]]
"""The cells of each line, trimmed, without trailing blanks. An empty line has none."""

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# A space before a time of day or its AM belongs to the stamp.
_BLANKS = re.compile(r"(?<!\s)\s++(?!\d\d?:\d\d|[AaPp][Mm]\b|[(\[])")
_QUOTED = re.compile(r'"[^"]*"')


def decode(content: bytes) -> str:
    """Decode UTF-8, UTF-16 or UTF-32 bytes, and fall back on Shift JIS or Windows-1252."""
    encoding = next(
        (name for mark, name in _BYTE_ORDER_MARKS.items() if content.startswith(mark)), "utf-8"
    )
    if encoding == "utf-8" and content[:200].count(0) > len(content[:200]) / 3:
        encoding = "utf-16-le" if content[0] else "utf-16-be"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        # Digits are the same in every code page, so the choice changes no number.
        text = content.decode("cp1252", errors="replace")
        with suppress(UnicodeDecodeError):  # A Japanese header names its currency outside ASCII.
            japanese = content.decode("cp932")
            text = japanese if re.search("[\u3041-\u30ff]{3}", japanese[:5000]) else text
    text = text.replace("\ufeff", "").rstrip("\x00\x1a")
    if "\x00" in text:
        raise WeatherError(
            "it is neither text nor a format that mpc-ops reads. Save it as CSV, .xlsx or NetCDF."
        )
    return text


def unix_lines(text: str) -> str:
    """Return `text` with LF line ends. CR CR LF, from a file converted twice, counts as one."""
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def require_size(columns: int, rows: int) -> None:
    """Raise `WeatherError` if a table has too many columns or cells."""
    require_at_most(MAX_COLUMNS, columns, "columns")
    require_at_most(MAX_CELLS, columns * rows, "cells")


def split_rows(text: str, *, unwrap: bool = True) -> Rows:
    """Split text into rows of cells, detecting the separator."""
    text = unix_lines(text)
    require_at_most(MAX_ROWS, text.count("\n"), "lines")
    lines = text.split("\n")
    require_at_most(MAX_LINE_LENGTH, max(map(len, lines)), "characters in one line")
    if declared := re.fullmatch(r'"?sep=([^"])"?\W*', lines[0], re.IGNORECASE):
        separator, lines[0] = declared[1], ""
    else:
        separator = _separator(lines)
    if not separator:
        require_at_most(MAX_CELLS, sum(len(line.split()) for line in lines), "cells")
        return [tidy(_BLANKS.split(line.strip())) for line in lines]
    require_at_most(MAX_CELLS, text.count(separator), "cells")
    if _ends_mid_row(lines, separator):
        raise WeatherError(f"it is cut off in the middle of line {len(lines)}. Download it again.")
    try:
        rows = [tidy(row) for row in csv.reader(lines, delimiter=separator, skipinitialspace=True)]
        if len(rows) != len(lines):
            rows = _quoted_rows(lines, separator)
        if len(rows) != len(lines):  # a stray quote in a title swallowed the lines after it
            rows = [tidy(next(csv.reader([line], delimiter=separator), [])) for line in lines]
    except csv.Error:
        rows = [tidy(line.replace('"', "").split(separator)) for line in lines]
    # A spreadsheet that expected another separator keeps each whole line in one cell.
    inner = "\n".join(map("".join, rows)) if max(map(len, rows)) == 1 else text
    if unwrap and inner != text and '"' in text:
        return split_rows(inner, unwrap=False)
    return rows


def _quoted_rows(lines: list[str], separator: str) -> Rows:
    """Split lines as CSV. A header broken over a few lines within quotes stays one row."""
    rows: Rows = []
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    for row in reader:
        extra = reader.line_num - len(rows) - 1
        # Cells of data that a stray quote has joined hold separators or several numbers.
        if extra and (extra > len(row) or any(separator in cell for cell in row)):
            return []
        rows += [*([[]] * extra), tidy(row)]
    return rows


def tidy(cells: list[str]) -> list[str]:
    """Return `cells` stripped of white space, and without empty cells at the end."""
    cells = list(map(str.strip, cells))
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _ends_mid_row(lines: list[str], separator: str) -> bool:
    """Return whether the last line is unterminated and has fewer cells than the row before."""
    if len(lines) < 3 or not all(line[:1].isdigit() and '"' not in line for line in lines[-2:]):
        return False
    return lines[-1].count(separator) < lines[-2].count(separator)


def _separator(lines: list[str]) -> str:
    # A title may be longer than the table, and text in quotes may hold any character.
    sample = lines[:300] + lines[300:1000][-300:]
    bare = [_QUOTED.sub("", line) for line in sample]
    if not any(mark in line for line in bare for mark in "\t;|,"):
        bare = sample
    counts = {mark: sum(mark in line for line in bare) for mark in "\t;|,"}
    filled = sum(bool(line.strip()) for line in sample)
    # The comma comes last, since it may be a decimal mark between other separators.
    enough = max(0.6 * max(counts.values()), 0.1 * filled, 1)
    last = [line for line in bare if line.strip()][-3:]
    fits = [mark for mark, count in counts.items() if count >= enough]
    # A few rows under a long title are too few to be counted, but end the file alike.
    fits += [
        mark
        for mark in counts
        if len({line.count(mark) for line in last} - {0, 1}) == 1
        and all(mark in line for line in last)
    ]
    mark = next(iter(fits), "")
    # A mark that the header lacks is only text in a cell, if commas split every line alike.
    first = next((at for at, line in enumerate(bare) if mark in line), 0)
    commas = {line.count(",") for line in bare[max(first - 1, 0) :] if line.strip()}
    return (
        "," if first and bare[first - 1].strip() and len(commas) == 1 and 0 not in commas else mark
    )
