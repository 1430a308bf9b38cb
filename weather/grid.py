"""Read one cell after another of the same gridded files."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from weather.errors import Problems, WeatherError
from weather.files import Opened, damage_reported, open_files
from weather.load import read_opened
from weather.options import Options
from weather.parsing.file import File
from weather.reading import Centres, Reading, Source
from weather.site import NEAR_KM, Site
from weather.site_weather import Weather
from weather.sources.cell_values import DamagedCellError
from weather.sources.gridded import nearest

_READ_AHEAD_BYTES = 40_000_000
"""The memory for the cells that are read ahead of their turn, whatever the size of the grid."""
_MOST_SITES_PER_PASS = 200
_EDGE_STEPS = 24
_SAME_DEGREES = 1e-3
"""Coordinates that differ by less are equal. Some files hold them in single precision."""


@contextmanager
def open_grid(paths: Sequence[Path], options: Options) -> Iterator["WeatherGrid"]:
    """Unpack and recognise gridded files once, and yield the grid that they hold.

    Raises:
        WeatherError: If a file cannot be read, or is not a grid of cells.
    """
    problems, notes, centres = Problems(), list[str](), {}
    with tempfile.TemporaryDirectory() as scratch:
        files = open_files(paths, Path(scratch), options, problems, notes)
        for file, source in files:
            with problems.gather(file.name), damage_reported(source):
                centres[file.name] = _centres(file, source)
        problems.raise_any()
        yield WeatherGrid(paths, Opened(files, notes), centres)


def _centres(file: File, source: Source) -> Centres:
    """Return the distinct centres of a file's cells, with longitudes from -180 to 180."""
    if source.centres is None or not (found := source.centres(file)) or not len(found[0]):
        raise WeatherError(
            f"it is the weather of one site ({source.name}), and not a grid of cells with "
            "coordinates. Give ERA5 or an atlite cutout or, to compare single sites, name each "
            "site's file in the 'weather' column of a list, and give the list with --sites."
        )
    north, east = map(_as_written, found)
    for extreme in (np.min, np.max):
        Site.at(extreme(north), extreme(east))  # This refuses coordinates that are not degrees.
    distinct = np.unique(north + 1j * ((east + 180) % 360 - 180).round(10))
    return distinct.real, distinct.imag


def _as_written(degrees: np.ndarray) -> np.ndarray:
    """Return coordinates without the noise of single precision: 52.35, and not 52.349998."""
    distinct, at = np.unique(degrees, return_inverse=True)
    return distinct.astype(str).astype(float).round(10)[at]


class WeatherGrid:
    """Gridded files, from which each site gets the weather that `read_weather` would give it.

    One pass through a compressed or GRIB file takes about as long for many cells as for one. So the
    raw values of the next few sites of the `itinerary` are read in the same pass.
    """

    def __init__(self, paths: Sequence[Path], opened: Opened, centres: dict[str, Centres]) -> None:
        self.itinerary: Sequence[Site] = ()
        """The sites that will be asked for, in order."""
        self._paths, self._opened, self._centres = paths, opened, centres
        self._ahead: dict[Site, list[Reading]] = {}
        """The reading of each file, for the sites of the latest pass."""
        self._sites_per_pass = 1
        self.is_unreadable = False
        """Whether the latest pass failed for a reason that holds in every cell."""

    def centres(self) -> Centres:
        """Return the latitude and longitude of each cell, from south to north and west to east.

        Raises:
            WeatherError: If the files do not all have the same cells.
        """
        (first, cells), *others = self._centres.items()
        for name, other in others:
            if len(other[0]) != len(cells[0]) or not np.allclose(other, cells, 0, _SAME_DEGREES):
                raise WeatherError(
                    f"{first} and {name} have different cells. Files may add years or quantities "
                    "to one grid, but not another area. Map each grid on its own, or name the "
                    "places with --sites."
                )
        return cells

    def cells_for(self, site: Site) -> tuple[Site, ...]:
        """Return the centre of the cell that each file has for a site.

        Raises:
            WeatherError: If the site is off the grid of a file.
        """
        found = []
        for name, (north, east) in self._centres.items():
            with suppress(WeatherError):
                centre = nearest(north, east, site)[1]
                if len(north) > 1 or centre.km_to(site) <= NEAR_KM:
                    found.append(centre)
                    continue
            raise WeatherError(
                f"The site is off the grid of {name}. Check its coordinates: south and west are "
                "negative."
            )
        return tuple(found)

    def read(self, options: Options) -> Weather:
        """Return the weather at the site of `options`, whose other fields must not change.

        Raises:
            WeatherError: If the cell's data cannot be used.
        """
        assert options.site
        if options.site not in self._ahead:
            self._read_ahead(options.site, options)
        files = self._opened.files
        if readings := self._ahead.get(options.site):
            if all(len(each.data) and each.data.isna().all(axis=None) for each in readings):
                raise WeatherError("The cell has no values, as at sea in ERA5-Land.")
            files = [
                (file, _already_read(source, reading))
                for (file, source), reading in zip(files, readings, strict=True)
            ]
        return read_opened(self._paths, options, Opened(files, self._opened.notes))

    def is_filled_at(self, site: Site) -> bool:
        """Return whether the site that was read last has values that change in time, and no gap.

        The first and last steps do not count, since ERA5's radiation may start late in every cell.
        """
        tables = [reading.data for reading in self._ahead.get(site, ())]
        return any((table.max() > table.min()).any() for table in tables) and all(
            table.count().all() and table.iloc[_EDGE_STEPS:-_EDGE_STEPS].notna().all(axis=None)
            for table in tables
        )

    def _read_ahead(self, site: Site, options: Options) -> None:
        """Read a site and those that follow it. A failure is left for `read_opened` to report."""
        start = self.itinerary.index(site) + 1 if site in self.itinerary else len(self.itinerary)
        sites = [site, *self.itinerary[start : start + self._sites_per_pass - 1]]
        self._ahead, self.is_unreadable, by_file = {}, False, []
        for file, source in self._opened.files:
            if source.read_sites is None:
                return
            try:
                with damage_reported(source):
                    by_file.append(source.read_sites(file, options, sites))
            except WeatherError as error:
                self.is_unreadable = not isinstance(error, DamagedCellError)
                self._sites_per_pass = 1
                return
        self._ahead = {each: [found[at] for found in by_file] for at, each in enumerate(sites)}
        site_bytes = sum(int(each.data.memory_usage().sum()) for each in self._ahead[site])
        self._sites_per_pass = min(
            _READ_AHEAD_BYTES // max(site_bytes, 1) or 1, _MOST_SITES_PER_PASS
        )


def _already_read(source: Source, reading: Reading) -> Source:
    return replace(source, read=lambda *_: reading)
