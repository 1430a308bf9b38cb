"""Parse numbers with decimal commas, thousands separators and missing-value codes."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from weather.errors import WeatherError
from weather.limits import LARGEST_NUMBER

MISSING_WORDS = {"", "-", "--", "na", "n/a", "#n/a", "nan", "null", "none", "missing", "?", "."}

MISSING_CODES = (-99, -999, -999.9, -1000, -9900, -9999, -99999)
_PLAIN = str.maketrans({"\u2212": "-", "\u2013": "-"} | dict.fromkeys(" '\u2019=\""))
_TWO_NUMBERS = re.compile(r"\d[ '\u2019=\"]++(?!\d{3}(?!\d)|\d\d[ '\u2019]\d{3})\d")
_ACCOUNTING = re.compile(r"^\(([\d.,]+)\)$|^([\d.,]+)-$")
_THOUSANDS = r"[+-]?[1-9]\d{0,2}(?:%s\d{3})+"


def parse_numbers(
    cells: pd.Series, missing: Sequence[float] = MISSING_CODES, *, per_cent: bool = False
) -> pd.Series:
    """Parse text cells as floats, with NaN for missing values. With `per_cent`, 5% is 0.05."""
    try:
        values = cells.astype(float)
        plain = not (values.abs() > LARGEST_NUMBER).any() and not _dot_may_group(values)
    except ValueError:
        plain = False
    if not plain:
        values = _parse_written(cells, per_cent)
    return values.mask(values.isin(missing))


def cells_of(values: Iterable[object], name: str, first_line: int = 1) -> pd.Series:
    """Turn values from another parser into text cells, so that `parse_numbers` can check them."""
    cells = pd.Series([str(value) for value in values], dtype=object, name=name)
    return cells.set_axis(cells.index + first_line)


def plain_number(cell: str) -> str:
    """Normalise a number's text: lower case, an ASCII minus, and no quotes or grouping spaces."""
    text = unicodedata.normalize("NFKC", cell).lower()
    if _TWO_NUMBERS.search(text):  # "1 5" is not 15
        return text
    return _ACCOUNTING.sub(r"-\1\2", text.translate(_PLAIN))


def parse_number(text: str) -> float:
    """Parse one number from a file's header, where a comma can only be the decimal mark."""
    with suppress(ValueError):
        if abs(number := float(plain_number(text).replace(",", "."))) <= LARGEST_NUMBER:
            return number
    raise WeatherError(
        f"its header has {text[:40]!r} where a number belongs. Use the provider's original file."
    )


def _dot_may_group(values: pd.Series) -> bool:
    """Return whether the dot may be a thousands separator, so that 1.013 means 1013."""
    broken = values[values % 1 > 0]
    # Values that pass 1,000 also come near it, unless they pass it only just.
    is_near = values.max() >= (100 if broken.max() < 2 else 500)
    return bool(len(broken)) and broken.min() >= 1 and is_near


def _parse_written(cells: pd.Series, allow_per_cent: bool) -> pd.Series:
    text = cells.map({cell: plain_number(cell) for cell in cells.unique()})
    text = text.mask(text.isin(MISSING_WORDS), "nan")
    per_cent = text.str.endswith("%") & allow_per_cent
    text = text.mask(per_cent, text.str[:-1])

    for mark in ",.":
        if _groups_thousands(text, mark):
            text = text.str.replace(mark, "", regex=False)
    values = pd.to_numeric(text.str.replace(",", ".", regex=False), errors="coerce").astype(float)
    if (bad := ~(values.abs() <= LARGEST_NUMBER) & (text != "nan")).any():
        line, cell = cells.index[bad.argmax()], cells.iloc[bad.argmax()]
        raise WeatherError(
            f"line {line} has {cell[:40]!r} under {cells.name!r:.60}, which is not a "
            "number. Correct it, or leave it empty if the value is missing."
        )
    return values / np.where(per_cent, 100, 1)


def _groups_thousands(text: pd.Series, mark: str) -> bool:
    """Return whether `mark` separates thousands in this column, as in 1,013 among 850 and 990."""
    other = "." if mark == "," else ","
    has_mark = text.str.contains(mark, regex=False)
    grouped = _THOUSANDS % re.escape(mark) + rf"(?:{re.escape(other)}\d+)?"
    if not has_mark.any() or not text[has_mark].str.fullmatch(grouped).all():
        return False
    if text[has_mark].str.count(r"[.,]").max() > 1:
        return True
    # A column that reaches the thousands also has values in the hundreds. Without any, a wind speed
    # of "9,694" is read as 9.694 m/s.
    return bool(text[~has_mark].str.match(r"[+-]?[1-9]\d\d").any())
