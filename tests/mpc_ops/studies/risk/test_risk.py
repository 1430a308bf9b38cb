import json
import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import mpc_ops
from mpc_ops.odds.record import planned_replays
from tests.local_workers import start_at_once
from tests.plants import E_FC, E_HB, SIZES, calm_years, gusty

PLANT = {"capacity": SIZES | {"battery_mw": 0, "battery_mwh": 0}, "annual_ammonia_t": 500_000}
# At this weight the controller falls to minimum load as soon as the wind does.
QUICK = {"operation.horizon_hours": 2, "operation.storage_weight": 5, "operation.ramp_weight": 0.01}
QUICK |= {"plant.ramp_down_per_hour": 1, "risk.years": 6}
RUN = {key: value for key, value in QUICK.items() if key != "risk.years"}
HOURS_IN_STORE = 200 / (3 + 17 * E_HB / E_FC)
WINDS = [0.30, 0.36, 0.33, 0.40]

pytestmark = pytest.mark.usefixtures("done_here")


def risk(weather, settings=None, **arguments):
    arguments = {"design": PLANT, "weather": weather} | arguments
    return mpc_ops.risk(settings=QUICK | (settings or {}), **arguments)


def test_a_plant_that_never_tripped_on_record_has_the_chance_that_its_calms_foretell():
    calms = np.array([30, 38, 44, 55])
    weather = calm_years(*calms)
    odds = risk(weather, {"risk.years": 60}).risk

    roots = np.cbrt(calms)
    spread = roots.std(ddof=1) * math.sqrt(1 + 1 / 4)
    chance = stats.t(3 + 3, roots.mean(), spread).sf(np.cbrt(HOURS_IN_STORE))
    assert not mpc_ops.operate(design=PLANT, weather=weather, settings=RUN).operation.trips
    assert chance > 0.1
    assert odds.chance_of_a_trip.estimate == pytest.approx(chance, abs=1.5 / 60)
    assert odds.trip_causes == {"hydrogen ran out": 1}
    assert set(odds.trip_weather.counts["month"]) == {4}
    assert odds.trip_weather.power_mw[0].eq(0).all()
    assert odds.trip_weather.hydrogen_t[-100].to_numpy() == pytest.approx(200)


def test_the_levels_are_those_of_the_real_years_and_the_summary_has_the_fixed_names():
    weather = calm_years(0, 0, 0, 0, winds=WINDS)
    fixed_cost = {"costs.water_usd_per_t": 0}
    real = mpc_ops.operate(design=PLANT, weather=weather, settings=RUN | fixed_cost).operation
    made_t = np.array([year.annual_ammonia_t for year in real.years.values()])
    cost_usd = real.lcoa_usd_per_t * real.annual_ammonia_t
    found = risk(weather, fixed_cost).summary["risk"]

    for span, years in [("one_year", 1), ("ten_years", 10)]:
        spread = made_t.std(ddof=1) * math.sqrt(1 / years + 1 / 4)
        levels = {f"p{p}": made_t.mean() - stats.t.ppf(p / 100, 3) * spread for p in (50, 90, 99)}
        assert found["annual_ammonia_t"][span] == pytest.approx(levels, rel=1e-3)
        costs = {name: cost_usd / level_t for name, level_t in levels.items()}
        assert found["lcoa_usd_per_t"][span] == pytest.approx(costs, rel=1e-3)
    for name in ("trips_per_year", "chance_of_a_trip"):
        assert found[name]["low"] == found[name]["estimate"] == 0 < found[name]["high"]
    assert (found["simulated_years"], found["record_years"]) == (8, "2011-2014")


@pytest.mark.parametrize("option", [{"forecast.kind": "error"}, {"outages.preset": "typical"}])
def test_each_replay_has_its_own_forecast_errors_and_outages(option):
    weather = gusty(8760)
    settings = {"plant.min_load": 0}  # which leaves no lull to vary
    settings |= {"risk.years": 3, "operation.horizon_hours": 6, "operation.storage_weight": 0.15}
    assert risk(weather, settings).risk.table["ammonia_t"].nunique() == 1
    assert risk(weather, settings | option).risk.table["ammonia_t"].nunique() == 3


def test_the_seed_fixes_the_odds_and_real_workers_give_the_same(monkeypatch):
    weather = calm_years(40, 55)
    first, other = (risk(weather, {"risk.seed": seed}) for seed in (1, 2))
    assert not first.risk.table.equals(other.risk.table)
    monkeypatch.undo()
    start_at_once(monkeypatch.setattr)
    assert risk(weather, {"risk.seed": 1}, jobs=2).summary == first.summary


@pytest.mark.parametrize(
    "keys", [{"operation.training_years": "2011-2012"}, {"operation.years": 2013}]
)
def test_only_the_training_years_are_seen(keys):
    settings = keys | {"operation.controller": "reserve", "forecast.kind": "error"}
    one, other = (risk(calm_years(40, 55, last), settings, design=None) for last in (1, 200))
    assert (one.risk, one.design) == (other.risk, other.design)
    assert one.risk.record_years == "2011-2012"


def test_a_typical_year_gives_no_p90_and_says_why(cli):
    words = ["--set", "risk.years=2", "--set", "operation.horizon_hours=2", "--backtest"]
    shown = cli("risk", *words).stdout
    found = json.loads(Path("risk/summary.json").read_text())["risk"]

    for figure in ("annual_ammonia_t", "lcoa_usd_per_t"):
        for levels in found[figure].values():
            assert (levels["p50"] > 0, levels["p90"], levels["p99"]) == (True, None, None)
    for text in (shown, Path("risk/report.html").read_text()):
        assert "A typical year cannot show how years differ" in text
        assert "too short to tell" in text


def test_the_files_repeat_the_odds_and_a_second_call_does_no_work(cli, done_here):
    first = risk(calm_years(50, 70, winds=WINDS), {"costs.trip_usd": 1e6}, out="first")
    done_here.clear()
    again = json.loads(cli("risk", "first/scenario.toml", "--out", "first", "--json").stdout)
    table, page = pd.read_csv("first/simulated-years.csv"), Path("first/report.html").read_text()

    assert (again["risk"], done_here) == (first.summary["risk"], [])
    assert table["trips"].mean() == again["risk"]["trips_per_year"]["estimate"] > 0
    costs = table.groupby("trips")["cost_usd"].mean()
    assert costs[1] - costs[0] == pytest.approx(1e6, rel=0.3)  # less the water that is saved
    for words in ("Exceedance curves", "The weather that causes them", "April 2012", "leave out"):
        assert words in page
    assert "exact forecast, which flatters" in page
    assert "Set costs.trip_usd" not in page


@pytest.mark.parametrize(("floor", "is_warned"), [(0.5, True), (1, False)])
def test_the_report_says_that_the_odds_may_flatter_a_seasonal_reserve(floor, is_warned, tmp_path):
    reserve = {"operation.controller": "reserve", "operation.reserve_floor_share": floor}
    risk(calm_years(50, 70), reserve | {"risk.years": 2}, out=tmp_path)
    assert ("in a season that had none" in (tmp_path / "report.html").read_text()) == is_warned


def test_the_backtest_holds_each_year_to_odds_from_the_others():
    weather = calm_years(30, 35, 90, winds=WINDS)
    result = risk(weather, backtest=True)
    real = mpc_ops.operate(design=PLANT, weather=weather, settings=RUN | {"operation.years": 2013})
    others = risk(weather, {"operation.training_years": "2011-2012", "risk.years": 3}).risk
    last = result.risk.backtest.years[-1]

    assert (last.year, last.learned_from, last.trips) == (2013, "2011-2012", 1)
    assert last.ammonia_t == pytest.approx(real.operation.annual_ammonia_t)
    assert last.p90_ammonia_t == pytest.approx(others.annual_ammonia_t.one_year.p90)
    assert last.chance_of_a_trip == others.chance_of_a_trip.estimate
    assert result.risk.backtest.years_with_a_trip.observed == 1
    assert "too short to tell whether P90" in " ".join(result.notes)


def test_the_odds_of_a_plant_that_ages_are_for_its_whole_life():
    weather = calm_years(0, 0, winds=WINDS)
    life = {"ageing.preset": "typical", "finance.lifetime_years": 4, "ageing.simulated_years": 4}
    life |= {"ageing.wind_loss_per_year": 0.05}
    lives = [  # A life may start with the poor year or with the good one.
        mpc_ops.operate(design=PLANT, weather=calm_years(0, 0, winds=winds), settings=RUN | life)
        for winds in (WINDS[:2], WINDS[1::-1])
    ]
    new, aged = (risk(weather, keys).risk.annual_ammonia_t.one_year for keys in ({}, life))

    assert aged.p50 == pytest.approx(
        np.mean([e.operation.annual_ammonia_t for e in lives]), rel=1e-3
    )
    assert aged.p50 < 0.95 * new.p50
    assert aged.p90 / aged.p50 == pytest.approx(new.p90 / new.p50, abs=0.02)


def test_a_plant_that_ages_can_be_backtested_under_a_controller_that_learns_nothing():
    life = {"ageing.preset": "typical", "ageing.simulated_years": 2, "risk.years": 1}
    result = risk(calm_years(0, 0, 0, winds=WINDS), life, backtest=True)

    assert [year.year for year in result.risk.backtest.years] == [2011, 2012, 2013]
    assert result.risk.table["weather_year"].value_counts().to_dict() == {2011: 2, 2012: 2, 2013: 2}
    assert "too few to reach" not in " ".join(result.notes)


@pytest.mark.parametrize(("years", "ages"), [(12, 8), (12, 9), (30, 25), (5, 1), (2, 30)])
def test_the_lives_meet_every_year_of_the_record_twice(years, ages):
    keys = {"ageing.preset": "typical", "ageing.simulated_years": ages, "risk.years": 1}
    scenario = mpc_ops.load_scenario({"design": PLANT}, keys)
    lives = planned_replays(scenario, calm_years(*[0] * years).factors)
    met = [(life.variation.first_year + age) % years for life in lives for age in range(ages)]
    assert np.bincount(met, minlength=years).min() >= 2


def test_each_year_is_priced_at_every_period_of_the_life():
    # Cheap power hides the weather in the first period, and dear power shows it in the second.
    life = {"life.price_usd_per_mwh": [10, 900], "life.period_years": [2, 28]}
    plant = PLANT | {"capacity": PLANT["capacity"] | {"grid_mw": 1000}, "annual_power_usd": 0}
    weather = calm_years(0, 0, winds=WINDS)
    table = risk(weather, life | {"risk.years": 1}, design=plant).risk.table

    for year, row in table.set_index("weather_year").iterrows():
        settings = RUN | life | {"operation.years": year}
        alone = mpc_ops.operate(design=plant, weather=weather, settings=settings).operation
        assert row["ammonia_t"] == pytest.approx(alone.annual_ammonia_t, rel=3e-3)
        assert row["lcoa_usd_per_t"] == pytest.approx(alone.lcoa_usd_per_t, rel=3e-3)
    assert table["ammonia_t"].max() > 1.1 * table["ammonia_t"].min()


def test_a_plant_that_never_restarts_is_not_the_safer_for_it():
    plant = PLANT | {"capacity": PLANT["capacity"] | {"wind_mw": 1}}
    odds = risk(calm_years(0, 0, 0), {"risk.years": 1}, design=plant).risk
    assert odds.chance_of_a_trip.estimate == 1


def test_a_loop_with_no_minimum_load_cannot_trip():
    odds = risk(calm_years(90, 120), {"plant.min_load": 0, "risk.years": 2}).risk
    assert (odds.chance_of_a_trip.high, odds.trips_per_year.high) == (0, 0)


def test_part_of_a_year_is_refused_or_left_out_with_a_note(done_here):
    with pytest.raises(mpc_ops.InputError, match="4,000 hours and no whole calendar year"):
        risk(gusty(4000))
    assert done_here == []
    notes = risk(gusty(8760 + 2000), {"risk.years": 1}).notes
    assert "The odds leave out 2020, which the weather holds in part." in notes
    assert "scale up" not in " ".join(notes)


@pytest.mark.parametrize(("training", "is_warned"), [("2011-2014", True), ("2011-2015", False)])
def test_a_run_warns_of_a_reserve_from_a_short_record(training, is_warned):
    settings = RUN | {"operation.controller": "reserve", "operation.perfect_foresight": False}
    settings |= {"operation.training_years": training, "operation.years": 2016}
    result = mpc_ops.operate(design=PLANT, weather=calm_years(*[9] * 6), settings=settings)
    assert ("The record is short" in " ".join(result.notes)) == is_warned
    assert result.scenario.operation.reserve_caution == 0
