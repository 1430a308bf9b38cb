"""Read weather files, join those of each provider, convert them and merge the results."""

import tempfile
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from weather import typical
from weather.convert import Conversion, to_capacity_factors
from weather.credit import credits_named, leading_comments
from weather.errors import Problems, WeatherError
from weather.files import Opened, ReadFile, account_of, read_files
from weather.hourly import join
from weather.merge import merge
from weather.options import Options
from weather.reading import FACTORS
from weather.site import NEAR_KM, Site
from weather.site_weather import Weather
from weather.table_keys import TableKeys, with_settings
from weather.tables.remedies import with_every_cause
from weather.unused_options import options_used, unused_option_notes


def read_weather(paths: Sequence[Path], options: Options | None = None) -> Weather:
    """Read one site's weather files, and convert them to hourly capacity factors.

    Args:
        paths: The files, in any supported format. Each format is recognised by its content. Several
            files may add years or quantities.
        options: How to read the files, and the turbines and panels to model. None uses the
            defaults.

    Returns:
        Capacity factors from 0 to 1 for each UTC hour, with a record of how they were obtained.

    Raises:
        WeatherError: If the files cannot be used. It lists every cause that can be found, and
            ends with the keys that would settle them.
    """
    return read_opened(paths, options or Options(), None)


def read_opened(paths: Sequence[Path], given: Options, opened: Opened | None) -> Weather:
    """Do what `read_weather` does, without unpacking the files again if they are `opened`."""

    def read(more: dict[str, Any]) -> Weather:
        keys = with_settings(dict(given), more)
        return _read(paths, given.model_copy(update=keys) if more else given, opened)

    return with_every_cause(read, TableKeys.of(given), "weather")


def _read(paths: Sequence[Path], options: Options, opened: Opened | None) -> Weather:
    notes: list[str] = []
    files = read_files(paths, options, notes, opened)
    real = [file for file in files if not file.reading.typical]
    # A typical year that mpc-ops exported is read as a plain table dated `typical.YEAR`.
    if len(real) < len(files) and any(typical.YEAR not in f.reading.data.index.year for f in real):
        odd = next(file.name for file in files if file.reading.typical)
        raise WeatherError(
            f"{odd} is a typical year, so it shares no hour with the real years in the other "
            "files. Leave out one kind."
        )

    groups = defaultdict(list)
    for file in files:
        has_factors = file.reading.data.columns.isin(FACTORS).any()
        groups[file.source.provider, file.reading.site, has_factors].append(file)
    site = _site(files, options, notes)
    conversions, problems = {}, Problems()
    for group in groups.values():
        name = group[0].name + (f" and {len(group) - 1} more" if len(group) > 1 else "")
        with problems.gather(name):
            conversions[name] = _convert_group(group, site, _stated_m(group + files), options)
            notes += [f"{name}: {note}" for note in conversions[name].notes]
    problems.raise_any()

    factors, methods = merge(conversions, options, notes)
    used = options_used(paths, files, conversions.values(), options, notes)
    notes += unused_option_notes(options, used)
    origins = [*(file.source.name for file in files), *map(leading_comments, paths)]
    return Weather(
        factors,
        site=site,
        typical=len(real) < len(files),
        files=tuple(account_of(file, options) for file in files),
        methods=methods,
        notes=tuple(dict.fromkeys(notes)),
        options=options,
        options_used=used,
        credits=credits_named("\n".join(origins)),
        elevation_m=_elevation_m(conversions.values()) if options.air_density_correction else None,
    )


def read_frame(table: pd.DataFrame, options: Options | None = None) -> Weather:
    """Convert a DataFrame of weather or capacity factors to hourly capacity factors.

    Args:
        table: The data, with the times in the index or in a column. The columns are named as in a
            plain table, such as `wind` (0 to 1), `wind_speed_100m` (m/s) or `ghi` (W/m2).
        options: How to read the table, and the turbines and panels to model. None uses the
            defaults.

    Returns:
        Capacity factors from 0 to 1 for each UTC hour, with a record of how they were obtained.

    Raises:
        WeatherError: If the table cannot be used.
    """
    with tempfile.TemporaryDirectory() as scratch:
        # Going through a CSV file ensures that a DataFrame is checked exactly as a file is.
        path = Path(scratch, "DataFrame")
        path.write_text(frame_csv(table), encoding="utf-8")
        return read_weather([path], options)


def frame_csv(table: pd.DataFrame) -> str:
    """Return a DataFrame as the CSV text that `read_frame` reads."""
    has_times = isinstance(table.index, pd.DatetimeIndex) or table.index.name is not None
    return table.to_csv(index=has_times, index_label="time", lineterminator="\n")


def _convert_group(
    group: list[ReadFile], site: Site | None, elevation_m: float | None, options: Options
) -> Conversion:
    pieces: dict[str, dict[str, pd.Series]] = defaultdict(dict)
    for file in group:
        for column, series in file.reading.data.items():
            offset = file.reading.offsets.get(column, pd.Timedelta(0))
            pieces[column][file.name] = series.set_axis(series.index + offset)
    notes: list[str] = []
    columns = group[0].source.finish({name: join(each) for name, each in pieces.items()}, notes)
    reading = group[0].reading
    conversion = to_capacity_factors(
        columns, reading.site or site, reading.typical, options, elevation_m
    )
    conversion.notes[:0] = notes
    # The tilt is used only together with the solar position, which needs the coordinates.
    if reading.site is None and "tilt_deg" in conversion.options_used:
        conversion.options_used |= {"latitude", "longitude"}
    return conversion


def _stated_m(files: list[ReadFile]) -> float | None:
    """Return the first elevation that one of the files states."""
    return next((m for file in files if (m := file.reading.elevation_m) is not None), None)


def _elevation_m(conversions: Iterable[Conversion]) -> float | None:
    """Return the elevation that a wind speed was converted with, or else any that is stated."""
    ranked = sorted(conversions, key=lambda each: each.wind_height_m is None)
    return next((each.elevation_m for each in ranked if each.elevation_m is not None), None)


def _site(files: list[ReadFile], options: Options, notes: list[str]) -> Site | None:
    sites = {file.reading.site: file.name for file in reversed(files) if file.reading.site}
    site = options.site or next(reversed(sites), None)
    for other, name in sites.items():
        if site and (km := site.km_to(other)) > NEAR_KM:
            notes.append(f"{name} is for {other}, {km:,.0f} km from the site at {site}.")
    return site
