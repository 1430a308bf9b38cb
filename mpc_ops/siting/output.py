"""The output folder of `locate`."""

from pathlib import Path

import pandas as pd

from mpc_ops import output
from mpc_ops.case_table import _inert
from mpc_ops.errors import InputError
from mpc_ops.files import write_files
from mpc_ops.siting.report import render_siting
from mpc_ops.siting.result import Siting

EXAMPLE_FILE = "made-up-towns.csv"

# How each of our tables starts. Anything else under its name is the user's, and is never replaced.
_SIGNATURES = {
    "plants.csv": b"town,latitude,longitude,capacity_t_per_day,",
    "flows.csv": b"product,first_year,",
    "costs.csv": b"component,capex_usd,",
}


def save(siting: Siting, folder: Path, example: pd.DataFrame | None, *, by_road: bool) -> None:
    """Write the files in place of any earlier plan. The example's table may have been edited."""
    if problems := folder_problems(folder):
        raise InputError(*problems)
    texts = {
        "plants.csv": _csv(siting.plants),
        "flows.csv": _csv(siting.flows),
        "costs.csv": _csv(siting.costs.reset_index()),
        "report.html": render_siting(siting, made_up=example is not None, by_road=by_road),
        "summary.json": output.to_json(siting.summary),
    }
    if example is not None and not (folder / EXAMPLE_FILE).exists():
        texts[EXAMPLE_FILE] = example.to_csv(index=False, lineterminator="\n")
    write_files(folder, texts)


def folder_problems(folder: Path) -> list[str]:
    """What would keep a plan from being saved in `folder`."""
    return output.folder_problems(folder, ("summary.json", "report.html")) or [
        f"--out: {folder / name} is no earlier result, and would be lost. "
        "Choose another folder, or rename that file."
        for name, signature in _SIGNATURES.items()
        if (folder / name).exists() and not _starts_with(folder / name, signature)
    ]


def _csv(table: pd.DataFrame) -> str:
    """Text that no spreadsheet will run."""
    return table.map(_inert).to_csv(index=False, float_format="%.12g", lineterminator="\n")


def _starts_with(path: Path, signature: bytes) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(100).removeprefix(b"\xef\xbb\xbf").startswith(signature)
    except OSError:
        return False
