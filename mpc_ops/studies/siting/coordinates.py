"""Detect coordinates that are within range but probably wrong, such as swapped ones."""

import numpy as np
import pandas as pd

from design.siting import great_circle_km
from mpc_ops.studies.siting.input_tables import listed
from mpc_ops.studies.siting.mistakes import Mistakes

_FAR_KM = 1000
_FAR_RADII = 5
_MAX_CLEARNESS_INDEX = 0.78
"""Highest ratio of yearly irradiation to extraterrestrial irradiation at any lowland site."""


def check_places(table: pd.DataFrame, mistakes: Mistakes, notes: list[str]) -> None:
    """Record a mistake for each town that is clearly misplaced, and a note for doubtful ones."""
    towns = table.dropna(subset=["latitude", "longitude"])
    if towns.empty:
        return
    north, east = towns["latitude"].to_numpy(), towns["longitude"].to_numpy()
    centre = np.median(north), np.median(unwrapped(east))
    away_km = great_circle_km(north, east, *centre)
    far = away_km > max(_FAR_KM, _FAR_RADII * np.median(away_km))
    reach_km = max(1.5 * away_km[~far].max(), _FAR_KM / 2)
    swapped = far & (great_circle_km(east, north, *centre) < reach_km)
    nowhere = far & (north == 0) & (east == 0)
    for where in towns["where"][swapped]:
        text = "its latitude and longitude look swapped, as that would put it among the other towns"
        mistakes.add("swapped", where, f"{text}. Swap them back")
    for where in towns["where"][nowhere]:
        mistakes.add("nowhere", where, "it is at 0, 0, which is at sea. Give its coordinates")
    if far.any():
        notes.append(
            f"Far from the other towns, by {away_km[far].min():,.0f} km or more: "
            f"{listed(towns.index[far])}. Check the coordinates and their signs."
        )

    # This is the annual mean extraterrestrial irradiance on the horizontal, expanded to the second
    # Legendre polynomial in the sine of latitude.
    extraterrestrial_kw_m2 = 1.361 / 4 * (1 - 0.482 * (3 * np.sin(np.radians(north)) ** 2 - 1) / 2)
    bright = towns["irradiance_kw_m2"].to_numpy() > _MAX_CLEARNESS_INDEX * extraterrestrial_kw_m2
    if (bright := bright & (np.abs(east) < np.abs(north)) & (np.abs(north) > 45)).any():
        notes.append(
            f"Sunnier than level ground can be at that latitude: {listed(towns.index[bright])}. "
            "Check that latitude and longitude are not swapped."
        )


def unwrapped(longitude: np.ndarray) -> np.ndarray:
    """Shift longitudes to within 180 degrees of their mean, so a region may span the date line."""
    middle = np.degrees(np.angle(np.exp(1j * np.radians(longitude)).mean()))
    return longitude - 360 * np.round((longitude - middle) / 360)
