"""Cases as a table, and as `results.csv`."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

_BY_CASE_ONLY = ("years", "trip_log", "forecast_rmse", "periods")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def case_table(cases: Sequence[dict[str, Any]]) -> pd.DataFrame:
    """A row a case: what was varied, `status`, `reason` and the figures."""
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
    """The table as text that no spreadsheet will run."""
    return table.astype(object).map(inert).rename(columns=inert).to_csv(lineterminator="\n")


def inert(cell: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets the apostrophe that keeps it text."""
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
