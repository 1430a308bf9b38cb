"""`prices`, and the keys of a table through each way in."""

import json
import re
import shlex
from pathlib import Path

import pandas as pd
import pytest

import mpc_ops
from tests.plants import gusty

HOURS = pd.date_range("2019-10-26", periods=72, freq="h", tz="UTC")
NODE = 'O\'Hare $(x) "A"'
PLANT = {"wind_mw": 100, "electrolyser_mw": 100, "synthesis_t_per_h": 8, "grid_mw": 100}
KEYS = {
    "grid.columns": {"price": "Day-ahead price (EUR/MWh)"},
    "grid.rows": {"node": NODE},
    "grid.timezone": "Europe/Berlin",
    "grid.exchange_rates": {"EUR": 1.1},
}


@pytest.fixture
def market(tmp_path):
    """Two nodes and two markets, in euros and in local time. The first price is 10 to 14."""
    local = HOURS.tz_convert("Europe/Berlin").tz_localize(None)
    table = pd.DataFrame(
        {
            "when": local.repeat(2),
            "node": [NODE, "B"] * 72,
            "Day-ahead price (EUR/MWh)": [p for n in range(72) for p in (10 + n % 5, 99)],
            "Intraday price (EUR/MWh)": 77,
        }
    )
    table.to_csv(tmp_path / "market.csv", index=False)
    return tmp_path / "market.csv"


USD = [1.1 * (10 + n % 5) for n in range(72)]


def test_one_refusal_lists_four_causes_and_its_line_can_be_pasted(cli, market):
    refused = cli("prices", market)
    assert refused.exit_code == 2
    for cause in ("could each be the price", "several series", "is repeated", "prices in EUR"):
        assert cause in refused.stderr

    line = shlex.split(refused.stderr.splitlines()[-1])
    shown = json.loads(cli("prices", market, *line, "--json", "--out", "usd.csv").stdout)
    assert (shown["hours"], shown["first"]) == (72, "2019-10-26T00:00Z")
    assert mpc_ops.prices("usd.csv").hourly.price_usd_per_mwh.tolist() == pytest.approx(USD)


def test_the_keys_in_a_refusal_can_be_pasted_into_a_scenario(market):
    with pytest.raises(mpc_ops.InputError) as refusal:
        mpc_ops.prices(market)
    keys = shlex.split(str(refusal.value).splitlines()[-1])[1::2]
    scenario = market.with_name("s.toml")
    scenario.write_text("\n".join(['grid.price_file = "market.csv"', *keys]), encoding="utf-8")

    assert mpc_ops.load_scenario(scenario).grid.rows == {"node": NODE}


def test_a_weather_refusal_can_be_pasted(cli):
    Path("w.csv").write_text("when,Farm output (MW)\n2019-01-01 00:00,30\n2019-01-01 01:00,120\n")
    line = shlex.split(cli("weather", "w.csv").stderr.splitlines()[-1])
    shown = json.loads(cli("weather", "w.csv", *line, "--json").stdout)
    assert shown["mean"]["wind"] == pytest.approx(75 / 120, rel=1e-3)


def test_the_command_says_how_the_file_was_read_and_plots_it(cli, market):
    keys = [f"--set=grid.{key}" for key in ("columns.price=3", "rows.node=B", "limit_mw=5")]
    keys += ["--set=grid.exchange_rates.eur=2", "--set=grid.timezone=Europe/Berlin"]
    shown = cli("prices", market, *keys, "--plot", "p.svg").stdout

    assert "Europe/Berlin, steps of 1 hour; stamps mark the start" in shown
    assert "Mean        198.00" in shown
    assert "grid.limit_mw has no effect" in shown
    assert "mean 198.00" in Path("p.svg").read_text(encoding="utf-8")


def test_the_file_is_not_overwritten_by_its_own_prices(market):
    with pytest.raises(mpc_ops.InputError, match="would be lost"):
        mpc_ops.prices(market, settings=KEYS, out=market)


def test_a_run_its_saved_files_and_a_sweep_read_the_same_prices(market, tmp_path):
    weather = gusty(72, start=HOURS[0].tz_localize(None))[["wind"]]
    keys = KEYS | {"grid.price_file": market, "grid.buying": "always"}
    first = mpc_ops.operate(design=PLANT, weather=weather, settings=keys, out=tmp_path / "a")
    again = mpc_ops.run(tmp_path / "a/scenario.toml")
    given = mpc_ops.operate(design=tmp_path / "a/design.json", weather=weather)
    swept = mpc_ops.sweep(
        tmp_path / "a/scenario.toml", vary={"grid.exchange_rates.EUR": [1.1, 2.2]}
    )

    for result in (first, again, given):
        assert result.hourly.price_usd_per_mwh.tolist() == pytest.approx(USD)
    bills = swept.table["operation.grid.power_usd"]
    assert bills.tolist() == pytest.approx([n * first.operation.grid.power_usd for n in (1, 2)])


def test_a_plants_keys_for_its_own_price_file_do_not_misread_another(tmp_path):
    weather, stamps = (
        gusty(24, start="2019-01-01")[["wind"]],
        pd.date_range("2019", periods=24, freq="h"),
    )
    pd.DataFrame({"time": stamps + pd.Timedelta(hours=1), "v": 4}).to_csv(
        tmp_path / "a.csv", index=False
    )
    pd.DataFrame({"time (UTC)": stamps, "price": range(10, 34)}).to_csv(
        tmp_path / "b.csv", index=False
    )
    keys = {"grid.price_file": tmp_path / "a.csv", "grid.timezone": "UTC+1"}
    keys |= {"grid.columns.price": "v", "grid.units.price": "USD cents/kWh"}
    plant = mpc_ops.operate(design=PLANT, weather=weather, settings=keys)
    other = mpc_ops.operate(design=plant, settings={"grid.price_file": tmp_path / "b.csv"})

    assert plant.hourly.price_usd_per_mwh.tolist() == [40] * 24
    assert other.hourly.price_usd_per_mwh.tolist() == list(range(10, 34))
    assert any("grid.units is for its own price file" in note for note in other.notes)


@pytest.mark.parametrize("clock", [{"weather.timezone": "UTC+3"}, {"weather.stamps": "end"}])
def test_a_saved_copy_of_the_weather_keeps_the_clock_that_the_forecasts_borrow(tmp_path, clock):
    weather = gusty(48, start="2019-01-01")[["wind"]].tz_localize(None)
    forecasts = weather.rename_axis("valid_time").assign(issue_time=weather.index.floor("12h"))
    forecasts.to_csv(tmp_path / "f.csv")
    keys, plant = clock | {"forecast.file": tmp_path / "f.csv"}, PLANT | {"grid_mw": 0}
    first = mpc_ops.operate(design=plant, weather=weather, settings=keys, out=tmp_path / "a")
    again = mpc_ops.run(tmp_path / "a/scenario.toml")

    pd.testing.assert_frame_equal(again.hourly, first.hourly, atol=1e-3)
    assert again.operation.forecast_rmse["wind"] == pytest.approx(
        first.operation.forecast_rmse["wind"], abs=1e-6
    )


def test_a_clock_axis_overrules_unless_the_release_saved_the_sweep(tmp_path):
    weather = gusty(24, start="2019-01-02")[["wind"]]
    stamps = pd.date_range("2019", periods=72, freq="h")
    pd.DataFrame({"time (UTC)": stamps, "price": range(72)}).to_csv(tmp_path / "p.csv", index=False)
    keys = {"grid.price_file": tmp_path / "p.csv", "grid.buying": "always"}
    vary, saved = {"grid.timezone": ["UTC", "UTC-6"]}, tmp_path / "a/scenario.toml"
    mpc_ops.sweep(design=PLANT, weather=weather, settings=keys, vary=vary, out=saved.parent)
    bills = [mpc_ops.sweep(saved).table["operation.grid.power_usd"].nunique()]
    saved.write_text(re.sub(r"(?m)^overrule = .*", "", saved.read_text()))
    bills.append(mpc_ops.sweep(saved).table["operation.grid.power_usd"].nunique())

    assert bills == [2, 1]


def test_prices_with_no_dates_serve_real_weather(tmp_path):
    (tmp_path / "p.csv").write_text("".join(f"{day}\n" * 24 for day in range(1, 366)))
    weather = gusty(48, start="2020-02-29")[["wind"]]
    keys = {"grid.price_file": tmp_path / "p.csv"}
    hourly = mpc_ops.operate(design=PLANT, weather=weather, settings=keys).hourly
    assert hourly.price_usd_per_mwh.tolist() == [59] * 24 + [60] * 24


def test_the_weathers_zone_may_be_meant_for_the_forecasts_alone(tmp_path):
    weather = gusty(24, start="2019-01-01")[["wind"]]
    rows = [f"2019-01-01 01:00,2019-01-01 {hour}:00,0.4" for hour in range(1, 24)]
    (tmp_path / "f.csv").write_text("\n".join(["issue_time,valid_time,wind", *rows]))
    keys = {"weather.timezone": "UTC+1", "forecast.file": tmp_path / "f.csv"}
    result = mpc_ops.operate(design=PLANT | {"grid_mw": 0}, weather=weather, settings=keys)
    assert result.hourly.index[0] == pd.Timestamp("2019-01-01", tz="UTC")


@pytest.mark.parametrize(
    ("key", "value", "says"),
    [
        ("grid.columns", {"prize": "x"}, "Did you mean 'price'"),
        ("grid.exchange_rates", {"euro": 1.1}, "not the ISO code"),
        ("grid.exchange_rates", {"USD": 0.9}, "USD is worth 1"),
        ("grid.exchange_rates", {"HUF": 370}, "past the limit"),
        ("grid.units", {"price": "EUR"}, "not money for a unit of energy"),
        ("weather.columns", {"onshore": "wind"}, "come before the equals sign"),
        ("weather.rated_mw", {"ghi": 1}, "not one of our names"),
        ("forecast.columns", {"lead": "x"}, "not one of our names"),
    ],
)
def test_a_mistaken_entry_is_refused(key, value, says):
    with pytest.raises(mpc_ops.InputError, match=says):
        mpc_ops.load_scenario(settings={"grid.price_file": "p.csv", key: value})
