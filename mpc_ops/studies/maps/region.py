"""The places of a map, together with the open grid that they take their weather from."""

from collections import defaultdict
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from mpc_ops.errors import InputError
from mpc_ops.studies.maps.places import Place, cells_of
from mpc_ops.studies.maps.selection import Selection
from mpc_ops.studies.maps.site_list import read_sites
from mpc_ops.studies.siting.input_tables import listed
from mpc_ops.studies.siting.mistakes import collecting_messages
from weather import Options, WeatherError
from weather.grid import WeatherGrid, open_grid

_GIVE_A_GRID = "Give ERA5 or an atlite cutout with --weather"


@dataclass(frozen=True)
class Region:
    """The places to size a plant at, and where their weather is."""

    places: list[Place]
    is_rectangle: bool
    """Whether the places are cells that fill rows of latitude and columns of longitude."""
    grid: WeatherGrid | None
    """The weather of the places that have no files of their own."""
    paths: list[Path]
    """Every weather file that is read."""
    off_grid: dict[Place, str] = field(default_factory=dict)
    """The sites that have no cell near them, each with the message that says so."""


def open_region(
    stack: ExitStack,
    keys: dict[str, Any],
    selection: Selection,
    problems: list[str],
    notes: list[str],
) -> Region:
    """Read the list of sites or the grid's cells. The grid stays open until `stack` closes.

    Raises:
        InputError: If `problems` is not empty, or the list or the grid cannot be used.
    """
    table = keys["weather"] if isinstance(keys.get("weather"), dict) else {}
    names = table.get("files")
    paths = [Path(n) for n in names if isinstance(n, str)] if isinstance(names, list) else []
    sites = None if selection.sites is None else _chosen_sites(selection, problems, notes)
    from_grid = [site for site in sites or () if not site.files]
    own_paths = [Path(name) for site in sites or () for name in site.files]

    region = Region(sites or [], False, None, own_paths)
    if sites is not None and not from_grid:
        if sites and (paths or table.get("example")):
            notes.append("Every site has weather of its own, so the other weather was not read.")
    elif not paths and sites is None:
        problems.append(f"No grid is given. {_GIVE_A_GRID}, or a list of sites with --sites.")
    elif not paths:
        problems.append(
            f"There is no weather for {listed([site.name for site in from_grid])}. "
            f"{_GIVE_A_GRID}, or name each site's file in the list's 'weather' column."
        )
    else:
        try:
            grid = stack.enter_context(open_grid(paths, Options()))
            if sites is None:
                region = Region(*cells_of(grid.centres(), selection), grid, paths)
            else:
                off_grid = _match_to_cells(from_grid, grid, notes)
                region = Region(sites, False, grid, paths + own_paths, off_grid)
            on_grid = (p for p in region.places if not p.files and p not in region.off_grid)
            grid.itinerary = [place.site for place in on_grid]
        except (InputError, WeatherError) as error:
            problems += error.problems
    if problems:
        raise InputError(*dict.fromkeys(problems))
    return region


def _chosen_sites(selection: Selection, problems: list[str], notes: list[str]) -> list[Place]:
    sites: list[Place] = []
    assert selection.sites is not None
    with collecting_messages(selection.sites, "sites", problems, notes) as own_notes:
        sites = read_sites(selection.sites, own_notes)
    if not (sites and selection.box):
        return sites
    inside = selection.box.holds(*np.array([(s.latitude, s.longitude) for s in sites]).T)
    if not inside.any():
        problems.append("The box holds none of the sites. Give it as WEST,SOUTH,EAST,NORTH.")
    elif outside := [site.name for site, held in zip(sites, inside, strict=True) if not held]:
        notes.append(f"Outside the box, and left out: {listed(outside)}.")
    return [site for site, held in zip(sites, inside, strict=True) if held]


def _match_to_cells(sites: list[Place], grid: WeatherGrid, notes: list[str]) -> dict[Place, str]:
    """Note the sites that share a cell, and return those that are off the grid, with why."""
    off_grid, by_cell = {}, defaultdict(list)
    for site in sites:
        try:
            by_cell[grid.cells_for(site.site)].append(site.name)
        except WeatherError as error:
            off_grid[site] = str(error)
    if shared := [listed(names, 3) for names in by_cell.values() if len(names) > 1]:
        more = f"; and {len(shared) - 5:,} more such groups" if len(shared) > 5 else ""
        notes.append(
            f"Sites in one cell have the same weather and results: {'; '.join(shared[:5])}{more}."
        )
    return off_grid
