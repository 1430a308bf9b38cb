"""The bridge has the right figure at each step, and a user can repeat every one of them."""

import html
import json
import re
import shlex
from dataclasses import replace
from functools import reduce

import numpy as np
import pandas as pd
import pytest

import mpc_ops
from design import SolverError
from mpc_ops import pipeline
from mpc_ops.operation import replay
from tests.plants import E_EL, E_HB, H2, SIZES, gusty, hours, operate

NAMES = [
    *("design", "design margins", "other years' weather", "limited foresight", "forecast error"),
    *("part load", "outages", "whole life", "ageing", "trips"),
]
EXPLAIN = {"operation.explain": True, "operation.horizon_hours": 6}
TWO_YEARS = {"design.years": 2018, "operation.years": 2019}
NO_STORES = {"hydrogen_store_t": 0, "battery_mw": 0, "battery_mwh": 0, "fuel_cell_mw": 0}
PLANT = {"capacity": SIZES, "annual_ammonia_t": 500_000}
EVERY_CAUSE = {
    "forecast.kind": "error",
    "costs.electrolyser_curve": [[0.3, 48], [1, 55]],
    "outages.preset": "typical",
    "outages.forced_share.wind": 0.3,
    "ageing.preset": "typical",
    "ageing.wind_loss_per_year": 0.01,
    "ageing.simulated_years": 2,
    "costs.trip_usd": 1e6,
}


def two_years(first=0.4, second=0.3):
    """Two days of steady wind on each side of the start of 2019."""
    return hours([first] * 48 + [second] * 48, "2018-12-30")


def with_a_lull():
    weather = gusty(192, seed=3, start="2018-12-28")
    weather.iloc[120:150] = 0.0
    return weather


def by_name(result):
    return {step.step: step for step in result.operation.bridge}


def statuses(result):
    return [step.status for step in result.operation.bridge]


def lcoa_at(result, annual_t):
    """The design's yearly cost spread over another output. Only water is paid by the tonne."""
    water = result.design.cost_usd_per_t["water"]
    return (result.design.lcoa_usd_per_t - water) * 500_000 / annual_t + water


def steady_t(wind, mwh_per_t_hydrogen=E_EL):
    return 8424 * 2000 * wind / (H2 * mwh_per_t_hydrogen + E_HB)


@pytest.fixture
def runs(monkeypatch):
    """The scenario of each closed loop that is run."""
    made, usual = [], pipeline.LocalSteps.operate

    def recorded(self, scenario, *others):
        made.append(scenario)
        return usual(self, scenario, *others)

    monkeypatch.setattr(pipeline.LocalSteps, "operate", recorded)
    return made


def test_steady_wind_gives_the_steps_of_a_hand_calculation():
    result = operate(two_years(), EXPLAIN | TWO_YEARS, **NO_STORES)
    design, margins, weather, foresight, *rest = result.operation.bridge

    assert [step.step for step in result.operation.bridge] == NAMES
    assert (design.lcoa_usd_per_t, design.trips) == (result.design.lcoa_usd_per_t, None)
    assert margins.lcoa_usd_per_t == pytest.approx(lcoa_at(result, steady_t(0.4)), rel=1e-5)
    assert weather.lcoa_usd_per_t == pytest.approx(lcoa_at(result, steady_t(0.3)), rel=1e-5)
    assert foresight.lcoa_usd_per_t == pytest.approx(weather.lcoa_usd_per_t, rel=1e-3)
    assert {(step.status, step.lcoa_usd_per_t) for step in rest} == {
        ("off", result.operation.lcoa_usd_per_t)
    }


def test_a_users_curve_is_set_aside_at_its_own_full_load_efficiency():
    curve = {"costs.electrolyser_curve": [[0.6, 50], [1, 60]], "costs.facility_mwh_per_t": 9}
    result = operate(two_years(), EXPLAIN | TWO_YEARS | curve, **NO_STORES)
    steps = by_name(result)

    constant, curved = (lcoa_at(result, steady_t(0.3, mwh)) for mwh in (60, 50))
    assert steps["other years' weather"].lcoa_usd_per_t == pytest.approx(constant, rel=1e-5)
    assert steps["limited foresight"].lcoa_usd_per_t == pytest.approx(constant, rel=1e-3)
    assert steps["part load"].lcoa_usd_per_t == pytest.approx(curved, rel=1e-3)


def test_design_margins_is_a_rise_for_a_plant_that_was_sized_on_a_curve():
    curve = {"costs.electrolyser_curve": "pem", "design.min_load": 0.2}
    half_full = {"operation.initial_hydrogen_share": 0.5, "operation.initial_battery_share": 0.5}
    result = mpc_ops.run(weather=gusty(240), settings=EXPLAIN | curve | half_full)
    design, margins = result.operation.bridge[:2]

    assert margins.lcoa_usd_per_t > result.operation.perfect_foresight.lcoa_usd_per_t
    assert margins.lcoa_usd_per_t > design.lcoa_usd_per_t


def test_the_luck_of_a_short_run_is_not_blamed_on_ageing():
    settings = {"outages.forced_share.synthesis": 0.2, "finance.lifetime_years": 1}
    steps = by_name(operate([0.3] * 48, EXPLAIN | settings | {"ageing.wind_loss_per_year": 1e-9}))
    outages, life, ageing = (steps[n].lcoa_usd_per_t for n in ("outages", "whole life", "ageing"))
    assert abs(life / outages - 1) > 0.05
    assert ageing == pytest.approx(life, rel=1e-5)


def test_ageing_is_a_fall_if_stacks_wear_less_than_the_costs_allow_for():
    wear = {"ageing.stack_wear": 1e-6, "ageing.simulated_years": 1}
    result = operate([0.3] * 48, EXPLAIN | wear, **NO_STORES)

    as_new = lcoa_at(result, steady_t(0.3, E_EL / 1.035))
    assert by_name(result)["ageing"].lcoa_usd_per_t == pytest.approx(as_new, rel=1e-3)
    assert as_new < by_name(result)["limited foresight"].lcoa_usd_per_t


def test_the_last_step_is_the_price_of_trips_and_not_their_lost_ammonia():
    wind = [0.3] * 20 + [0] * 4 + [0.3] * 48
    result = operate(wind, EXPLAIN | {"costs.trip_usd": 1e5}, **NO_STORES)
    steps, run = by_name(result), result.operation

    assert steps["limited foresight"].trips == steps["trips"].trips == 1
    before = steps["limited foresight"].lcoa_usd_per_t
    assert before == pytest.approx(lcoa_at(result, run.annual_ammonia_t))
    per_t = 1e5 / result.hourly["ammonia_t"].sum()
    assert steps["trips"].lcoa_usd_per_t - before == pytest.approx(per_t, rel=0.05)


CASES = {
    "every cause": TWO_YEARS | EVERY_CAUSE,
    "own rates": {
        "operation.years": 2019,
        "operation.controller": "reserve",
        "forecast.kind": "climatology",
        "outages.planned_share.electrolyser": 0.2,
        "ageing.stack_wear": 0.01,
        "ageing.simulated_years": 1,
        "plant.standby_power_share": 0.02,
        "costs.standby_stop_usd": 1e5,
    },
    "grid, contract and tax": TWO_YEARS
    | {
        "grid.price_usd_per_mwh": 60,
        "grid.limit_mw": 100,
        "delivery.kind": "steady",
        "finance.tax_rate": 0.2,
        "forecast.kind": "persistence",
        "costs.electrolyser_curve": "pem",
    },
    "periods": {
        "life.price_usd_per_mwh": [90, 30],
        "life.period_years": 15,
        "grid.limit_mw": 100,
        "forecast.kind": "error",
    },
}


@pytest.mark.parametrize(
    ("case", "is_typed"), [*((name, True) for name in CASES), ("own rates", False)]
)
def test_each_step_is_repeated_from_python_and_by_the_reports_command(
    case, is_typed, cli, tmp_path, monkeypatch
):
    scenario = {"design": PLANT} if is_typed else None
    settings = EXPLAIN | CASES[case]
    result = mpc_ops.run(scenario, weather=with_a_lull(), settings=settings, out="first")
    monkeypatch.chdir(tmp_path / "first")
    page = (tmp_path / "first/report.html").read_text(encoding="utf-8")
    commands = map(html.unescape, re.findall(r"<pre><code>(.*?)</code>", page))
    steps = json.loads((tmp_path / "first/summary.json").read_text())["operation"]["bridge"]

    assert [step["step"] for step in steps] == NAMES
    assert steps[0]["lcoa_usd_per_t"] == result.design.lcoa_usd_per_t
    assert steps[-1]["lcoa_usd_per_t"] == result.operation.lcoa_usd_per_t
    monkeypatch.setattr("mpc_ops.output.run_folder.report_html", lambda _: "")  # It is slow.
    for step in steps:
        again = mpc_ops.operate(result.scenario, design=result, settings=step["settings"])
        summaries = [again.summary]
        if step["status"] == "found" and step["step"] != "design":
            summaries.append(json.loads(cli(*shlex.split(next(commands))[1:], "--json").stdout))
        # The command reads weather that was rounded when saved. Where plans are nearly equal, that
        # moves the solver's choice within its tolerance, by an amount that depends on the CPU.
        for summary, tolerance in zip(summaries, (1e-6, 1e-5), strict=False):
            lcoa = reduce(dict.get, step["figure"].split("."), summary)
            assert lcoa == pytest.approx(step["lcoa_usd_per_t"], rel=tolerance), step["step"]
            assert step["trips"] in (None, summary["operation"]["trips"])
            assert summary["operation"]["bridge"] is None
    assert next(commands, None) is None


def test_each_step_adds_its_own_cause_and_leaves_the_actual_run_as_it_was(runs):
    settings = EXPLAIN | TWO_YEARS | EVERY_CAUSE | {"operation.controller": "reserve"}
    result = operate(with_a_lull(), settings)

    switches = [
        (
            *(each.forecast.kind != "perfect", each.costs.electrolyser_curve != "constant"),
            *(each.outages.is_on, each.ageing.is_on, each.ageing.wear(each.costs).stack_wear > 0),
            each.costs.trip_usd > 0,
        )
        for each in runs
    ]
    # The actual run comes first. Each set of years is then run with no cause, for its bound.
    assert switches == [(True,) * on + (False,) * (6 - on) for on in (6, 0, 0, 1, 2, 3, 4, 5)]
    assert len({each.operation.training_years for each in runs}) == 1
    assert len({each.design.capacity for each in runs}) == 1
    assert len({round(step.lcoa_usd_per_t, 1) for step in result.operation.bridge}) == len(NAMES)

    plain = operate(with_a_lull(), settings | {"operation.explain": False})
    assert replace(result.operation, bridge=None) == plain.operation
    assert result.notes == plain.notes
    pd.testing.assert_frame_equal(result.hourly, plain.hourly)


def test_a_plant_on_its_design_years_with_no_cause_needs_no_further_run(runs):
    result = mpc_ops.run(weather=gusty(96), settings=EXPLAIN)

    assert len(runs) == 1
    assert statuses(result) == ["found", "found", "off", "found", *["off"] * 6]
    bound = result.operation.perfect_foresight.lcoa_usd_per_t
    assert by_name(result)["design margins"].lcoa_usd_per_t == bound


def test_only_the_steps_with_forecast_error_read_archived_forecasts(tmp_path):
    weather = gusty(72)
    rows = [
        (issued, issued + pd.Timedelta(hours=lead), 0.9, 0.5)
        for issued in weather.index[::6]
        for lead in range(13)
    ]
    archive = pd.DataFrame(rows, columns=["issue_time", "valid_time", "wind", "solar"])
    archive.to_csv(tmp_path / "forecasts.csv", index=False)
    result = operate(weather, EXPLAIN | {"forecast.file": tmp_path / "forecasts.csv"})
    exact, erring = result.operation.bridge[3:5]

    assert exact.lcoa_usd_per_t == operate(weather, {"horizon_hours": 6}).operation.lcoa_usd_per_t
    assert exact.lcoa_usd_per_t != erring.lcoa_usd_per_t
    again = mpc_ops.operate(result.scenario, design=result, settings=exact.settings)
    assert again.operation.lcoa_usd_per_t == exact.lcoa_usd_per_t


def test_hours_that_a_time_zone_shifts_into_the_next_year_are_not_other_years():
    weather = hours(np.full(8760, 0.3), "2019-01-01 05:00")
    result = operate(weather, EXPLAIN | {"design.years": 2019}, **NO_STORES)
    assert statuses(result)[1:3] == ["found", "off"]

    result = operate(weather, EXPLAIN | {"design.years": 2020}, **NO_STORES)
    assert statuses(result)[1:3] == ["folded", "found"]


@pytest.mark.parametrize("settings", [{}, {"design.years": 2010}])
def test_design_years_that_are_unknown_or_absent_are_folded_into_the_weather(settings):
    design, margins, weather, *_ = operate(two_years(), EXPLAIN | settings).operation.bridge

    assert (margins.status, margins.lcoa_usd_per_t) == ("folded", design.lcoa_usd_per_t)
    assert weather.note == "It includes design margins."


@pytest.mark.parametrize("from_file", [False, True])
def test_the_same_years_at_another_site_are_not_the_design_years(from_file, tmp_path):
    for seed, name in enumerate(["here.csv", "there.csv"]):
        gusty(72, seed).tz_localize(None).to_csv(tmp_path / name)
    sized = mpc_ops.design(weather=tmp_path / "here.csv", out=tmp_path / "sized")
    plant = tmp_path / "sized/design.json" if from_file else sized

    for name, expected in [("here.csv", ["found", "off"]), ("there.csv", ["folded", "found"])]:
        result = mpc_ops.operate(design=plant, weather=tmp_path / name, settings=EXPLAIN)
        assert statuses(result)[1:3] == expected


@pytest.mark.parametrize(
    ("settings", "why"),
    [
        ({"operation.perfect_foresight": False}, "operation.perfect_foresight is false"),
        (CASES["periods"], "a life whose years differ"),
        ({}, "could not be found"),
    ],
)
def test_steps_without_a_bound_are_folded_into_limited_foresight(settings, why, monkeypatch):
    def give_up(*_):
        raise SolverError("The solver gave up.")

    monkeypatch.setattr(replay, "lowest_cost", give_up)
    result = operate(two_years(), EXPLAIN | TWO_YEARS | settings)
    design, *folded, foresight = result.operation.bridge[:4]

    for step in folded:
        assert (step.status, step.lcoa_usd_per_t) == ("folded", design.lcoa_usd_per_t)
        assert why in step.note
    assert foresight.note == "It includes design margins and other years' weather."


def test_a_plant_that_makes_nothing_has_a_bridge_and_a_report(tmp_path):
    result = operate(two_years(second=0), EXPLAIN | TWO_YEARS, **NO_STORES)
    mpc_ops.save(result, tmp_path)

    is_none = [step.lcoa_usd_per_t is None for step in result.operation.bridge]
    assert is_none == [False] * 2 + [True] * 8
    page = html.unescape((tmp_path / "report.html").read_text(encoding="utf-8"))
    assert "makes no ammonia from the step for other years' weather onward" in page


def test_design_says_that_there_is_nothing_to_explain():
    result = mpc_ops.design(weather=gusty(48), settings={"operation.explain": True})
    assert "operation.explain has no effect, as the plant is not operated." in result.notes
