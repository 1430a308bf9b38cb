"""Costs for towns whose LCOA is given, either as a number or as the result of an hourly run."""

import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from design.siting import DAYS_PER_YEAR, Sites, Terms
from mpc_ops.config.documents import read_document
from mpc_ops.config.schema import FORMAT
from mpc_ops.errors import InputError
from mpc_ops.studies.siting.input_tables import listed
from mpc_ops.studies.siting.mistakes import Mistakes


@dataclass(frozen=True)
class _HourlyResult:
    path: Path
    kind: str
    lcoa_usd_per_t: float
    t_per_day: float


def with_given_costs(
    table: pd.DataFrame, folder: Path, terms: Terms, mistakes: Mistakes, notes: list[str]
) -> tuple[pd.DataFrame, list[Path]]:
    """Fill in the LCOA of towns that name a `result`. Return the table and the files read."""
    table, files = table.copy(), []
    for name, towns in table.groupby("result", sort=False):
        for where in towns["where"][towns["lcoa_usd_per_t"].notna()]:
            mistakes.add("both", where, "it has both lcoa_usd_per_t and a result. Empty one")
        try:
            hourly = _read(folder / os.path.expanduser(name.replace("\\", "/")))
        except InputError as error:
            for where in towns["where"]:
                mistakes.add("result", where, f"its result {name!r:.200} {error}")
            continue
        table.loc[towns.index, "lcoa_usd_per_t"] = hourly.lcoa_usd_per_t
        files.append(hourly.path)
        notes.append(
            f"{listed(towns.index)}: {hourly.lcoa_usd_per_t:,.2f} USD/t, the {hourly.kind} LCOA "
            f"in {name}, of a plant that makes {hourly.t_per_day:,.0f} t a day."
        )

    given, sized = table["lcoa_usd_per_t"].notna(), table["lcoa_at_t_per_day"].notna()
    for where in table["where"][sized & ~given & table["result"].isna()]:
        mistakes.add("size", where, "it has lcoa_at_t_per_day but no LCOA. Give one, or empty it")
    for where in table["where"][sites_of(table, terms).usd_per_t < 0]:
        text = (
            "its LCOA is less than the electrolyser and loop alone cost at its lcoa_at_t_per_day. "
            "Check both, or empty the size"
        )
        mistakes.add("cheap", where, text)
    notes += _caveats(table[table["max_plants"] > 0], terms)
    return table, files


def sites_of(table: pd.DataFrame, terms: Terms) -> Sites:
    """Return the cost curves for building plants in the towns of `table`."""
    most = np.minimum(table["max_plants"].to_numpy(), terms.max_plants_per_town).astype(np.intp)
    sunshine = table["irradiance_kw_m2"].where(most > 0)
    figures = (sunshine, table["lcoa_usd_per_t"], table["lcoa_at_t_per_day"])
    return Sites.of(terms, most, *(column.to_numpy(float) for column in figures))


def _caveats(table: pd.DataFrame, terms: Terms) -> list[str]:
    given, notes = table["lcoa_usd_per_t"].notna(), []
    flat = given & table["lcoa_at_t_per_day"].isna()
    if flat.any() and terms.scale_exponent < 1:
        notes.append(
            f"The LCOA given for {listed(table.index[flat])} holds at every size of plant. For "
            "economies of scale, give the size that it is for as lcoa_at_t_per_day."
        )
    if given.any() and not given.all():
        notes.append(
            "Some towns have a given LCOA, and others are costed from mean sunshine. That assumes "
            "steady output with no storage, so it tends to favour them."
        )
    return notes


def _read(path: Path) -> _HourlyResult:
    """Read a result's LCOA: the actual one if the plant was operated, or else the design's."""
    remedy = "Give the folder or summary.json of design, run, operate, tune or robust"
    try:
        path = path / "summary.json" if path.is_dir() else path
        exists = path.is_file()
    except (OSError, ValueError) as error:
        raise InputError(f"is not a path that can be opened. {remedy}") from error
    if not exists:
        raise InputError(f"leads to no file {path}. Paths start from the table's folder")
    try:
        content = read_document(path, "result")
        design = content if "capacity" in content else content["design"]
        figures = content.get("operation") or design
        lcoa, output_t = figures["lcoa_usd_per_t"], float(figures["annual_ammonia_t"])
        is_newer, is_cost = content["format"] > FORMAT, lcoa is not None and 10 <= lcoa <= 1e6
    except (InputError, LookupError, TypeError, ValueError) as error:
        raise InputError(f"is not the result of one plant. {remedy}") from error
    if is_newer:
        raise InputError("was written by a later mpc-ops. Upgrade, or give its lcoa_usd_per_t")
    if not is_cost:
        raise InputError("has no usable LCOA, as when a plant makes nothing. Give another")
    kind = "design" if figures is design else "actual"
    return _HourlyResult(path, kind, float(lcoa), output_t / DAYS_PER_YEAR)
