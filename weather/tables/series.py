"""Explain repeated stamps: several series in one table, daylight saving, or an extra row."""

import re

import numpy as np
import pandas as pd

from weather.errors import WeatherError
from weather.reading import FACTORS
from weather.tables.sheet import Sheet, listed

_MOST_COLUMNS = 60


def several_series(
    sheet: Sheet, stamps: np.ndarray, times: frozenset[int], values: frozenset[int]
) -> WeatherError | None:
    """Return the refusal for a table that holds several series, or None if it holds one.

    Args:
        sheet: The table.
        stamps: A number for each row that is equal for rows of the same time.
        times: The positions of the columns that hold times.
        values: The positions of the columns that are read.
    """
    repeats = int(pd.Series(stamps).duplicated().sum())
    if not repeats:
        return None
    ranked = []
    for at in [at for at in sheet.positions if at not in times | values][:_MOST_COLUMNS]:
        labels, distinct = pd.factorize(sheet.table.cells[at])
        # A label is shared by many rows, and so by several times. A measurement is not.
        is_a_label = sheet.kind(at) == "text" or len(distinct) <= len(labels) / 2
        if len(distinct) > 1 and is_a_label:
            left = int(pd.DataFrame({"time": stamps, "label": labels}).duplicated().sum())
            # Values that differ by chance explain a repeated hour, but recur all through the table.
            is_whole = len(distinct) <= 2 * np.unique(stamps, return_counts=True)[1].max()
            if left < repeats and is_whole and repeats > 0.01 * len(stamps) - 1:
                ranked.append((left, sheet.kind(at) != "text", at))
    if not ranked:
        return None
    at = min(ranked)[2]
    counts = sheet.table.cells[at].value_counts(sort=False)
    return sheet.refusal(
        f"it holds several series for the same times: {sheet.name(at)!r:.60} has "
        f"{listed(counts.index)}.",
        "rows",
        {str(sheet.label(at)): _likeliest(sheet, at, values, counts)},
        "Choose one, as in",
    )


def _likeliest(sheet: Sheet, at: int, values: frozenset[int], counts: pd.Series) -> str:
    """Return the label to suggest: named for what is read, with varied values and most rows."""
    cells = sheet.table.cells
    varies = cells[min(values)].groupby(cells[at].to_numpy()).nunique() > 1
    wanted = "|".join(name.partition("_")[0] for name in sheet.named if name in FACTORS) or "^$"
    return max(
        counts.index,
        key=lambda label: (bool(re.search(wanted, label.lower())), varies[label], counts[label]),
    )
