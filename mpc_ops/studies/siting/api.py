"""`locate`."""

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
    """Choose the sites, number and sizes of plants, and the haulage, that supply towns cheapest.

    Args:
        towns: A file or DataFrame with `name`, `latitude`, `longitude`, `irradiance_kw_m2` and
            `ammonia_t_per_year`. None takes a made-up region.
        distances: A file or DataFrame of road distances: `from`, `to` and `distance_km`.
        settings: Keys that differ from Solia's, such as `{"max_plant_t_per_day": 500}`.
        out: A folder for the report and the other files. None writes nothing.
        progress: Show the cost and gap so far, on a terminal or in a notebook.

    Raises:
        InputError: With every mistake in the input.
        NoSolutionError: If the plants allowed cannot meet the demand. It names the towns.
    """
    from mpc_ops.studies.siting.job import locate_plants  # no other command should wait for it

    return locate_plants(towns, distances, settings, out, progress=progress)
