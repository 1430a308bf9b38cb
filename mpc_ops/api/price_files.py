"""`prices`, which converts a price file to hourly USD/MWh and says how the file was read."""

import os
from dataclasses import replace
from pathlib import Path

from mpc_ops.api.targets import IMAGES, TABLES, target_problems
from mpc_ops.config.grid_settings import READING_KEYS
from mpc_ops.config.load import PathLike, Settings, changed_keys, gather, override, validate
from mpc_ops.config.schema import Scenario
from mpc_ops.errors import InputError
from mpc_ops.progress import stage
from mpc_ops.results.input_results import PricesResult
from mpc_ops.storage.files import write_files
from mpc_ops.storage.hourly_csv import hourly_csv
from weather import WeatherError, read_price_file


def prices(
    file: PathLike,
    *,
    settings: Settings = None,
    out: PathLike | None = None,
    plot: PathLike | None = None,
    progress: bool = False,
) -> PricesResult:
    """Read a file of electricity prices exactly as a run reads `grid.price_file`.

    Args:
        file: A table of times and prices, as docs/reference/tables.md describes.
        settings: Keys of the scenario's [grid] table by dotted name, such as
            `{"grid.exchange_rates": {"EUR": 1.1}}`.
        out: A .csv or .csv.gz file in which to save the hourly prices. `grid.price_file` accepts
            that file with no other key. None saves nothing.
        plot: A .png, .svg or .pdf file in which to plot the prices. None plots nothing.
        progress: Whether to show progress bars. They appear only on a terminal or in a notebook.

    Returns:
        The price of each UTC hour in USD/MWh, with a record of how the file was read.

    Raises:
        InputError: If the file or the settings are invalid. The error lists every mistake found.
        OSError: If `out` or `plot` cannot be saved.
    """
    if not isinstance(file, str | os.PathLike):
        raise InputError(f"A {type(file).__name__} is no price file. Give the path of one file.")
    problems: list[str] = []
    keys = gather(None, settings, None, problems)
    given = changed_keys(keys, validate(keys, [])[0], Scenario())
    given = [key for key in given if not key.startswith("grid.")] + [
        f"grid.{key}" for key in keys.get("grid", ()) if isinstance(keys["grid"], dict)
    ]
    path = Path(os.path.abspath(os.path.expanduser(file)))
    override(keys, "grid.price_file", str(path))
    scenario, mistaken = validate(keys, problems)
    problems += target_problems("--out", out, TABLES, [path])
    problems += target_problems("--plot", plot, IMAGES, [path])
    read = None
    if not any(key.startswith("grid") for key in mistaken):
        try:
            with stage("Reading the prices", show=progress):
                read = read_price_file(path, scenario.grid.table_keys)
        except WeatherError as error:
            problems += error.problems
    if problems or read is None:
        raise InputError(*problems)
    idle = (
        f"{key} has no effect, as it does not change how prices are read."
        for key in given
        if key.removeprefix("grid.") not in READING_KEYS
    )
    read = replace(read, notes=(*read.notes, *idle))
    if read.typical and out is not None:
        dated = f"{Path(out).name} has dates, so only {path.name} is repeated in other years."
        read = replace(read, notes=(*read.notes, dated))

    result = PricesResult(**vars(read))
    if plot is not None:
        from mpc_ops.views.drawing import image_file  # Matplotlib is slow to import.

        image = image_file(result.plot(), Path(plot).suffix[1:].lower())
        write_files(Path(plot).parent, {Path(plot).name: image})
    if out is not None:
        write_files(Path(out).parent, {Path(out).name: hourly_csv(read.hourly)})
    return result
