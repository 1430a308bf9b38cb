"""Read the road distances that the user gives, and estimate those that are missing."""

from collections.abc import Iterator
from difflib import get_close_matches

import numpy as np
import pandas as pd

from design.lp.expressions import Vector
from design.siting import great_circle_km
from mpc_ops.errors import InputError
from mpc_ops.studies.siting.decimal_marks import read_numbers
from mpc_ops.studies.siting.input_tables import (
    Sheet,
    TableLike,
    header_key,
    listed,
    name_key,
    read_sheet,
    tidy_name,
)
from mpc_ops.studies.siting.mistakes import Mistakes

MAX_KM = 1e6

_SPELLINGS = {
    "from": ("origin", "from_town", "source"),
    "to": ("destination", "to_town"),
    "distance_km": ("km", "road_km", "road_distance_km"),
}
_HEADER = "the columns from, to and distance_km, or towns' names along the top and down the side"
_CORNERS = {"", "name", "town", "city", "from", "from_to", "km", "distance_km"}
_MOST_GUESSES = 5


def read_roads(source: TableLike, notes: list[str]) -> pd.DataFrame:
    """Read a list of pairs or a distance matrix into the columns `from`, `to`, `distance_km`."""
    if isinstance(source, pd.DataFrame) and not _is_list(list(map(str, source.columns))):
        has_names_inside = isinstance(source.index, pd.RangeIndex)
        source = source if has_names_inside else source.rename_axis(source.index.name or "name")
    sheet, mistakes = read_sheet(source, _is_header, _HEADER, notes), Mistakes()
    sheet = sheet.named(_SPELLINGS, notes) if _is_list(list(sheet.cells)) else _as_list(sheet)
    if missing := [name for name in _SPELLINGS if name not in sheet.cells]:
        raise InputError(f"it has no column {listed(missing)}. It needs {_HEADER}.")
    pairs, faults = read_numbers(sheet, ["distance_km"])
    for end in ("from", "to"):
        pairs[end] = sheet.cells[end].map({n: tidy_name(n) for n in sheet.cells[end].unique()})
    km = pairs["distance_km"]
    faults += [
        (at, "", f"of {value:g} is out of range. Write one from 0 to {MAX_KM:,.0f}")
        for at, value in km[(km < 0) | (km > MAX_KM)].items()
    ]
    for at, _, why in faults:
        mistakes.add("distance", _where(pairs, at), f"its distance_km {why}")
    for at in pairs.index[(pairs[["from", "to"]] == "").any(axis=1)]:
        mistakes.add("nameless", at, "a town's name is empty. Fill it in, or delete the row")
    mistakes.raise_any()
    return pairs.dropna(subset="distance_km")


def estimated_km(towns: pd.DataFrame, circuity: float) -> Vector:
    """Estimate the road distances between towns from their coordinates.

    Args:
        towns: A table with `latitude` and `longitude`, in degrees.
        circuity: Ratio of road distance to great-circle distance.

    Returns:
        The distance from each town (row) to each town (column), in km.
    """
    north, east = towns["latitude"].to_numpy(), towns["longitude"].to_numpy()
    km = np.empty((len(towns), len(towns)))
    for row in range(len(towns)):  # Computing all rows at once would take far more memory.
        km[row] = circuity * great_circle_km(north[row], east[row], north, east)
    return km


def road_km(roads: pd.DataFrame, towns: pd.DataFrame, circuity: float, notes: list[str]) -> Vector:
    """Build the distance matrix from the given roads, and estimate the other pairs.

    Args:
        roads: The table from `read_roads`. A distance applies in both directions, unless the
            reverse is given too.
        towns: A table indexed by name, with `latitude` and `longitude` in degrees.
        circuity: Ratio of road distance to great-circle distance, for pairs that are not given.
        notes: A list to which notes on estimated or suspiciously short distances are appended.

    Returns:
        The distance from each town (row) to each town (column), in km.

    Raises:
        InputError: If a town is unknown, two rows disagree, or the distances look like metres.
    """
    pairs, mistakes = roads.copy(), Mistakes()
    position = {name_key(name): at for at, name in enumerate(towns.index)}
    for end in ("from", "to"):
        found = {name: position.get(name_key(name), -1) for name in pairs[end].unique()}
        pairs[f"{end} at"] = pairs[end].map(found).astype(int)
        for name, remedy in _unknown([name for name, at in found.items() if at < 0], towns):
            mistakes.add("unknown", repr(name[:60]), f"no town has this name. {remedy}")
    known = pairs[(pairs["from at"] >= 0) & (pairs["to at"] >= 0)]
    known = known.drop_duplicates(["from at", "to at", "distance_km"])
    for at in known.index[known.duplicated(["from at", "to at"])]:
        mistakes.add("twice", _where(known, at), "an earlier row gives another distance. Keep one")
    mistakes.raise_any()

    km = estimated_km(towns, circuity)
    start, end, given = (known[name].to_numpy() for name in ("from at", "to at", "distance_km"))
    straight = km[start, end] / circuity
    if (apart := straight > 1).any() and np.median(given[apart] / straight[apart]) > 500:
        raise InputError("its distances look like metres. Give them in km.")
    if (short := given < 0.95 * straight - 2).any():
        names = [_where(known, at) for at in known.index[short][:3]]
        notes.append(
            f"Roads shorter than the straight line, used as given: {short.sum():,}, such as "
            f"{'; '.join(names)}. Check that they are in km, and the towns' coordinates."
        )
    km[end, start] = given
    km[start, end] = given
    covered = np.eye(len(km), dtype=bool)
    covered[start, end] = covered[end, start] = True
    if lacking := (~covered).sum() // 2:
        notes.append(
            f"No road is given for {lacking:,} of the {len(km) * (len(km) - 1) // 2:,} pairs of "
            f"towns. They are taken as {circuity:g} times the straight line."
        )
    return km


def _is_list(header: list[str]) -> bool:
    keys = set(map(header_key, header))
    return sum(bool(keys & {name, *others}) for name, others in _SPELLINGS.items()) >= 2


def _is_header(row: list[str]) -> bool:
    return _is_list(row) or (sum(map(bool, row[1:])) > 1 and header_key(row[0]) in _CORNERS)


def _as_list(square: Sheet) -> Sheet:
    cells = square.cells.loc[:, (square.cells != "").any() | (square.cells.columns != "")]
    names, width = cells.columns[1:], cells.shape[1] - 1
    pairs = {
        "from": np.repeat(cells.iloc[:, 0].to_numpy(), width),
        "to": np.tile(names, len(cells)),
        "distance_km": cells.iloc[:, 1:].to_numpy().ravel(),
    }
    where = [f"{line}, column {at + 2}" for line in cells.index for at in range(width)]
    return Sheet(pd.DataFrame(pairs, index=where, dtype=object), square.typed)


def _where(pairs: pd.DataFrame, at: str) -> str:
    return f"{pairs.at[at, 'from']:.60} to {pairs.at[at, 'to']:.60} ({at})"


def _unknown(names: list[str], towns: pd.DataFrame) -> Iterator[tuple[str, str]]:
    for count, name in enumerate(names):
        close = get_close_matches(name, towns.index, 1, 0.7) if count < _MOST_GUESSES else []
        yield name, f"It may be {close[0]}: spell both alike" if close else "Add it, or remove it"
