"""A made-up region for trials and experiments. None of its figures describes a real place."""

import numpy as np
import pandas as pd

_TOWNS, _BELTS = 120, 5
_STARTS = ["Al", "Bel", "Cor", "Dun", "El", "Far", "Gal", "Hol", "Is", "Jor", "Kel", "Lin"]
_ENDS = ["ara", "brook", "dale", "ford", "holm", "mere", "ona", "stead", "ton", "wick"]


def made_up_towns(count: int = _TOWNS, seed: int = 0) -> pd.DataFrame:
    """Generate a table of `count` towns, with demand clustered in farm belts.

    Irradiance varies from west to east. The area grows with `count`, so the density is constant.
    """
    random, size = np.random.default_rng(seed), count / _TOWNS
    places = random.uniform(-1, 1, (count, 2)) * np.sqrt(size)
    belts = random.uniform(-0.8, 0.8, (max(round(_BELTS * size), 1), 2)) * np.sqrt(size)
    farming = np.exp(-(((places[:, None] - belts) / 0.3) ** 2).sum(axis=2)).sum(axis=1)
    demand = (farming + 0.05) * random.lognormal(0, 0.7, count)
    sunshine = 0.21 + 0.012 * np.sin(1.5 * places[:, 1]) + random.normal(0, 0.002, count)
    stems = random.permutation([start + end for start in _STARTS for end in _ENDS])
    laps = (divmod(town, len(stems)) for town in range(count))
    return pd.DataFrame(
        {
            "name": [f"{stems[at]} {lap + 1}" if lap else str(stems[at]) for lap, at in laps],
            "latitude": (-15 + 3.5 * places[:, 0]).round(4),
            "longitude": (-120 + 5 * places[:, 1]).round(4),  # in the Pacific
            "irradiance_kw_m2": sunshine.round(4),
            "ammonia_t_per_year": (10_000 * demand / demand.mean()).round().astype(int),
            "oxygen_t_per_year": random.lognormal(4.5, 1.3, count).round().astype(int),
        }
    )
