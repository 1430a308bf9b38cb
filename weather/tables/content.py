"""Tell from a column's cells, not from its name, whether it holds times, numbers or text."""

import re
from collections import Counter
from functools import lru_cache
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from weather.parsing.numbers import MISSING_WORDS, plain_number

Kind: TypeAlias = Literal[
    "range", "stamp", "date", "yearless", "clock range", "clock", "duration", "number", "text", ""
]
"""What a cell or a column holds. The empty string stands for a missing value."""

DATED: tuple[Kind, ...] = ("range", "stamp", "date", "yearless")

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}"
_DAY = r"\d\d?(?:st|nd|rd|th)?"
DATE = (
    rf"(?<![\d:])(?:\d{{4}}[-/.](?:\d\d?|{_MONTH})[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d\d(?:\d\d)?"
    rf"|{_DAY}[-/. ]*{_MONTH}[-/., ]*\d\d(?:\d\d)?|{_MONTH}[-/. ]+{_DAY}[-/, ]+\d\d(?:\d\d)?"
    rf"|\d{{4}} {_MONTH} \d\d?)(?![\d:]| ?[ap]m)"
)
# A no-break space beside the dash becomes another character if the code page is mistaken.
DASH = r"[^!-~]*(?:[-\u2013\u2014~]+|to|bis)[^!-~]*"
CLOCK = r"\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]\.?m\.?)?"
YEARLESS = (
    rf"^(\d\d?[-/.]\d\d?\.?|{_MONTH}[-/. ]+{_DAY}|{_DAY}[-/. ]*{_MONTH}),?[ t]+"
    rf"({CLOCK}|\d\d? ?[ap]m)$"
)
LETTER_OF_HOUR = re.compile(r"(?<=\d)[ab](?=:\d\d)", re.IGNORECASE)
"""The letter that tells apart the two hours of one name when the clocks go back, as in "02a:15"."""
_COMPACT = r"(?:19|20)\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])"
_PATTERNS: dict[Kind, str] = {
    "range": rf".*{DATE}.*{DATE}.*|.*{DATE}[ t]+{CLOCK}\s+{DASH}{CLOCK}",
    "yearless": YEARLESS,
    "date": rf"(?:[a-z]{{3,9}}\.?,? )?{DATE}(?:[t ]0?0:00(?::00(?:\.0+)?)?)?|{_COMPACT}",
    "stamp": rf"(?:[a-z]{{3,9}}\.?,? |{CLOCK},? )?{DATE}(?:[,t_ ]+(?:at )?\d.*)?"
    rf"|{_COMPACT}(?:[ t:_]?[0-2]\d:?| \d:)(?:[0-5]\d:?){{0,2}}z?",
    "clock range": rf"(?:\d\d?|{CLOCK})h?{DASH}(?:\d\d?|{CLOCK})h?",
    "clock": rf"(?:{CLOCK}|\d\d? ?[ap]m) ?(?:z|[+-]\d\d:?\d\d|[a-z]{{3,4}}|\*)?",
    "duration": r"pt\d{1,3}[mh]",
}
_LONGEST = 100
_SAMPLE = 12


@lru_cache(maxsize=4096)
def kind_of_cell(cell: str) -> Kind:
    """Return what one cell holds."""
    text = " ".join(cell.lower().strip("'=\"").split())
    if text in MISSING_WORDS:
        return ""
    if len(text) > _LONGEST:
        return "text"
    times = LETTER_OF_HOUR.sub("", text)
    for kind, pattern in _PATTERNS.items():
        if re.fullmatch(pattern, times):
            return kind
    number = re.sub(
        r"^(-?)(?:[a-z]{0,2}[$€£¥₹₩])|(?:[$€£¥₹₩%]|zł|kč|kr)$", r"\1", plain_number(text)
    )
    return "number" if re.fullmatch(r"[+-]?[.,]?\d[\d.,]*(?:e[+-]?\d+)?", number) else "text"


def kind_of(cells: pd.Series) -> Kind:
    """Return what most of a column's cells hold, judged on a sample."""
    kinds = _kinds(cells.to_numpy())
    if not kinds or kinds.keys() & {"date", "stamp"}:
        # Many rows may share a date or be empty, so the sample is taken again among distinct cells.
        kinds = _kinds(cells.unique())
    if kinds["stamp"]:  # A spreadsheet writes midnight as a bare date.
        kinds["stamp"] += kinds.pop("date", 0)
    kind = kinds.most_common(1)[0][0] if kinds else ""
    if kind == "stamp":
        # "00:00-01:00" ends in a UTC offset only if nearly every row ends in the same one.
        tails = {
            re.sub(rf".*\d:\d\d-(?={CLOCK}$)|.*", "", cell) for cell in _sample(cells.unique())
        }
        return "range" if len(tails) > 3 else kind
    return kind


def _kinds(cells: np.ndarray) -> Counter[Kind]:
    return Counter(kind for cell in _sample(cells) if (kind := kind_of_cell(cell)))


def _sample(cells: np.ndarray) -> list[str]:
    spread = np.linspace(0, len(cells) - 1, min(len(cells), _SAMPLE)).astype(int)
    return [*cells[:_SAMPLE], *cells[spread]]
