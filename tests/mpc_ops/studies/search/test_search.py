import json
import math
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import mpc_ops
from mpc_ops.results.search_result import trip_rate_bound
from mpc_ops.studies.search.proportions import downhill
from tests.local_workers import start_at_once
from tests.plants import E_HB, SIZES, gusty, hours

QUICK = {"operation.horizon_hours": 4}
PLANT = {"capacity": SIZES, "annual_ammonia_t": 500_000}
LCOA, TRIPS, STORE = (
    "operation.lcoa_usd_per_t",
    "operation.trips",
    "design.capacity.hydrogen_store_t",
)


def short_years(*lulls):
    """From 2011, years that have only their first three days and their last, and a lull each."""
    years = []
    for year, lull in enumerate(lulls, start=2011):
        wind = [0.8] * 12 + [0.3, 0.1] + [0] * lull + [0.7] * 8 + [0.3] * 9 + [0.8] * (41 - lull)
        years += [hours(wind, str(year)), hours([0.4] * 8 + [0.9] * 16, f"{year}-12-31")]
    return mpc_ops.Weather(pd.concat(years), None, False, (), {}, ())


def test_tune_beats_the_papers_grid_within_the_trips_accepted(done_here):
    weather = short_years(36, 30, 18)
    tuned = mpc_ops.tune(design=PLANT, weather=weather, settings=QUICK)
    vary = {"operation.storage_weight": [0.1, 0.5, 1], "operation.ramp_weight": [0.05, 0.1, 0.5]}
    settings = QUICK | {"operation.years": "2011-2012"}
    grid = mpc_ops.sweep(design=PLANT, weather=weather, vary=vary, settings=settings).table
    choice = tuned.search.table.loc[tuned.search.chosen]

    assert choice[TRIPS] == 0 < grid[TRIPS].max()
    assert choice[LCOA] < grid[LCOA][grid[TRIPS] == 0].min()
    assert (tuned.search.training_years, list(tuned.operation.years)) == ("2011-2012", [2013])
    assert tuned.scenario.operation.ramp_weight == choice["operation.ramp_weight"]
    assert not tuned.operation.in_sample


def test_tune_keeps_the_hourly_reading_and_reaches_past_its_break_even(done_here):
    # At a horizon of one hour, storing wins only above a weight of 5.3. Below it the store is empty
    # when the lull comes.
    settings = {"operation.horizon_hours": 1, "operation.storage_value": "hourly"}
    tuned = mpc_ops.tune(design=PLANT, weather=short_years(36, 30, 18), settings=settings)
    cases = tuned.search.table

    assert tuned.scenario.operation.storage_value == "hourly"
    assert tuned.scenario.operation.storage_weight > 5.3
    assert cases[TRIPS][tuned.search.chosen] == 0 < cases[TRIPS][0]


def test_robust_names_the_reading_of_its_baseline(done_here):
    settings = QUICK | {"operation.storage_value": "hourly"}
    notes = mpc_ops.robust(weather=short_years(9, 12), settings=settings).notes
    assert [note.startswith("The paper's recipe was") for note in notes if "_value" in note] == [1]


@pytest.mark.parametrize("search", [mpc_ops.tune, mpc_ops.robust])
def test_only_the_final_run_is_explained(done_here, search):
    weather, settings = short_years(9, 12), QUICK | {"forecast.kind": "persistence"}
    search(weather=weather, settings=settings)
    usual_jobs = len(done_here)
    result = search(weather=weather, settings=settings | {"operation.explain": True})

    assert len(done_here) == 2 * usual_jobs
    assert [step.status for step in result.operation.bridge[:5]] == ["found"] * 5
    for step in result.operation.bridge[:5]:
        found = mpc_ops.operate(result.scenario, design=result, settings=step.settings).summary
        for key in step.figure.split("."):
            found = found[key]
        assert found == pytest.approx(step.lcoa_usd_per_t, rel=1e-6)


def test_tune_says_so_if_no_setting_will_do(done_here):
    plant = PLANT | {"capacity": SIZES | {"hydrogen_store_t": 5}}
    tuned = mpc_ops.tune(design=plant, weather=short_years(20, 16), settings=QUICK)
    assert not tuned.search.accepted
    assert "No case kept within the limits" in " ".join(tuned.notes)


@pytest.mark.parametrize(
    ("search", "settings"),
    [
        (mpc_ops.tune, {}),
        (mpc_ops.tune, {"operation.controller": "reserve"}),
        (mpc_ops.robust, {}),
    ],
)
def test_the_held_out_years_change_nothing_that_is_learned_or_chosen(done_here, search, settings):
    settings = QUICK | settings | {"forecast.kind": "error", "operation.years": 2011}
    one, other = (search(weather=short_years(lull, 9, 12), settings=settings) for lull in (2, 30))

    assert one.search.cases == other.search.cases
    assert one.design == other.design
    assert one.scenario == other.scenario
    assert one.hourly.filter(like="reserve").equals(other.hourly.filter(like="reserve"))
    assert one.operation.annual_ammonia_t > other.operation.annual_ammonia_t


@pytest.mark.parametrize("search", [mpc_ops.tune, mpc_ops.robust])
def test_nor_does_part_of_a_year_that_is_held_out(done_here, search, tmp_path):
    weather = gusty(120, seed=3, start="2018-12-29")
    calmer = weather.mul(1 - 0.6 * (weather.index.year == 2019), axis=0)
    settings = QUICK | {"operation.training_years": 2018, "operation.years": 2019}
    one, other = (search(weather=w, settings=settings, out=tmp_path) for w in (weather, calmer))

    assert (one.search.cases, one.design) == (other.search.cases, other.design)
    assert not one.operation.in_sample
    assert mpc_ops.design(tmp_path / "scenario.toml").design.capacity == other.design.capacity


def test_robust_counts_each_year_on_what_the_others_teach(done_here):
    # The other years' lulls are half as long as 2013's, so it takes a margin near 2 to survive it.
    found = mpc_ops.robust(weather=short_years(15, 15, 30, 15, 28, 9), settings=QUICK)
    ladder = found.search.table.query("stage == 'margin'").set_index("operation.reserve_margin")

    assert ladder[TRIPS][1.0] == 1
    assert ladder[TRIPS].iloc[-1] == 0
    assert 1.25 < ladder.index[-1] <= 2.5
    assert ladder[STORE].is_monotonic_increasing
    assert (found.operation.trips, found.search.training_years) == (0, "2011-2014")


def test_robust_buys_back_up_that_its_years_never_called_for(done_here):
    weather = short_years(9, 9, 9)
    weather.factors.loc[:"2012"] = weather.factors.loc[:"2012"].clip(lower=0.05)
    settings = QUICK | {"design.min_load": 1.0}  # which makes the recipe too dear to be chosen
    found = mpc_ops.robust(weather=weather, settings=settings)
    size = found.design.capacity
    assert size.fuel_cell_mw >= 0.2 * size.synthesis_t_per_h * E_HB * (1 - 1e-9)


def test_robust_keeps_to_the_limits_it_is_given(done_here):
    limits = {"design.max_capacity": {"fuel_cell_mw": 0}, "design.min_load": 1.0}
    limits["search.max_ramp_violations_per_year"] = 0
    found = mpc_ops.robust(weather=short_years(9, 12, 9), settings=QUICK | limits)
    trained = found.summary["search"]["training"]

    assert (found.design.capacity.fuel_cell_mw, found.scenario.operation.controller) == (
        0,
        "reserve",
    )
    assert (found.search.accepted, trained["ramp_violations"], trained["trips"]) == (True, 0, 0)


def test_a_robust_plant_that_a_limit_keeps_small_promises_only_what_it_makes(done_here):
    settings = QUICK | {"design.max_capacity.wind_mw": 1920, "design.annual_power_usd": 1e8}
    found = mpc_ops.robust(
        weather=short_years(9, 12, 9), settings=settings | {"design.min_load": 1}
    )
    row = found.search.table.iloc[found.search.chosen]

    assert "less than is asked" in " ".join(found.notes)
    assert found.design.lcoa_usd_per_t == pytest.approx(row["operation.lcoa_usd_per_t"], rel=1e-3)
    assert not found.search.table.filter(like="power_usd").any(axis=None)


def test_the_robust_plant_makes_the_output_asked_for_on_its_training_years(done_here):
    weather, settings = short_years(9, 9, 9), QUICK | {"design.annual_ammonia_t": 50_000}
    found = mpc_ops.robust(weather=weather, settings=settings | {"design.min_load": 1.0})
    assert found.operation.annual_ammonia_t == pytest.approx(50_000, rel=0.003)


@pytest.mark.parametrize(
    ("given", "trained", "operated"),
    [
        ({}, "2011-2013", [2014, 2015]),
        ({"operation.years": 2012}, "2011, 2013-2015", [2012]),
        ({"operation.training_years": "2012-2015"}, "2012-2015", [2011]),
        ({"operation.training_years": 2011, "operation.years": "2011-2012"}, "2011", [2011, 2012]),
    ],
)
def test_years_are_held_out(done_here, given, trained, operated):
    plant = {"wind_mw": 2000, "electrolyser_mw": 900, "synthesis_t_per_h": 85}
    settings = {"operation.horizon_hours": 1} | given
    tuned = mpc_ops.tune(design=plant, weather=short_years(*[0] * 5), settings=settings)

    assert (tuned.search.training_years, list(tuned.operation.years)) == (trained, operated)
    assert tuned.operation.in_sample == (len(given) == 2)


@pytest.mark.parametrize("command", ["tune", "robust"])
def test_the_files_repeat_the_choice_and_a_second_search_does_no_work(cli, done_here, command):
    gusty(96, seed=3).to_csv("a.csv")
    words = [command, "--weather", "a.csv", "--set", "operation.horizon_hours=4"]
    assert "in sample" in cli(*words).stdout
    done_here.clear()
    summary = json.loads(cli(*words, "--json").stdout)
    again = json.loads(cli("run", f"{command}/scenario.toml", "--json").stdout)

    assert done_here == []
    assert again["design"] == summary["design"]
    assert again["operation"]["annual_ammonia_t"] == summary["operation"]["annual_ammonia_t"]
    table = pd.read_csv(f"{command}/results.csv")
    assert table.index[table["chosen"]].tolist() == [summary["search"]["chosen"]]
    assert {"status", "design.lcoa_usd_per_t", TRIPS} <= set(table)
    assert "What fewer trips cost" in Path(command, "report.html").read_text()


def test_real_workers_choose_the_same(done_here, monkeypatch):
    def search():
        return mpc_ops.robust(weather=short_years(9, 12, 9), settings=QUICK, jobs=2).search

    here = search()
    monkeypatch.undo()
    start_at_once(monkeypatch.setattr)
    assert search() == here


def test_bad_input_is_refused_before_any_run(cli, done_here):
    ran = cli("robust", "--set", "search.max_trips_per_year=-1", "--set", "operation.years=2030")
    assert (ran.exit_code, done_here) == (2, [])
    assert "max_trips_per_year" in ran.stderr
    assert "does not hold 2030" in ran.stderr


def test_no_trip_in_six_years_shows_only_a_rate_below_a_half():
    figures = mpc_ops.operate(design=PLANT, weather=hours([1] * 2)).operation
    none, one = (trip_rate_bound(replace(figures, hours=6 * 8760, trips=n)) for n in (0, 1))

    assert none == pytest.approx(-math.log(0.05) / 6)
    assert math.exp(-6 * one) * (1 + 6 * one) == pytest.approx(0.05)


def test_a_step_goes_to_the_bottom_of_the_parabola():
    assert downhill(*((x - 0.3) ** 2 for x in (-1, 0, 1))) == pytest.approx(0.3)
    assert (downhill(1, 2, 3), downhill(math.inf, 2, 1)) == (-1, 0)
