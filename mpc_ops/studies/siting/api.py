"""The public function `locate`, which chooses where to build plants."""

import pandas as pd

from mpc_ops.config.load import PathLike, Settings
from mpc_ops.studies.siting.siting_result import Siting


def locate(
    towns: PathLike | pd.DataFrame | None = None,
    *,
    distances: PathLike | pd.DataFrame | None = None,
    settings: Settings = None,
    out: PathLike | None = None,
    progress: bool = False,
) -> Siting:
    """Choose the sites, number and sizes of plants, and the haulage, to supply towns at least cost.

    Args:
        towns: A file or DataFrame with `name`, `latitude` and `longitude` (degrees),
            `irradiance_kw_m2` (the mean over day and night) and `ammonia_t_per_year`. None uses a
            made-up region.
        distances: A file or DataFrame of road distances: `from`, `to` and `distance_km`.
        settings: Overrides of the default settings, such as `{"max_plant_t_per_day": 500}`.
        out: A folder for the report and the other files. None writes nothing.
        progress: Show the cost and gap so far, on a terminal or in a notebook.

    Returns:
        The plants, flows and costs of the best plan found, with its optimality gap.

    Raises:
        InputError: With every mistake in the input.
        NoSolutionError: If the plants allowed cannot meet the demand. It names the towns.
    """
    # The import is deferred so that other commands do not load the siting model.
    from mpc_ops.studies.siting.job import locate_plants

    return locate_plants(towns, distances, settings, out, progress=progress)
