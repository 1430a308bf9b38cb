"""The cases of a sweep or search as a DataFrame, and as `results.csv`."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

_BY_CASE_ONLY = ("years", "trip_log", "forecast_rmse", "periods")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def case_table(cases: Sequence[dict[str, Any]]) -> pd.DataFrame:
    """Return a table with one row per case: the varied keys, `status`, `reason` and the results."""
    varied = dict.fromkeys(key for case in cases for key in case["varied"])
    rows = []
    for case in cases:
        first = (
            varied | case["varied"] | {"status": case["status"], "reason": case.get("reason", "")}
        )
        figures = _flat({key: case[key] for key in ("design", "operation") if key in case})
        rows.append(first | figures | first)
    return pd.DataFrame(rows).rename_axis("case")


def cases_csv(table: pd.DataFrame) -> str:
    """Return the table as CSV text in which no cell can run as a spreadsheet formula."""
    return table.astype(object).map(inert).rename(columns=inert).to_csv(lineterminator="\n")


def inert(cell: Any) -> Any:
    """Prefix an apostrophe to text that a spreadsheet would otherwise run as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell


def _flat(figures: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in figures.items():
        if isinstance(value, dict) and key not in _BY_CASE_ONLY:
            flat |= _flat(value, f"{prefix}{key}.")
        elif key == "lcoa_usd_per_t":
            flat[prefix + key] = float("nan") if value is None else value
        elif value is not None and key not in _BY_CASE_ONLY:
            flat[prefix + key] = value
    return flat
