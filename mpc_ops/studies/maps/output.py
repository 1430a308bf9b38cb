"""Write the output folder of `map`."""

from pathlib import Path
from typing import Any

import pandas as pd

from mpc_ops.cases.case import CaseChecker
from mpc_ops.output.run_folder import require_folder, to_json, write_result
from mpc_ops.output.sweep_folder import keys_to_save, study_toml
from mpc_ops.results.case_table import cases_csv
from mpc_ops.studies.maps.map_result import Map
from mpc_ops.studies.maps.records import FIGURES
from mpc_ops.studies.maps.region import Region
from mpc_ops.studies.maps.selection import Selection

MAP_FILES = ("map.nc", "map.csv", "summary.json", "scenario.toml", "report.html")


def save_map(
    result: Map,
    checker: CaseChecker,
    selection: Selection,
    region: Region,
    folder: Path,
    *,
    design_only: bool,
) -> None:
    """Write a map's files, all or none, with a scenario that gives the same map again."""
    from mpc_ops.studies.maps.netcdf import netcdf_bytes  # Both modules are slow to import.
    from mpc_ops.studies.maps.report import render_map

    require_folder(folder, MAP_FILES)
    keys = keys_to_save(checker.keys, checker.plant)
    chosen = _as_table(selection, region)
    counts = [key for key, figure in FIGURES.items() if figure.is_count and key in result.table]
    table = result.table.astype(dict.fromkeys(counts, "Int64"))
    texts: dict[str, str | bytes] = {
        "scenario.toml": study_toml("map", keys, chosen, design_only=design_only),
        "map.csv": cases_csv(table.rename_axis("place")),
        "map.nc": netcdf_bytes(result.dataset),
        "report.html": render_map(result, checker.keys, is_given=bool(checker.plant)),
        "summary.json": to_json(result.summary),
    }
    write_result(folder, texts, region.paths)


def _as_table(selection: Selection, region: Region) -> dict[str, Any]:
    """Return the scenario's [map] table. Sites that came in memory are written out in it."""
    sites: Any = selection.sites
    if isinstance(sites, pd.DataFrame):
        sites = [
            {"name": p.name, "latitude": p.latitude, "longitude": p.longitude, "weather": p.pattern}
            for p in region.places
        ]
    stride = selection.stride if selection.stride > 1 else None
    return {"box": selection.box, "stride": stride, "sites": sites}
