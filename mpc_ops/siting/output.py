"""The output folder of `locate`."""

from pathlib import Path

import pandas as pd

from mpc_ops.case_table import inert
from mpc_ops.errors import InputError
from mpc_ops.files import write_files
from mpc_ops.output import folder_problems, to_json
from mpc_ops.siting.report import render_siting
from mpc_ops.siting.result import Siting

EXAMPLE_FILE = "made-up-towns.csv"

SITING_FILES = ("plants.csv", "flows.csv", "costs.csv", "report.html", "summary.json")


def save(siting: Siting, folder: Path, example: pd.DataFrame | None, *, by_road: bool) -> None:
    """Write the files in place of any earlier plan. The example's table may have been edited."""
    if problems := folder_problems(folder, SITING_FILES):
        raise InputError(*problems)
    texts = {
        "plants.csv": _csv(siting.plants),
        "flows.csv": _csv(siting.flows),
        "costs.csv": _csv(siting.costs.reset_index()),
        "report.html": render_siting(siting, made_up=example is not None, by_road=by_road),
        "summary.json": to_json(siting.summary),
    }
    if example is not None and not (folder / EXAMPLE_FILE).exists():
        texts[EXAMPLE_FILE] = example.to_csv(index=False, lineterminator="\n")
    write_files(folder, texts)


def _csv(table: pd.DataFrame) -> str:
    """Text that no spreadsheet will run."""
    return table.map(inert).to_csv(index=False, float_format="%.12g", lineterminator="\n")
