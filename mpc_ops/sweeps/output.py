"""A sweep's output folder."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import tomlkit

from mpc_ops.case import Case
from mpc_ops.case_table import cases_csv
from mpc_ops.files import hourly_csv, write_files
from mpc_ops.output import FACTORS_FILE, to_json
from mpc_ops.report.sweep_page import render_sweep
from mpc_ops.scenario.schema import FORMAT
from mpc_ops.scenario.write import WRITTEN_BY
from mpc_ops.sweeps.grid import as_table, plain
from mpc_ops.sweeps.result import Sweep

SWEEP_FILES = ("results.csv", "summary.json", "scenario.toml", "report.html")


def save_sweep(
    sweep: Sweep,
    cases: Sequence[Case],
    base: dict[str, Any],
    factors: pd.DataFrame | None,
    folder: Path,
    *,
    design_only: bool,
) -> None:
    """Write the table, summary, scenario and report. `factors` is weather that had no file."""
    texts = {}
    if factors is not None:
        texts[FACTORS_FILE] = hourly_csv(factors)
        base = base | {"weather": {"files": [FACTORS_FILE]}}
    command = "mpc-ops sweep THIS_FILE" + " --design-only" * design_only
    scenario = tomlkit.dumps(plain({"format": FORMAT, **base, "sweep": as_table(sweep.axes)}))
    texts["scenario.toml"] = f"{WRITTEN_BY} '{command}' gives the same numbers.\n{scenario}"
    texts["results.csv"] = cases_csv(sweep.table)
    texts["report.html"] = render_sweep(sweep, cases)
    texts["summary.json"] = to_json(sweep.summary)
    write_files(folder, texts)
