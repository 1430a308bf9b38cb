"""`weather`, which converts weather files to capacity factors and says how they were read."""

from dataclasses import replace
from pathlib import Path

from mpc_ops.api.targets import IMAGES, TABLES, target_problems
from mpc_ops.cases.given_weather import with_options_of
from mpc_ops.cases.inputs import Inputs
from mpc_ops.config.load import (
    PathLike,
    Settings,
    WeatherLike,
    changed_keys,
    gather,
    is_in_memory,
    validate,
)
from mpc_ops.config.schema import Scenario
from mpc_ops.errors import InputError
from mpc_ops.progress import stage
from mpc_ops.results.input_results import WeatherResult
from mpc_ops.storage.files import write_files
from mpc_ops.storage.hourly_csv import hourly_csv
from weather import Weather


def weather(
    files: WeatherLike,
    *,
    settings: Settings = None,
    out: PathLike | None = None,
    plot: PathLike | None = None,
    progress: bool = False,
) -> WeatherResult:
    """Read one site's weather, and convert it to hourly capacity factors.

    Args:
        files: One or more paths, in any format that docs/reference/weather.md lists; an hourly
            DataFrame or Series; or a `Weather` that was read earlier.
        settings: Keys of the scenario's [weather] table by dotted name, such as
            `{"weather.hub_height_m": 150}`.
        out: A .csv or .csv.gz file in which to save the capacity factors. Every other command
            accepts that file as weather. None saves nothing.
        plot: A .png, .svg or .pdf file in which to plot the wind and solar resource. None plots
            nothing.
        progress: Whether to show progress bars. They appear only on a terminal or in a notebook.

    Returns:
        The hourly capacity factors, from 0 to 1, with a record of how the files were read.

    Raises:
        InputError: If the files or the settings are invalid. The error lists every mistake found.
        OSError: If `out` or `plot` cannot be saved.
    """
    problems: list[str] = []
    keys = gather(None, settings, files, problems)
    scenario, dropped = validate(keys, problems)
    problems += target_problems("--out", out, TABLES, scenario.weather.files)
    problems += target_problems("--plot", plot, IMAGES, scenario.weather.files)
    in_memory = files if is_in_memory(files) else None
    notes = [
        f"{key} has no effect, as only the keys of [weather] change how weather is read."
        for key in changed_keys(keys, scenario, Scenario())
        if not key.startswith("weather.")
    ]
    if isinstance(files, Weather) and "weather" not in dropped:
        with_options_of(files, scenario, keys["weather"], None, problems, notes)
    with stage("Reading the weather", show=progress):
        read = Inputs().weather(scenario, in_memory, dropped, None, problems)
    if problems or read is None:
        raise InputError(*problems)
    notes += [credit.reminder(Path(out)) for credit in read.credits] if out is not None else []
    read = replace(read, notes=(*read.notes, *notes))

    result = WeatherResult(**vars(read))
    if plot is not None:
        from mpc_ops.views.drawing import image_file  # Matplotlib is slow to import.

        image = image_file(result.plot(), Path(plot).suffix[1:].lower())
        write_files(Path(plot).parent, {Path(plot).name: image})
    if out is not None:
        write_files(Path(out).parent, {Path(out).name: hourly_csv(read.factors)})
    return result
