"""Numbers as people and spreadsheets write them."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from weather.errors import WeatherError

_MISSING_WORDS = {"", "-", "--", "na", "n/a", "#n/a", "nan", "null", "none", "missing", "?", "."}
_MISSING_CODES = (-99, -999, -999.9, -9900, -9999)
_PLAIN = str.maketrans(
    {"\u2212": "-", "\u2013": "-"} | dict.fromkeys(" \xa0\u202f\u2009'\u2019=\"")
)
_THOUSANDS = r"[+-]?[1-9]\d{0,2}(?:%s\d{3})+"


def parse_numbers(cells: pd.Series, missing: Sequence[float] = _MISSING_CODES) -> pd.Series:
    """Floats from text, with NaN for what is missing. A cell that ends in % is a fraction."""
    try:
        values = cells.astype(float)
        plain = not _dot_may_group(values)
    except ValueError:
        plain = False
    if not plain:
        values = _parse_written(cells)
    return values.mask(values.isin(missing))


def parse_number(text: str) -> float:
    """One number from a file's header, where a comma can only be the decimal mark."""
    try:
        return float(text.translate(_PLAIN).replace(",", "."))
    except ValueError as error:
        raise WeatherError(
            f"its header has {text!r} where a number belongs. Use the provider's original file."
        ) from error


def _dot_may_group(values: pd.Series) -> bool:
    """Whether these could be whole numbers in which 1.013 is a thousand and thirteen."""
    broken = values[values % 1 > 0]
    return bool(len(broken)) and broken.min() >= 1 and broken.max() < 2 and values.max() >= 100


def _parse_written(cells: pd.Series) -> pd.Series:
    text = cells.str.normalize("NFKC").str.translate(_PLAIN).str.lower()
    text = text.str.replace(r"^\(([\d.,]+)\)$|^([\d.,]+)-$", r"-\1\2", regex=True)  # accounting
    text = text.mask(text.isin(_MISSING_WORDS), "nan")
    per_cent = text.str.endswith("%")
    text = text.str.removesuffix("%")

    for mark in ",.":
        if _groups_thousands(text, mark):
            text = text.str.replace(mark, "", regex=False)
    values = pd.to_numeric(text.str.replace(",", ".", regex=False), errors="coerce").astype(float)
    if (bad := values.isna() & (text != "nan")).any():
        line = bad.idxmax()
        raise WeatherError(
            f"line {line} has {cells[line][:40]!r} under {cells.name!r}, which is not a number. "
            "Correct it, or leave it empty if the value is missing."
        )
    return values / np.where(per_cent, 100, 1)


def _groups_thousands(text: pd.Series, mark: str) -> bool:
    """Whether `mark` separates thousands in this column, as in 1,013 among 850 and 990."""
    other = "." if mark == "," else ","
    has_mark = text.str.contains(mark, regex=False)
    grouped = _THOUSANDS % re.escape(mark) + rf"(?:{re.escape(other)}\d+)?"
    if not has_mark.any() or not text[has_mark].str.fullmatch(grouped).all():
        return False
    if text[has_mark].str.count(r"[.,]").max() > 1:
        return True
    # A column with thousands passes through the hundreds; wind at 9,694 m/s does not.
    return bool(text[~has_mark].str.match(r"[+-]?[1-9]\d\d").any())
