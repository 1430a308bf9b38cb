"""Read and check a list of sites."""

import os
from pathlib import Path

import pandas as pd

from mpc_ops.config.load import anchor_files
from mpc_ops.errors import InputError
from mpc_ops.studies.maps.places import MAX_PLACES, Place
from mpc_ops.studies.siting.decimal_marks import read_numbers
from mpc_ops.studies.siting.input_tables import (
    listed,
    name_key,
    names_two_of,
    read_sheet,
    tidy_name,
)
from mpc_ops.studies.siting.mistakes import Mistakes
from weather.parsing.numbers import MISSING_WORDS

_SPELLINGS = {
    "name": ("site", "site_name", "location", "town", "city"),
    "latitude": ("lat", "latitude_deg"),
    "longitude": ("lon", "long", "lng", "longitude_deg"),
    "weather": ("weather_file", "weather_files", "file", "files", "path"),
}
_RANGES = {"latitude": (-90, 90), "longitude": (-180, 360)}
_HEADER = "the columns name, latitude and longitude"


def read_sites(source: Path | pd.DataFrame, notes: list[str]) -> list[Place]:
    """Return the sites of a table, in its order. Paths in a file are relative to that file.

    Raises:
        InputError: With every mistake, each under the name of its site.
    """
    given = read_sheet(source, names_two_of(_SPELLINGS), _HEADER, notes)
    sheet = given.named(_SPELLINGS, notes)
    if missing := [name for name in ("name", *_RANGES) if name not in sheet.cells]:
        raise InputError(
            f"it has no column {listed(missing)}. Its columns are {listed(list(given.cells), 12)}. "
            "Add or rename one."
        )
    if (count := len(sheet.cells)) > MAX_PLACES:
        raise InputError(f"it has {count:,} sites, past the limit of {MAX_PLACES:,}. Split it.")

    names, mistakes = sheet.cells["name"].map(tidy_name), Mistakes()
    where = {line: f"{name:.60} ({line})" if name else line for line, name in names.items()}
    degrees, faults = read_numbers(sheet, _RANGES, small=_RANGES)
    for line, column, why in faults:
        mistakes.add(column, where[line], f"its {column} {why}")
    for column, (lowest, highest) in _RANGES.items():
        for line, value in degrees[column][~degrees[column].between(lowest, highest)].items():
            fault = "is missing" if pd.isna(value) else f"of {value:g} is out of range"
            remedy = f"Give {lowest} to {highest} degrees, and check the order of the columns"
            mistakes.add(column, where[line], f"its {column} {fault}. {remedy}")
    for line in names.index[names == ""]:
        mistakes.add("name", line, "the site has no name. Give it one, or delete the row")
    for line in names.index[names.map(name_key).duplicated() & (names != "")]:
        mistakes.add("twice", where[line], "an earlier site has that name. Rename one of the two")

    folder = source.parent if isinstance(source, Path) else Path()
    places = []
    for line, north, east in degrees.itertuples():
        text = sheet.cells.at[line, "weather"] if "weather" in sheet.cells else ""
        places.append(Place(float(north), float(east), names[line], *_own_weather(text, folder)))
        for path in (path for path in places[-1].files if not os.path.isfile(path)):
            text = f"there is no such file as {path}. Paths start from the folder of the list"
            mistakes.add("weather", where[line], text)
    mistakes.raise_any()
    return places


def _own_weather(text: str, folder: Path) -> tuple[tuple[str, ...], str | None]:
    """Return the absolute paths of the files that a path or pattern names, and of that pattern."""
    if text.lower() in MISSING_WORDS:
        return (), None
    keys = {"weather": {"files": [text]}}
    anchor_files(keys, folder)
    return tuple(keys["weather"]["files"]), os.path.abspath(folder / os.path.expanduser(text))
