"""Parse the numbers in tables of towns and roads, where 12,289 may mean 12289 or 12.289.

The weather parser decides by the size of the values, which does not work for a town's demand. Here
the decimal mark is inferred from the unambiguous cells of the column or, failing that, of the whole
table.
"""

import math
import re
from collections.abc import Collection, Iterable

import pandas as pd

from mpc_ops.studies.siting.input_tables import Sheet
from weather.parsing.numbers import MISSING_WORDS, plain_number

_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = r"[+-]?[1-9]\d{0,2}(?:G\d{2,3})*G\d{3}(?:D\d*)?"  # Indian numbers group by two.
_DECIMAL = r"[+-]?(?:\d+(?:D\d*)?|D\d+)(?:e[+-]?\d+)?"
_WITH_MARK = {
    mark: re.compile(f"{_GROUPED}|{_DECIMAL}".replace("G", f"[{other}]").replace("D", f"[{mark}]"))
    for mark, other in (".,", ",.")
}
_HEMISPHERES = {"latitude": "ns", "longitude": "ew"}


def read_numbers(
    sheet: Sheet, columns: Iterable[str], small: Collection[str] = ()
) -> tuple[pd.DataFrame, list[tuple[str, str, str]]]:
    """Parse columns of a sheet as numbers.

    Args:
        sheet: The table, as text.
        columns: The names of the columns to parse.
        small: Columns whose values never reach 1,000, so that any mark in them is a decimal mark.

    Returns:
        The floats, with NaN for empty or invalid cells, and the row, column and reason of each
        invalid cell.
    """
    texts = {
        name: {cell: _plain(cell, name) for cell in sheet.cells[name].unique()} for name in columns
    }
    proved = {name: _marks(texts[name].values(), name in small) for name in texts}
    in_table = set[str]().union(*proved.values())
    numbers, faults = {}, []
    for name, cells in texts.items():
        marks = {"."} if sheet.typed and not proved[name] else proved[name] or in_table
        values, reasons = {}, {}
        for cell, text in cells.items():
            try:
                values[cell] = _number(text, marks, name in small)
            except ValueError as error:
                reasons[cell] = f"{cell[:40]!r} {error}"
        numbers[name] = sheet.cells[name].map(values).astype(float)
        faults += [(at, name, why) for at, why in sheet.cells[name].map(reasons).dropna().items()]
    return pd.DataFrame(numbers, index=sheet.cells.index), faults


def _plain(cell: str, column: str) -> str:
    if re.search(r"[°º]\s*\d", cell):  # degrees and minutes
        return cell
    text = plain_number(re.sub("[°º]", "", cell))
    if (sides := _HEMISPHERES.get(column)) and re.fullmatch(rf"[\d.,]+[{sides}]", text):
        return f"-{text[:-1]}" if text[-1] == sides[1] else text[:-1]
    return text


def _possible_marks(text: str, is_small: bool) -> set[str]:
    """Return the decimal marks with which `text` is a valid number."""
    if is_small and _AMBIGUOUS.fullmatch(text):
        return {text[-4]}
    return {mark for mark, pattern in _WITH_MARK.items() if pattern.fullmatch(text)}


def _marks(texts: Iterable[str], is_small: bool) -> set[str]:
    readings = (_possible_marks(text, is_small) for text in texts)
    return {marks.pop() for marks in readings if len(marks) == 1}


def _number(text: str, marks: set[str], is_small: bool) -> float:
    if text in MISSING_WORDS:
        return math.nan
    readings = _possible_marks(text, is_small)
    if not readings:
        raise ValueError("is not a number. Write one in decimals, with no unit")
    if len(readings) > 1 and _AMBIGUOUS.fullmatch(text):
        readings = marks or {"."} & set(text)
        if len(readings) != 1:
            whole = re.sub("[.,]", "", text)
            raise ValueError(
                f"could be {whole} or {text.replace(',', '.')}. Write {whole}, or add a decimal"
            )
    mark = min(readings)
    value = float(text.replace("," if mark == "." else ".", "").replace(",", "."))
    if math.isinf(value):
        raise ValueError("is too large. Correct it")
    return value
