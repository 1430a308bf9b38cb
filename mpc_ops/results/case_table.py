"""The cases of a sweep or search as a DataFrame, and as `results.csv`."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from mpc_ops.metrics.bridge_step import step_key

CASE_KEYS = {
    "varied": "The value or label that the case takes for each varied key.",
    "status": (
        '"ok" even if the plant tripped, "no solution" if no plant meets the requirements, or '
        '"failed" after any other error, as when the solver gave up.'
    ),
    "reason": 'Why the case did not finish, if its status is not "ok".',
    "design": "The case's design, if it has a plant.",
    "operation": "The case's performance, if its plant was operated.",
    "notes": "The notes of the case's own run.",
}
"""The meaning of each key of a case's record."""

CASE_COLUMNS = {
    "case": "The number of the case, counting from 0.",
    "<varied key>": "The case's value or label, in a column for each key that was varied.",
    "status": CASE_KEYS["status"],
    "reason": CASE_KEYS["reason"],
}
"""The meaning of each column of `case_table` that is not a result."""

BY_CASE_ONLY = ("years", "trip_log", "forecast_rmse", "periods", "bridge")
"""The results that do not fit in one row, and so are left out of the table."""

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def case_table(cases: Sequence[dict[str, Any]]) -> pd.DataFrame:
    """Return a table with one row per case: the varied keys, `status`, `reason` and the results."""
    varied = dict.fromkeys(key for case in cases for key in case["varied"])
    rows = []
    for case in cases:
        first = (
            varied | case["varied"] | {"status": case["status"], "reason": case.get("reason", "")}
        )
        figures = _flat({key: case[key] for key in ("design", "operation", "odds") if key in case})
        rows.append(first | figures | first)
    table = pd.DataFrame(rows).rename_axis("case")
    # An optional unit that only some cases build has a size and a cost of zero in the others.
    by_unit = table.filter(regex=r"^design\.(capacity|cost_usd_per_t)\.").columns.difference(
        list(varied)
    )
    has_design = ["design" in case for case in cases]
    table.loc[has_design, by_unit] = table.loc[has_design, by_unit].fillna(0.0)
    return table


def cases_csv(table: pd.DataFrame) -> str:
    """Return the table as CSV text in which no cell can run as a spreadsheet formula."""
    return table.astype(object).map(inert).rename(columns=inert).to_csv(lineterminator="\n")


def inert(cell: Any) -> Any:
    """Prefix an apostrophe to text that a spreadsheet would otherwise run as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell


def _flat(figures: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in figures.items():
        if isinstance(value, dict) and key not in BY_CASE_ONLY:
            flat |= _flat(value, f"{prefix}{key}.")
        elif key == "bridge" and value:
            lcoas = {step_key(s["step"]): {"lcoa_usd_per_t": s["lcoa_usd_per_t"]} for s in value}
            flat |= _flat(lcoas, f"{prefix}{key}.")
        elif key == "lcoa_usd_per_t":
            flat[prefix + key] = float("nan") if value is None else value
        elif value is not None and key not in BY_CASE_ONLY:
            flat[prefix + key] = value
    return flat
