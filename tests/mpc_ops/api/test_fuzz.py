"""Whatever is done to a valid input, it gives a sound result or one of our own errors."""

import functools
import io
import json
import zipfile
from pathlib import Path
from random import Random

import numpy as np
import pandas as pd
import pytest

import mpc_ops
from design.siting import Terms
from mpc_ops.built.design_summary import design_summary
from mpc_ops.cases.case import prepare
from mpc_ops.config.documents import read_document
from mpc_ops.config.sweep_axes import as_table, grid_problems, parse_axes, points
from mpc_ops.config.write import template_toml
from mpc_ops.studies.siting.example import made_up_towns
from mpc_ops.studies.siting.roads import read_roads, road_km
from mpc_ops.studies.siting.towns import read_towns
from tests import layouts, mutations
from tests.layouts import DAYS, HOUR, LATITUDE, LONGITUDE
from weather import Options, WeatherError, read_archive, read_frame, read_prices, read_weather

SITE = {"latitude": LATITUDE, "longitude": LONGITUDE}
SHARES = layouts.wind(DAYS) / 20
FACTORS = pd.DataFrame(
    {"wind": SHARES, "solar": layouts.sky_from(DAYS).ghi.to_numpy() / 1100}, DAYS.rename("time")
)
TOWNS = made_up_towns(6).assign(year=2030, max_plants=2, lcoa_usd_per_t=900, result="")
LIFE = {
    "weather": {"hub_height_m": 110, "power_curve": [[3, 0], [12, 1]], "timezone": "UTC-6"},
    "costs": {"scale_exponents": {"wind_mw": 0.9}, "reference_sizes": {"wind_mw": 100}},
    "finance": {"lifetime_years": 20, "tax_rate": 0.2, "depreciation_years": 10},
    "grid": {"limit_mw": 500, "emissions_t_per_mwh": 0.3},
    "life": {"period_years": [5, 15], "price_usd_per_mwh": [60, 40], "carbon_usd_per_t": [0, 50]},
}


def weather_of(path):
    factors = read_weather([path], Options(**SITE, timezone="UTC")).factors
    assert ((factors >= 0) & (factors <= 1)).all(axis=None)
    assert len(factors) == (factors.index[-1] - factors.index[0]) // HOUR + 1
    return factors


def prices_of(path):
    prices = read_prices(path, Options(), [])
    assert np.isfinite(prices).all()
    return prices


def forecasts_of(path):
    archive = read_archive(path, Options(), [])
    assert ((archive >= 0) & (archive <= 1)).all(axis=None)
    return archive


def towns_of(path):
    towns = read_towns(path, Terms(), [])
    assert np.isfinite(towns.ammonia_t).all(axis=None)
    assert np.isfinite(towns.table[["latitude", "longitude"]]).all(axis=None)


def roads_of(path):
    assert np.isfinite(road_km(read_roads(path, []), TOWNS.set_index("name"), 1.3, [])).all()


@functools.cache
def four_days():
    return read_frame(FACTORS.tz_localize("UTC"))


def scenario_of(path, settings=None, design=None):
    case = prepare(path, four_days(), settings, design)
    assert mpc_ops.load_scenario(case.scenario.to_dict()).periods
    return case


@functools.cache
def sized():
    return mpc_ops.design(LIFE, weather=four_days())


def design_of(path):
    case = scenario_of(None, design=path)
    assert design_summary(case.plant).capacity == case.scenario.design.capacity


def sweep_of(vary):
    problems = []
    axes = list(parse_axes(vary, Path(), problems).values())
    if not (problems or grid_problems(axes)):
        assert as_table(axes)
        scenario_of(next(points({}, axes))[1])


def every_key():
    """The scenario above, with the default of each key that it leaves unset."""
    return scenario_of(LIFE).scenario.to_dict()


def workbook(_):
    content = io.BytesIO()
    FACTORS[:30].to_excel(content)
    return content.getvalue()


def zipped(_):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for method in (zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA):
            archive.writestr(zipfile.ZipInfo(f"{method}.csv"), FACTORS[:9].to_csv(), method)
    return content.getvalue()


def text(random, sample, _):
    if random.random() < 0.2:
        return mutations.in_bytes(random, sample.encode())
    return mutations.in_text(random, sample)


def binary(random, sample, _):
    return mutations.in_bytes(random, sample)


def tree(random, sample, folder):
    if random.random() < 0.15:
        return text(random, json.dumps(sample, indent=0), folder)
    for _ in range(random.choice([1, 1, 2])):
        sample = mutations.in_tree(random, sample)
    return json.dumps(sample).encode()


def members(random, sample, _):
    return random.choice([mutations.in_archive, mutations.in_bytes])(random, sample)


def dataset(random, sample, folder):
    try:
        return layouts.netcdf(mutations.in_dataset(random, sample), folder)
    except (ValueError, TypeError):  # xarray will not write it
        return b""


def words(random, sample, _):
    return mutations.in_text(random, random.choice(sample))


def forecasts(_):
    issued = DAYS[:48].floor("12h")
    return layouts.csv({"issue_time": issued, "valid_time": DAYS[:48], "wind": SHARES[:48]})


def pairs(_):
    return layouts.csv({"from": TOWNS.name, "to": np.roll(TOWNS.name, 1), "distance_km": 300.5})


SETTINGS = ["design.years=2019", "weather.timezone=UTC-6", "life.period_years=[5,25]"]
SETTINGS += ["costs.scale_exponents={wind_mw=0.9}", "forecast.file=a.csv", "plant.min_load=0.3"]
VARIED = ["operation.horizon_hours=12,24", "weather.files=[['a'],['b','c']]"]
VARIED += ["weather.timezone=UTC,+01:00", "operation.years=2019,2019-2020", "finance.country=CL,AU"]
SWEEP = {"plant": {"min_load": [0.1, 0.2]}, "weather.files": ["a", ["b", "c"]]}
SWEEP |= {"site": {"north": {"weather.wake_loss": 0.1, "forecast": {"seed": 1}}}}
SPLIT = {"Date": DAYS.strftime("%d.%m.%Y"), "Hour ending (UTC+1)": DAYS.hour + 1}
SPLIT |= {"Wind [%]": SHARES * 100, "WS 80m (0.1 m/s)": SHARES * 200}
SPELLED = {"time": DAYS.strftime("%a %d %b %Y %I:%M %p -06:00"), "wind": SHARES}
PARTS = layouts.parts(DAYS, "year month day hour minute") | {"wind": SHARES}
SERIAL = {"time": 43626 + np.arange(96) / 96, "wind": SHARES}
PRICES = {"time": DAYS, "price (USD/MWh)": SHARES * 100}

# The sample, how it is damaged, and what reads it.
TARGETS = {
    "plain": (lambda _: layouts.plain(), text, weather_of),
    "split stamps": (lambda _: layouts.csv(SPLIT, sep=";", decimal=","), text, weather_of),
    "spelled stamps": (lambda _: layouts.csv(SPELLED), text, weather_of),
    "stamps in parts": (lambda _: layouts.csv(PARTS), text, weather_of),
    "serial stamps": (lambda _: layouts.csv(SERIAL), text, weather_of),
    "gzip": (lambda _: mutations.gzipped(FACTORS.to_csv().encode()), binary, weather_of),
    "ZIP": (zipped, members, weather_of),
    "workbook": (workbook, members, weather_of),
    "ERA5 CSV": (lambda _: layouts.era5_csv(), text, weather_of),
    "ERA5 dataset": (
        lambda _: layouts.gridded(layouts.era5_fields(DAYS), DAYS),
        dataset,
        weather_of,
    ),
    "old NetCDF": (layouts.era5_old, binary, weather_of),
    "Open-Meteo CSV": (lambda _: layouts.open_meteo_csv(), text, weather_of),
    "Open-Meteo JSON": (lambda _: layouts.open_meteo_reply(), tree, weather_of),
    "renewables.ninja": (lambda _: layouts.ninja("wind"), text, weather_of),
    "NASA POWER": (lambda _: layouts.nasa_power(), text, weather_of),
    "PVGIS CSV": (lambda _: layouts.pvgis_hourly(), text, weather_of),
    "PVGIS JSON": (lambda _: layouts.pvgis_hourly_reply(), tree, weather_of),
    "NSRDB": (lambda _: layouts.nsrdb(), text, weather_of),
    "WIND Toolkit": (lambda _: layouts.wind_toolkit(), text, weather_of),
    "SRW": (lambda _: layouts.srw(), text, weather_of),
    "EPW": (lambda _: "\n".join(layouts.epw().split("\n")[:80]), text, weather_of),
    "TMY3": (lambda _: "\n".join(layouts.tmy3().split("\n")[:80]), text, weather_of),
    "TMY2": (lambda _: "\n".join(layouts.tmy2().split("\n")[:80]), text, weather_of),
    "prices": (lambda _: layouts.csv(PRICES), text, prices_of),
    "forecasts": (forecasts, text, forecasts_of),
    "towns": (lambda _: TOWNS.to_csv(index=False), text, towns_of),
    "roads": (pairs, text, roads_of),
    "square roads": (lambda _: pd.DataFrame(90, TOWNS.name, TOWNS.name).to_csv(), text, roads_of),
    "scenario TOML": (lambda _: template_toml(), text, scenario_of),
    "scenario JSON": (lambda _: every_key(), tree, scenario_of),
    "design": (lambda _: sized().design_file, tree, design_of),
    "sweep": (lambda _: SWEEP, tree, lambda path: sweep_of(read_document(path, "sweep"))),
    "--set": (lambda _: SETTINGS, words, lambda path: scenario_of(None, [path.read_text()])),
    "--vary": (lambda _: VARIED, words, lambda path: sweep_of([path.read_text()])),
    "years": (
        lambda _: ["2010-2012, 2015"],
        words,
        lambda path: mpc_ops.load_scenario(None, {"operation.years": path.read_text()}),
    ),
    "zones": (
        lambda _: ["UTC-6", "+09:30", "gmt+5.5", "Europe/Berlin"],
        words,
        lambda path: mpc_ops.load_scenario(None, {"weather.timezone": path.read_text()}),
    ),
}


@pytest.mark.parametrize("name", TARGETS)
def test_damaged_input_is_read_soundly_or_refused(name, tmp_path):
    make, damage, read = TARGETS[name]
    sample, path = make(tmp_path), tmp_path / "input"
    refusals = []
    for seed in range(6):
        path.write_bytes(damage(Random(f"{name} {seed}"), sample, tmp_path))
        try:
            read(path)
        except (mpc_ops.InputError, WeatherError) as error:
            refusals += error.problems
    assert not [text for text in refusals if ". " not in text], "a cause, and then a remedy"
