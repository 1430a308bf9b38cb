"""Saving a sweep as a folder of files, and the scenario that repeats a sweep or a map."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import tomlkit

from mpc_ops.built.built_plant import BuiltPlant
from mpc_ops.built.in_scenario import RECORD, record_of
from mpc_ops.built.overriding import with_whole_tables
from mpc_ops.cases.case import Case
from mpc_ops.cases.inputs import needs_saving
from mpc_ops.config.load import WeatherLike
from mpc_ops.config.overrule import with_overrule_stated
from mpc_ops.config.schema import FORMAT
from mpc_ops.config.sweep_axes import as_table, plain
from mpc_ops.config.write import WRITTEN_BY
from mpc_ops.output.run_folder import to_json, write_result
from mpc_ops.output.weather_copy import copy_name, factors_and_keys
from mpc_ops.results.case_table import cases_csv
from mpc_ops.results.sweep_result import Sweep
from weather.load import frame_csv

SWEEP_FILES = ("results.csv", "summary.json", "scenario.toml", "report.html")


def save_sweep(
    sweep: Sweep,
    cases: Sequence[Case],
    base: dict[str, Any],
    plant: BuiltPlant | None,
    weather: WeatherLike,
    folder: Path,
    *,
    design_only: bool,
) -> None:
    """Write a sweep's table, summary, scenario and report to `folder`.

    `base` holds the user's own keys, and `weather` is the `weather` argument of `sweep`.
    """
    from mpc_ops.report.sweep_page import render_sweep  # Matplotlib is slow to import.

    texts: dict[str, str | bytes] = {}
    keys = keys_to_save(base, plant)
    unnamed = [case for case in cases if needs_saving(case.weather, case.scenario)]
    if unnamed:  # the weather was passed in memory, so save a file that the scenario can name
        first = unnamed[0]
        if all(case.weather.factors.equals(first.weather.factors) for case in unnamed):
            name = copy_name(folder, "capacity-factors")
            texts[name], kept = factors_and_keys(first.weather, first.scenario)
        else:  # each case converted the user's table in its own way
            name, kept = copy_name(folder, "weather"), base.get("weather", {})
            texts[name] = frame_csv(pd.DataFrame(weather))
        keys["weather"] = kept | {"files": [name]}
    axes = as_table(sweep.axes)
    texts["scenario.toml"] = study_toml("sweep", keys, axes, design_only=design_only)
    texts["results.csv"] = cases_csv(sweep.table)
    texts["report.html"] = render_sweep(sweep, cases)
    texts["summary.json"] = to_json(sweep.summary)
    write_result(folder, texts, [path for case in cases for path in case.scenario.paths])


def keys_to_save(base: dict[str, Any], plant: BuiltPlant | None) -> dict[str, Any]:
    """Return the user's own keys, with any given `plant` as it was before they were applied.

    Each case then overrides the plant in the same way when the scenario is run again.
    """
    if not plant:
        return dict(base)
    return with_whole_tables(plant, base) | {RECORD: record_of(plant, with_terms=True)}


def study_toml(
    command: str, keys: dict[str, Any], table: dict[str, Any], *, design_only: bool
) -> str:
    """Return the scenario that repeats a `command`: `keys`, and then the command's own `table`."""
    keys = with_overrule_stated(keys | {command: table})
    keys[command] = keys.pop(command)  # It is written last.
    line = f"mpc-ops {command} THIS_FILE{' --design-only' if design_only else ''}"
    scenario = tomlkit.dumps(plain({"format": FORMAT, **keys}))
    return f"{WRITTEN_BY} '{line}' gives the same numbers.\n{scenario}"
