"""Read ERA5 from GRIB files, one message at a time, with ECMWF's ecCodes."""

from collections import defaultdict
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, contextmanager
from typing import Any, BinaryIO

import numpy as np
import pandas as pd

from weather.clock import in_order
from weather.errors import WeatherError
from weather.limits import MAX_ROWS, require_at_most
from weather.options import Options
from weather.parsing.file import DAMAGED, File
from weather.reading import Centres, Reading, Source
from weather.site import Site
from weather.sources import era5
from weather.sources.gridded import nearest
from weather.table_keys import CLOCK_KEYS


def _read(file: File, options: Options, sites: Sequence[Site | None]) -> list[Reading]:
    values: dict[str, dict[str, np.ndarray]] = defaultdict(dict)
    cells: dict[str, list[tuple[int, Site]]] = {}
    with _messages(file) as (eccodes, messages):
        for message in messages:
            name = eccodes.codes_get(message, "cfVarName")
            series = values[name]
            if not era5.is_used(name, options):
                continue
            _require_filled(eccodes, message, name)
            grid = eccodes.codes_get(message, "md5GridSection")
            if grid not in cells:
                north, east = _centres_of(eccodes, message)
                cells[grid] = [nearest(north, east, site) for site in sites]
            day, time = (eccodes.codes_get(message, f"validity{key}") for key in ("Date", "Time"))
            if (stamp := f"{day}{time:04}") in series:
                raise WeatherError(
                    f"{name} is repeated at {stamp}. Ask for the reanalysis, no ensemble."
                )
            series[stamp] = _values_at(eccodes, message, [index for index, _ in cells[grid]])

    tables = {}
    for name in era5.wanted(values, options):
        stamps = pd.to_datetime(list(values[name]), format="%Y%m%d%H%M", utc=True)
        tables[name] = pd.DataFrame(np.array(list(values.pop(name).values())), stamps)
    return [
        era5.reading(in_order(pd.DataFrame({n: table[at] for n, table in tables.items()})), centre)
        for at, (_, centre) in enumerate(next(iter(cells.values())))
    ]


def _centres(file: File) -> Centres | None:
    """Return the cells of the first message of a variable that may be used."""
    with _messages(file) as (eccodes, messages):
        names = []
        for message in messages:
            names.append(eccodes.codes_get(message, "cfVarName"))
            if era5.is_used(names[-1], Options(air_density_correction=True)):
                _require_filled(eccodes, message, names[-1])
                return _centres_of(eccodes, message)
    era5.wanted(dict.fromkeys(names), Options())  # This says which variables to ask for.
    return None


@contextmanager
def _messages(file: File) -> Iterator[tuple[Any, Iterator[int]]]:
    """Yield the ecCodes module and a file's messages, each valid until the next is taken."""
    try:
        import eccodes
    except (ImportError, RuntimeError) as error:
        raise WeatherError(
            "it is GRIB, which needs an optional package. Run 'pip install eccodes' (the 'grib' "
            "extra of mpc-ops), or download NetCDF instead."
        ) from error

    def each_in(stream: BinaryIO) -> Generator[int, None, None]:
        while (message := eccodes.codes_grib_new_from_file(stream)) is not None:
            try:
                yield message
            finally:
                eccodes.codes_release(message)

    try:
        with file.path.open("rb") as stream, closing(each_in(stream)) as messages:
            yield eccodes, messages
    except eccodes.CodesInternalError as error:
        raise WeatherError(DAMAGED.format(error)) from error


def _require_filled(eccodes: Any, message: int, name: str) -> None:
    points = eccodes.codes_get(message, "numberOfPoints")
    require_at_most(MAX_ROWS, points, "cells")
    if eccodes.codes_get_size(message, "values") != points:  # ecCodes would abort the process
        raise WeatherError(DAMAGED.format(f"{name} does not fill its grid"))


def _centres_of(eccodes: Any, message: int) -> Centres:
    north, east = (eccodes.codes_get_array(message, key) for key in ("latitudes", "longitudes"))
    return north, east


def _values_at(eccodes: Any, message: int, indices: list[int]) -> np.ndarray:
    """Return a message's values in some of its cells, with NaN for any that are missing."""
    if len(indices) == 1:  # One value can be decoded without the others.
        values = np.array([eccodes.codes_get_double_element(message, "values", indices[0])])
    else:
        values = eccodes.codes_get_values(message)[indices]
    if eccodes.codes_get(message, "bitmapPresent"):
        values[values == eccodes.codes_get(message, "missingValue")] = np.nan
    return values


SOURCE = Source(
    f"{era5.NAME} GRIB",
    lambda file: file.kind == "grib",
    lambda file, options: _read(file, options, [options.site])[0],
    era5.finish,
    certain=CLOCK_KEYS,
    has_cells=True,
    centres=_centres,
    read_sites=_read,
)
