"""`tune` and `robust` on whole years, from which they take the odds of a trip."""

import json
from pathlib import Path

import pandas as pd
import pytest

import mpc_ops
from mpc_ops.odds.summing_up import trip_odds
from mpc_ops.studies.search import foretelling
from mpc_ops.studies.search.offers import offers
from mpc_ops.studies.search.proportions import Proportions
from tests.plants import SIZES, calm_years, hours, plant

QUICK = {"operation.horizon_hours": 2, "operation.perfect_foresight": False, "risk.years": 20}
QUICK |= {"design.min_load": 1.0}  # which makes the recipe too dear to be chosen
RATE, EXPECTED = "odds.trips_per_year.estimate", "odds.expected_lcoa_usd_per_t"
MARGIN, LCOA = "operation.reserve_margin", "operation.lcoa_usd_per_t"
HOLD, FLOOR = "operation.standby_hold_hours", "operation.reserve_floor_share"
PLANT = {"capacity": SIZES | {"hydrogen_store_t": 600}, "annual_ammonia_t": 500_000}

pytestmark = pytest.mark.usefixtures("done_here")


@pytest.fixture(scope="module")
def cache(tmp_path_factory):
    return tmp_path_factory.mktemp("cases")


def robust(cache, settings=None, held_out_calm=45, **arguments):
    weather = calm_years(30, 50, held_out_calm)
    settings = QUICK | (settings or {})
    return mpc_ops.robust(weather=weather, settings=settings, cache=cache, **arguments)


def judged(result):
    return result.search.table.dropna(subset=RATE)


def test_robust_takes_the_cheapest_plant_whose_odds_meet_the_limit(cache, cli):
    found = robust(cache, out="robust")
    ladder, odds = judged(found), found.search.odds

    assert found.search.chosen == ladder[EXPECTED][ladder[RATE] <= 0.1].idxmin()
    assert ladder[RATE].min() < odds.trips_per_year.estimate <= 0.1 < ladder[RATE].max()
    assert ladder.sort_values(MARGIN)[EXPECTED].is_monotonic_increasing
    checked = json.loads(cli("risk", "robust/scenario.toml", "--json").stdout)["risk"]
    assert checked["trips_per_year"] == found.summary["search"]["odds"]["trips_per_year"]
    assert "The trade between cost and risk" in Path("robust/report.html").read_text()
    assert RATE in pd.read_csv("robust/results.csv")


def test_the_plant_is_not_sized_for_the_luck_of_one_draw_of_outages(cache):
    outages = {"outages.forced_share.synthesis": 0.1, "outages.repair_hours.synthesis": 600}
    found = robust(cache, outages)
    odds = mpc_ops.risk(found.scenario, weather=found.weather).risk
    on_record = found.summary["search"]["training"]["lcoa_usd_per_t"]

    assert odds.table["ammonia_t"].mean() == pytest.approx(1e6, rel=0.005)
    assert found.design.lcoa_usd_per_t == pytest.approx(odds.expected_lcoa_usd_per_t, rel=0.005)
    assert on_record != pytest.approx(odds.expected_lcoa_usd_per_t, rel=0.02)


def test_a_robust_plant_says_so_if_it_is_run_with_another_reserve(cache):
    found, reserve = robust(cache), {"operation.controller": "reserve"}

    def is_noted(settings):
        notes = mpc_ops.operate(design=found, weather=hours([0.5] * 6), settings=settings).notes
        return "This plant was sized for operation." in " ".join(notes)

    assert is_noted(reserve)
    assert not is_noted(found.search.settings)
    assert not is_noted({"operation.controller": "paper"})


def test_the_held_out_year_changes_neither_the_odds_nor_the_choice(cache):
    one, other = robust(cache), robust(cache, held_out_calm=400)
    assert (one.search.cases, one.design) == (other.search.cases, other.design)
    assert (one.operation.trips, other.operation.trips) == (0, 1)


def test_a_price_on_trips_is_paid_at_the_rate_foretold_and_buys_safety(cache):
    unlimited = {"search.max_trips_per_year": 0.19}
    cheap, dear = (robust(cache, unlimited | {"costs.trip_usd": usd}) for usd in (1e3, 3e8))
    ladder = judged(dear).query("`operation.trips` == 0")

    assert dear.search.chosen == judged(dear)[EXPECTED].idxmin()
    assert dear.search.odds.trips_per_year.estimate < cheap.search.odds.trips_per_year.estimate
    by_hand = ladder[LCOA] + 3e8 * ladder[RATE] / ladder["operation.annual_ammonia_t"]
    assert ladder[EXPECTED].tolist() == pytest.approx(by_hand.tolist(), rel=0.005)
    assert "To choose by the price alone" in " ".join(robust(cache, {"costs.trip_usd": 1e3}).notes)


def test_standby_stands_in_for_the_reserve(cache):
    standby = {"plant.standby_power_share": 0.05, "plant.standby_restart_hours": 2}
    plain, idling = robust(cache), robust(cache, standby)

    assert idling.search.settings[MARGIN] < 1
    assert idling.search.odds.trips_per_year.estimate <= 0.1
    assert (idling.operation.trips, idling.operation.standby_stops) == (0, 1)
    assert idling.operation.lcoa_usd_per_t < 0.98 * plain.operation.lcoa_usd_per_t
    assert HOLD in idling.search.table
    assert FLOOR not in idling.search.table
    assert HOLD not in robust(cache, standby | {HOLD: 6}).search.table


def test_tune_keeps_more_reserve_than_its_record_calls_for(cache):
    weather, settings = calm_years(40, 50, 45), QUICK | {"operation.controller": "reserve"}
    del settings["design.min_load"]
    tuned = mpc_ops.tune(design=PLANT, weather=weather, settings=settings, cache=cache)
    checked = mpc_ops.risk(tuned.scenario, weather=weather).risk

    assert tuned.search.odds.trips_per_year == checked.trips_per_year
    assert tuned.search.accepted
    assert checked.trips_per_year.estimate <= 0.1
    assert tuned.scenario.operation.reserve_floor_share == tuned.search.settings[FLOOR] == 1


def test_robust_takes_the_highest_floor_that_costs_next_to_nothing(cache):
    factors = calm_years(100, 100, 45).factors.copy()
    # From July, the wind is weak on two days in four, so room in the store is worth money.
    is_late = factors.index.month > 6
    factors[is_late] = 0.6 - 0.3 * (factors.index[is_late].day.to_numpy()[:, None] // 2 % 2)
    found = mpc_ops.robust(weather=factors, settings=QUICK, cache=cache)
    lcoa = found.search.table.query("stage == 'floor'").set_index(FLOOR)[LCOA]
    cheap = lcoa.index[lcoa <= 1.002 * lcoa[0.25]]  # A floor of 0.25 is below the whole reserve.

    assert 0.25 < found.scenario.operation.reserve_floor_share == cheap.max() < 1
    assert "no effect" not in " ".join(found.notes)


def test_the_users_own_floor_is_kept_even_if_it_is_zero(cache):
    found = robust(cache, {FLOOR: 0})
    assert found.scenario.operation.reserve_floor_share == 0
    assert "floor" not in set(found.search.table["stage"])


@pytest.fixture
def flattering_odds(monkeypatch):
    """Odds that foretell no trip, whatever the simulated years did."""
    monkeypatch.setattr(foretelling, "trip_odds", lambda trips, *rest: trip_odds(0 * trips, *rest))


@pytest.mark.usefixtures("flattering_odds")
@pytest.mark.parametrize(("calms", "is_passed_over"), [((50, 50), True), ((10, 50), False)])
def test_odds_are_overruled_if_more_than_one_left_out_year_trips(cache, calms, is_passed_over):
    settings = QUICK | {"search.max_trips_per_year": 0.2}
    found = mpc_ops.robust(weather=calm_years(*calms, 45), settings=settings, cache=cache)
    trips = judged(found).set_index(MARGIN)["operation.trips"]

    assert (found.search.settings[MARGIN] > 0.5) == is_passed_over
    assert trips[found.search.settings[MARGIN]] <= 1 <= trips[0.5]
    assert ("because it tripped in 2 of the 2 training" in " ".join(found.notes)) == is_passed_over


@pytest.mark.usefixtures("flattering_odds")
def test_a_choice_that_its_left_out_years_contradict_gets_a_note(cache):
    settings = QUICK | {"operation.controller": "reserve"}
    del settings["design.min_load"]
    weather = calm_years(400, 400, 45)  # which no reserve in this store can bridge
    tuned = mpc_ops.tune(design=PLANT, weather=weather, settings=settings, cache=cache)
    assert "Expect more trips than are foretold" in " ".join(tuned.notes)


@pytest.mark.parametrize(("given", "chosen"), [({}, 1), ({"operation.reserve_caution": 0.3}, 0.3)])
def test_a_short_record_gets_a_cautious_reserve_unless_the_user_chose(cache, given, chosen):
    found = robust(cache, given | {FLOOR: 0})
    assert found.scenario.operation.reserve_caution == chosen
    assert "The record is short, at 2 training years" in " ".join(found.notes)
    # The short horizon alone calls for more caution than the user's 0.3.
    idle = {note.split()[0] for note in found.notes if "no effect" in note}
    assert idle == set(given)


@pytest.mark.parametrize("given", [{}, {FLOOR: 1}])
def test_a_full_floor_takes_the_place_of_that_caution(cache, given):
    found = robust(cache, given)
    chosen = found.scenario.operation
    assert (chosen.reserve_floor_share, chosen.reserve_caution) == (1, 0)
    assert "no effect" not in " ".join(found.notes)


def test_caution_carries_a_plant_through_a_lull_in_a_season_that_had_none():
    factors = pd.concat([calm_years(100).factors, calm_years(0, 45, day=280).factors.loc["2012"]])
    factors = factors.clip(upper=0.25)  # so that the store is not filled by a surplus
    settings = {"operation.controller": "reserve", "operation.years": 2012}
    settings |= {"operation.perfect_foresight": False}
    bold, careful = (
        mpc_ops.operate(design=PLANT, weather=factors, settings=settings | keys)
        for keys in ({}, {"operation.reserve_caution": 1})
    )
    reserve_t = careful.hourly["reserve_hydrogen_t"]

    assert (bold.operation.trips, careful.operation.trips) == (1, 0)
    assert reserve_t.min() == pytest.approx(reserve_t.max() / 2)


def test_every_unit_on_offer_is_tried_and_no_other():
    def tried(settings, columns, **sizes):
        proportions = Proportions(plant(**sizes).capacity, back_up=0.2)
        changes = offers(proportions, mpc_ops.load_scenario(None, settings), columns)
        return [sorted(each) for each in changes]

    battery = ["battery_mw", "battery_mwh"]
    assert tried({}, ["wind"]) == [battery, battery]
    assert tried({"costs.cavern_usd_per_kg": 40}, ["wind", "solar"], battery_mwh=0) == [
        ["solar_mw"],
        ["cavern_t"],
        battery,
    ]
    assert tried({"design.max_capacity": {"solar_mw": 0, "battery_mw": 0}}, ["wind", "solar"]) == []
