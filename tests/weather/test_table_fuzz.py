"""Tables written at random come back whole, and damaged ones are read soundly or refused."""

from random import Random

import numpy as np
import pandas as pd
import pytest

from tests import mutations
from tests.layouts import LATITUDE, LONGITUDE
from tests.weather.test_forecast_tables import ISSUES, LAYOUTS
from tests.weather.test_price_tables import MARKETS, RATES
from tests.weather.test_provider_tables import PROVIDERS
from weather import Options, WeatherError, read_archive, read_price_file, read_weather
from weather.table_keys import TableKeys, with_overrule

SEEDS = range(3)
ZONES = ["UTC", "Etc/GMT+6", "Europe/Berlin", "America/Chicago", "Australia/Sydney", "Asia/Tokyo"]
DATES = ["%Y-%m-%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%Y/%m/%d", "%d-%b-%Y", "%b %d %Y"]
CLOCKS = ["%H:%M", "%H:%M:%S", "%I:%M:%S %p"]
# Each lies a day or two before the clocks change in one of the zones, and the days pass the 12th.
FIRST_DAYS = ["2023-03-11", "2023-03-25", "2023-03-31", "2023-09-29", "2023-10-28", "2024-02-28"]


def random_table(random):
    """Return a file in a random layout, the keys that it needs, and its mean price in each hour."""
    zone, date, clock = random.choice(ZONES), random.choice(DATES), random.choice(CLOCKS)
    midnights = pd.date_range(random.choice(FIRST_DAYS), periods=5, freq="D", tz=zone)
    change = random.choice(midnights[1:])
    before, after = sorted((random.choice([60, 30, 15]) for _ in "12"), reverse=True)
    edges = pd.date_range(midnights[0], change, freq=f"{before}min").union(
        pd.date_range(change, midnights[-1], freq=f"{after}min")
    )
    starts, ends = edges[:-1], edges[1:]
    values = np.array([random.randrange(-2000, 90_000) / 100 for _ in starts])
    both = f"{date} {clock}"
    periods = pd.Series(1, starts).groupby(starts.date).cumsum().to_numpy()
    columns = random.choice(
        [
            {"when": starts.strftime(both)},
            {"Interval End": ends.strftime(both)},
            {"when": starts.map(pd.Timestamp.isoformat)},
            {"Delivery": starts.strftime(both) + " - " + ends.strftime(both)},
            {"To": ends.strftime(both), "From": starts.strftime(both)},
            {
                "Day": starts.strftime(date),
                "Slot": starts.strftime("%H:%M - ") + ends.strftime("%H:%M"),
            },
            {"Date": starts.strftime(date), "Time": starts.strftime(clock)},
            {"Date": starts.strftime(date), "Period": periods},
            {"Local": starts.strftime(both), "TimeUTC": starts.tz_convert("UTC").strftime(both)},
        ]
    )
    table = pd.DataFrame({"Area": "BZN|XX", **columns, "Price (USD/MWh)": values, "Volume": 7})
    table = table[::-1] if random.random() < 0.3 else table
    separator, decimal = random.choice([",.", ";,", "\t.", "\t,"])
    text = random.choice(["", "Market results\n\n"]) + table.to_csv(
        index=False, sep=separator, decimal=decimal, quoting=random.choice([0, 0, 1])
    )
    hourly = pd.Series(values, starts.tz_convert("UTC")).resample("h").mean()
    return text, {"timezone": zone}, hourly


@pytest.mark.parametrize("seed", range(60))
def test_a_table_in_a_random_layout_comes_back_whole(tmp_path, seed):
    text, keys, expected = random_table(Random(seed))
    (tmp_path / "p").write_text(text, encoding="utf-8")
    found = read_price_file(tmp_path / "p", TableKeys(**with_overrule(keys))).hourly.iloc[:, 0]

    assert list(found.index) == list(expected.index)
    np.testing.assert_allclose(found, expected)


def prices_of(path, keys):
    keys = TableKeys(**with_overrule({"exchange_rates": RATES} | keys))
    hourly = read_price_file(path, keys).hourly
    assert np.isfinite(hourly).all(axis=None)
    assert hourly.index.is_unique
    assert hourly.index.is_monotonic_increasing


def weather_of(path, _):
    factors = read_weather([path], Options(latitude=LATITUDE, longitude=LONGITUDE)).factors
    assert ((factors >= 0) & (factors <= 1)).all(axis=None)


def forecasts_of(path, keys):
    archive = read_archive(path, Options(), [], keys=TableKeys(**with_overrule(keys)))
    assert ((archive >= 0) & (archive <= 1)).all(axis=None)


SAMPLES = {name: (each[0], each[1], prices_of) for name, each in MARKETS.items()}
SAMPLES |= {name: (each[0], {}, weather_of) for name, each in PROVIDERS.items()}
for name, (header, row, keys) in LAYOUTS.items():
    rows = [row(issue, lead, lead / 10) for issue in ISSUES for lead in (1, 2, 3)]
    SAMPLES[name] = "\n".join([header, *rows]), keys, forecasts_of
SAMPLES["no dates"] = (
    "Hour,wind,solar\n" + "".join(f"{n},0.4,0\n" for n in range(30)),
    {},
    weather_of,
)


def damaged(name, seed):
    sample, random = SAMPLES[name][0], Random(f"{name} {seed}")
    if isinstance(sample, bytes) or random.random() < 0.2:
        return mutations.in_bytes(random, sample if isinstance(sample, bytes) else sample.encode())
    return mutations.in_text(random, sample)


@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_table_is_read_soundly_or_refused(tmp_path, name):
    _, keys, read = SAMPLES[name]
    refusals = []
    for seed in SEEDS:
        (tmp_path / "input").write_bytes(damaged(name, seed))
        try:
            read(tmp_path / "input", keys)
        except WeatherError as error:
            refusals += error.problems
    assert not [text for text in refusals if ". " not in text], "a cause, and then a remedy"
    assert not [text for text in refusals if "looks like plain table" in text], "an exception"
