"""Write the output folder of `locate`."""

import hashlib
from contextlib import suppress
from pathlib import Path

import pandas as pd

from mpc_ops.output.run_folder import require_folder, to_json
from mpc_ops.results.case_table import inert
from mpc_ops.storage.files import write_files
from mpc_ops.studies.siting.example import made_up_towns
from mpc_ops.studies.siting.report import render_siting
from mpc_ops.studies.siting.siting_result import Siting

EXAMPLE_FILE = "made-up-towns.csv"

SITING_FILES = ("plants.csv", "flows.csv", "costs.csv", "report.html", "summary.json")


def save(siting: Siting, folder: Path, example: pd.DataFrame | None, *, by_road: bool) -> None:
    """Write the output files, replacing those of any earlier plan.

    An existing table of example towns is never overwritten, since the user may have edited it.
    """
    require_folder(folder, SITING_FILES)
    texts: dict[str, str | None] = {}
    if example is not None and not (folder / EXAMPLE_FILE).exists():
        texts[EXAMPLE_FILE] = _towns_csv(example)
    elif example is None and _is_unused_example(folder / EXAMPLE_FILE, siting):
        texts[EXAMPLE_FILE] = None
    texts |= {
        "plants.csv": _csv(siting.plants),
        "flows.csv": _csv(siting.flows),
        "costs.csv": _csv(siting.costs.reset_index()),
        "report.html": render_siting(siting, made_up=example is not None, by_road=by_road),
        "summary.json": to_json(siting.summary),
    }
    write_files(folder, texts)


def _is_unused_example(path: Path, siting: Siting) -> bool:
    """Return whether the file is the unedited example table, and was not an input of this plan."""
    with suppress(OSError):
        content = path.read_bytes()
        was_read = hashlib.sha256(content).hexdigest() in siting.hashes.values()
        return not was_read and content == _towns_csv(made_up_towns()).encode()
    return False


def _towns_csv(towns: pd.DataFrame) -> str:
    return towns.to_csv(index=False, lineterminator="\n")


def _csv(table: pd.DataFrame) -> str:
    """Return a table as CSV, with text escaped so that no spreadsheet runs it as a formula."""
    return table.map(inert).to_csv(index=False, float_format="%.12g", lineterminator="\n")
