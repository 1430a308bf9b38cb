"""The hydrogen cavern, from its description to every command."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mpc_ops
from design import Costs, Efficiency, Loop, Plant, SizingProblem, Stores, best_dispatch, size_plant
from mpc_ops.operation.control.reserve_needs import learn_needs
from mpc_ops.operation.state import Flows
from tests.mpc_ops.operation.test_option_properties import Reckless
from tests.plants import E_EL, E_FC, E_HB, H2, SIZES, gusty, hours, operate, plant, plant_state
from tests.stepping import Emulator, emulate

PRICED = {"costs.cavern_usd_per_kg": 40}
FAST = PRICED | {"costs.cavern_rate_per_day": 0.9}
QUICK = {"operation.horizon_hours": 6, "operation.perfect_foresight": False}
# With no wind, minimum load takes 3 t of hydrogen an hour, and 10.6 MW from the fuel cell.
CALM_T_PER_H = 17 * H2 + 17 * E_HB / E_FC


def assert_balance_and_rate(log, size, start=None, rate_per_day=0.1):
    """`start` has the two levels before the first hour. By default the stores start full."""
    store_t, cavern_t = (size.hydrogen_store_t, size.cavern_t) if start is None else start
    tolerance = 1e-6 * size.synthesis_t_per_h
    moved = log.cavern_t - log.cavern_t.shift(fill_value=cavern_t)
    stored = moved + log.hydrogen_t - log.hydrogen_t.shift(fill_value=store_t)
    gained = log.electrolyser_mw / E_EL - log.fuel_cell_mw / E_FC - H2 * log.ammonia_t
    np.testing.assert_allclose(stored, gained, rtol=0, atol=tolerance)
    np.testing.assert_allclose(moved, log.cavern_in_t - log.cavern_out_t, rtol=0, atol=tolerance)
    assert moved.abs().max() <= rate_per_day / 24 * size.cavern_t + tolerance
    assert log.cavern_t.between(0, size.cavern_t + tolerance).all()
    assert log.hydrogen_t.between(0, size.hydrogen_store_t + tolerance).all()
    assert not (log.cavern_in_t * log.cavern_out_t).any()
    return gained


def test_outside_tests_and_docs_at_most_six_files_name_it():
    root = Path(__file__).parents[3]
    folders = ("design", "mpc_ops", "weather", "experiments")
    paths = [
        p
        for name in folders
        for p in (root / name).rglob("*")
        if p.suffix in (".py", ".html", ".toml")
    ]
    naming = [p.name for p in paths if "cavern" in p.read_text(encoding="utf-8").lower()]
    assert "cavern.py" in naming
    assert len(naming) <= 6


def test_at_a_windy_site_the_lp_builds_one_and_the_design_is_cheaper():
    weather = gusty(1500, seed=1)[["wind"]]
    without, offered = (mpc_ops.design(weather=weather, settings=each) for each in ({}, PRICED))
    size, log = offered.design.capacity, offered.design_hourly

    assert size.cavern_t > size.hydrogen_store_t
    assert offered.design.lcoa_usd_per_t < 0.99 * without.design.lcoa_usd_per_t
    assert_balance_and_rate(log, size, log[["hydrogen_t", "cavern_t"]].iloc[-1])
    # At 7 % over 30 years the annuity is 0.080586, and O&M adds 2 %.
    by_hand = size.cavern_t * 40_000 * (0.080586 + 0.02) / 1e6
    assert offered.design.cost_usd_per_t["cavern"] == pytest.approx(by_hand, rel=1e-5)
    assert "cavern" not in json.dumps(without.summary)
    assert "cavern_t" not in without.design_hourly


def test_the_rate_sets_the_size_when_it_is_the_only_store():
    """A loop fixed at 1 t/h draws 3/17 t of hydrogen in each calm hour, and a battery powers it."""
    steady = {"plant.min_load": 1, "design.min_load": 1, "design.annual_ammonia_t": 8424}
    only = {"design.max_capacity": {"hydrogen_store_t": 0, "fuel_cell_mw": 0}}
    design = mpc_ops.design(
        weather=hours([0.9] * 18 + [0] * 6), settings=PRICED | steady | only
    ).design
    assert design.capacity.cavern_t == pytest.approx(H2 * 24 / 0.1, rel=1e-5)


@pytest.mark.parametrize("compressor", [0, 2])
def test_the_lps_dispatch_replays_through_the_emulator(compressor):
    weather, loop = gusty(500, seed=1)[["wind"]], Loop(min_load=0.4)
    costs = Costs(cavern_usd_per_kg=20, cavern_rate_per_day=0.2, compressor_mwh_per_t=compressor)
    sized = size_plant(weather, SizingProblem(costs, loop=loop))
    emulator, last = (
        Emulator(Plant(sized.capacity, costs, loop), enforce_ramps=True),
        sized.dispatch.iloc[-1],
    )
    state = plant_state(last.hydrogen_t, last.battery_mwh, last.ammonia_t, cavern_t=last.cavern_t)
    for _, row in sized.dispatch.iterrows():
        asked = Flows(*(row.get(name, 0.0) for name in Flows._fields))
        state = emulator.step(state, row.available_mw, asked, False).state
        assert state.load_t == pytest.approx(row.ammonia_t, rel=1e-4)
        assert state.levels.cavern_t == pytest.approx(row.cavern_t, abs=0.05)
    assert sized.capacity.cavern_t > 0


@settings(max_examples=100)
@given(
    st.integers(0, 1000),
    st.sampled_from([0, 5, 200]),
    st.sampled_from([10, 700, 5000]),
    st.sampled_from([0, 0.01, 1]),
    st.sampled_from([0, 2]),
)
def test_no_proposal_breaks_its_balance_or_its_rate(seed, store_t, cavern_t, share, compressor):
    size = plant(hydrogen_store_t=store_t, cavern_t=cavern_t, compressor_t_per_h=4).capacity
    built, weather = (
        Plant(size, Efficiency(compressor_mwh_per_t=compressor), Loop(restart_hours=2)),
        gusty(60, seed),
    )
    start = share * store_t, share * cavern_t
    log = emulate(
        Emulator(built, enforce_ramps=True),
        plant_state(start[0], 0, cavern_t=start[1]),
        Reckless(built, seed),
        size.available_mw(weather) * (np.arange(60) % 9 > 2),
    )
    gained = assert_balance_and_rate(log, size, start)
    np.testing.assert_allclose(log.compressor_mw, compressor * gained.clip(lower=0), atol=1e-6)


@pytest.mark.parametrize("controller", ["paper", "reserve"])
@pytest.mark.parametrize("solver", ["compiled", "piqp", "ipopt"])
def test_each_controller_runs_it_within_the_bound(controller, solver):
    keys = PRICED | {
        "controller": controller,
        "solver": solver,
        "horizon_hours": 8,
        "initial_hydrogen_share": 0.5,
    }
    wind = ([0.9] * 12 + [0.0] * 8) * 2
    result = operate(wind, keys, hydrogen_store_t=10, cavern_t=1200)
    log, run = result.hourly, result.operation

    assert_balance_and_rate(log, result.design.capacity, (5, 600))
    assert (run.trips, run.solver_failures) == (0, 0)
    assert min(log.cavern_in_t.max(), log.cavern_out_t.max()) > 3
    assert run.annual_ammonia_t <= run.perfect_foresight.annual_ammonia_t * (1 + 1e-6)


def test_hydrogen_that_it_starts_with_is_no_production():
    calm = operate([0] * 24, PRICED, hydrogen_store_t=0, battery_mw=0, cavern_t=1200)
    assert calm.hourly.ammonia_t.min() >= 17 - 0.01
    assert (calm.operation.annual_ammonia_t, calm.operation.perfect_foresight.annual_ammonia_t) == (
        0,
        0,
    )


def test_a_full_cavern_that_is_too_slow_is_named_as_the_cause_of_a_trip(tmp_path):
    """The cavern gives 2 t an hour, so the store of 10 t covers the rest for six hours."""
    result = operate(
        [0] * 12, PRICED | {"storage_weight": 5}, hydrogen_store_t=10, cavern_t=480, battery_mw=0
    )
    (trip,) = result.operation.trip_log

    assert int(10 / (CALM_T_PER_H - 2)) == 6
    assert (trip.time[11:13], trip.cause) == ("06", "hydrogen could not be drawn fast enough")
    assert trip.other_stores == pytest.approx({"cavern_t": 480 - 6 * 2}, abs=0.01)
    mpc_ops.save(result, tmp_path)
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<th>Hydrogen in the cavern, t</th>" in report
    assert report.count("<th>Hydrogen cavern</th>") == 3  # its cost, its size and its limits
    assert "It takes 240 hours to empty" in report


def test_the_reserve_keeps_in_the_fast_store_what_the_cavern_cannot_give_in_time():
    weather = hours([0.9] * 100 + [0] * 30 + [0.9] * 400)
    needs = learn_needs(plant(cavern_t=480), weather)
    assert needs.hydrogen_t.max() == pytest.approx(30 * CALM_T_PER_H)
    assert needs.fast_hydrogen_t.max() == pytest.approx(30 * (CALM_T_PER_H - 2))


def test_the_reserve_allows_for_a_cavern_that_refills_slowly():
    """Between two lulls the wind could make all that the second takes, but only 5 t/h gets in."""
    weather = hours([0.9] * 300 + [0] * 20 + [0.9] * 5 + [0] * 20 + [0.9] * 300)
    needs = learn_needs(plant(hydrogen_store_t=0, cavern_t=1200), weather)
    assert needs.hydrogen_t.max() == pytest.approx(40 * CALM_T_PER_H - 5 * 5)
    assert not needs.fast_hydrogen_t.any()


def test_the_reserve_controller_rides_out_a_lull_that_needs_both_stores():
    """A poor spell tempts the plant to empty the fast store before the lull that it has seen."""
    seen = hours([0.9] * 240 + [0] * 40 + [0.9] * 8480, "2018")
    again = hours([0.9] * 24 + [0.2] * 100 + [0] * 40 + [0.9] * 24, "2019")
    keys = PRICED | QUICK | {"years": 2019}

    def trips(**more):
        result = operate(pd.concat([seen, again]), keys | more, hydrogen_store_t=120, cavern_t=480)
        return result.operation.trips

    assert (trips(controller="reserve"), trips(storage_weight=0.1)) == (0, 1)


def test_a_cavern_needs_a_price_and_its_keys_need_a_cavern():
    with pytest.raises(mpc_ops.InputError, match=r"cavern_t = 500.*Set costs\.cavern_usd_per_kg"):
        operate(gusty(6), cavern_t=500)
    with pytest.raises(mpc_ops.InputError, match=r"write 0\.1 for 10 %"):
        operate(gusty(6), {"costs.cavern_rate_per_day": 10})
    notes = mpc_ops.design(weather=gusty(24), settings={"costs.cavern_rate_per_day": 0.2}).notes
    assert "costs.cavern_rate_per_day has no effect without costs.cavern_usd_per_kg." in notes
    yearly = operate(gusty(6), {"costs.per_year.cavern_t": 4000}, cavern_t=500)
    assert yearly.design.cost_usd_per_t["cavern"] == pytest.approx(4000 * 500 / 500_000)
    with pytest.raises(ValueError, match="cavern is no further store"):
        best_dispatch(plant(cavern_t=9), gusty(6), Stores(0, 0, others={"cavern": 1}))


def test_every_way_in_gives_the_same_run(cli, done_here):
    gusty(96, seed=1)[["wind"]].to_csv("site.csv")
    keys = [word for key, value in (FAST | QUICK).items() for word in ("--set", f"{key}={value}")]
    quick = keys[4:]
    commands = {
        "run": ["run", "--weather", "site.csv", *keys],
        "operate": ["operate", "--design", "run/design.json", "--weather", "site.csv", *quick],
        "again": ["run", "run/scenario.toml"],
        "operated again": ["run", "operate/scenario.toml"],
    }
    found = [
        json.loads(cli(*words, "--out", name, "--json").stdout) for name, words in commands.items()
    ]
    swept = mpc_ops.sweep(
        weather="site.csv",
        settings=QUICK | {"costs.cavern_rate_per_day": 0.9},
        vary={"costs.cavern_usd_per_kg": [40, 9000]},
    )
    cheap, dear = swept.cases

    assert found[0]["design"]["capacity"]["cavern_t"] > 0
    assert "cavern_t" not in dear["design"]["capacity"]
    assert swept.table["design.capacity.cavern_t"][1] == 0
    for each in [*found[1:], cheap]:
        assert each["design"]["capacity"] == pytest.approx(found[0]["design"]["capacity"])
        assert each["operation"]["lcoa_usd_per_t"] == pytest.approx(
            found[0]["operation"]["lcoa_usd_per_t"]
        )
    assert re.search(
        r"Hydrogen cavern +[\d,.]+ +t", cli("design", "run/scenario.toml", "--out", "d").stdout
    )


@pytest.mark.parametrize("controller", ["paper", "reserve"])
def test_tune_takes_it(done_here, controller):
    design = {"capacity": SIZES | {"hydrogen_store_t": 10, "cavern_t": 1200}}
    tuned = mpc_ops.tune(
        design=design,
        weather=gusty(24),
        settings=PRICED | QUICK | {"operation.controller": controller},
    )
    assert_balance_and_rate(tuned.hourly, tuned.design.capacity)
    assert tuned.operation.lcoa_usd_per_t <= tuned.search.baseline.lcoa_usd_per_t + 1e-3


@pytest.mark.parametrize("limits", [{}, {"hydrogen_store_t": 0}])
def test_robust_puts_the_reserve_in_it(done_here, limits):
    weather = hours(([0.8] * 40 + [0.3] * 10 + [0] * 22) * 2)
    keys = FAST | QUICK | {"design.max_capacity": limits, "design.min_load": 1.0}
    found = mpc_ops.robust(weather=weather, settings=keys)
    size = found.design.capacity

    assert found.scenario.operation.controller == "reserve"
    assert found.operation.trips == 0
    assert size.cavern_t > 2 * size.hydrogen_store_t
    assert found.search.table["design.capacity.cavern_t"].nunique() > 2
    assert_balance_and_rate(found.hourly, size, rate_per_day=0.9)


def test_a_key_that_keeps_it_from_being_built_is_not_called_idle():
    def notes(**keys):
        return " ".join(mpc_ops.design(weather=gusty(48), settings=PRICED | keys).notes)

    too_slow = notes(**{"costs.cavern_rate_per_day": 0.001})
    assert "costs.cavern_rate_per_day: the LP built no such unit at these values." in too_slow
    assert "no effect" not in too_slow
    assert "costs.cavern_usd_per_kg has no effect, as this scenario" in notes(
        **{"design.ideal": True}
    )
    assert "If 4 is per kg, multiply it by 1,000" in notes(**{"costs.per_year.cavern_t": 4})
