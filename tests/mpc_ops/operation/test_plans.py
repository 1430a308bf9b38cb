"""The forecasts and plans that are kept for each stop are those that the controller had."""

import numpy as np
import pandas as pd
import pytest

import mpc_ops
from mpc_ops.operation import closed_loop, plan_log
from mpc_ops.operation.control import solvers
from mpc_ops.pipeline import LocalSteps
from tests.plants import E_EL, E_FC, E_HB, ETA, H2, LOSS, gusty, hours, operate

HOUR = pd.Timedelta(hours=1)
SMALL = {"hydrogen_store_t": 30}
QUICK = {"horizon_hours": 8, "perfect_foresight": False, "plant.restart_hours": 3}


def with_calms(count=120, start="2019-01-01"):
    """Gusty wind that dies for 20 hours in every 40, which 30 t of hydrogen cannot outlast."""
    table = gusty(count, start=start)
    return table.assign(wind=np.where(np.arange(count) % 40 < 20, table["wind"] + 0.05, 0.0))


def level(plans, name):
    return plans.index.get_level_values(name)


def stops_of(result):
    """The hours of the trips and of the stops into standby, from the summary and the record."""
    trips = [pd.Timestamp(trip.time) for trip in result.operation.trip_log]
    standby = result.hourly.get("standby", pd.Series(0, result.hourly.index))
    stops = sorted([*trips, *standby.index[standby > standby.shift(fill_value=0)]])
    assert stops
    return stops


def first_hours(result):
    """The first hour of each plan, and what the plant did in that hour."""
    plans = result.plans[level(result.plans, "issued") == level(result.plans, "time")]
    assert list(plans.index.unique("stop")) == stops_of(result)
    return plans, result.hourly.loc[level(plans, "time")]


def assert_first_hours_happened(result, columns=("available_mw", "ammonia_t", "hydrogen_t")):
    planned, happened = first_hours(result)
    is_running = (happened["ammonia_t"] > 0).to_numpy()
    assert is_running.sum() > 3
    for name in columns:
        np.testing.assert_allclose(
            planned[name][is_running], happened[name][is_running], atol=0.02, err_msg=name
        )


@pytest.mark.parametrize(
    ("horizon", "before"), [(24, [23, 12, 6, 1]), (8, [7, 4, 2, 1]), (2, [1]), (1, [0])]
)
def test_the_plans_that_reached_a_trip_are_kept(horizon, before):
    no_back_up = {"battery_mw": 0, "battery_mwh": 0, "fuel_cell_mw": 0}
    result = operate([0.9] * 30 + [0, 0.9], QUICK | {"horizon_hours": horizon}, **no_back_up)
    trip = pd.Timestamp("2019-01-02 06:00Z")
    issues = [trip - n * HOUR for n in before]
    expected = [(trip, issue, issue + n * HOUR) for issue in issues for n in range(horizon)]
    assert list(result.plans.index) == expected


def test_a_run_without_stops_has_no_rows_and_a_design_no_table():
    assert operate([0.9] * 5, QUICK).plans.empty
    assert mpc_ops.design(weather=gusty(24)).plans is None


@pytest.mark.parametrize("solver", ["compiled", "piqp", "ipopt"])
def test_a_perfect_forecast_is_the_weather_and_the_plans_obey_the_balances(solver):
    table = with_calms(90)
    result = operate(table, QUICK | {"solver": solver}, **SMALL)
    plans, close = result.plans, {"rtol": 0, "atol": 2e-3}
    np.testing.assert_allclose(plans["available_mw"], 2000 * table["wind"][level(plans, "time")])
    assert_first_hours_happened(result)

    for (_, issued), plan in plans.groupby(["stop", "issued"]):
        before = result.hourly.loc[issued - HOUR]
        gained = plan.electrolyser_mw / E_EL - plan.fuel_cell_mw / E_FC - H2 * plan.ammonia_t
        np.testing.assert_allclose(plan.hydrogen_t, before.hydrogen_t + gained.cumsum(), **close)
        kept = (1 - LOSS) * plan.battery_mwh.shift(fill_value=before.battery_mwh)
        charged = ETA * plan.battery_charge_mw - plan.battery_discharge_mw
        np.testing.assert_allclose(plan.battery_mwh, kept + charged, **close)
        used = plan.electrolyser_mw + E_HB * plan.ammonia_t + plan.battery_charge_mw
        given = plan.available_mw + plan.fuel_cell_mw + plan.battery_discharge_mw
        assert (used <= given + 1e-3).all()


def test_persistence_holds_the_wind_of_the_hour_of_issue():
    table = with_calms()
    plans = operate(
        table, QUICK | {"forecast.kind": "persistence", "horizon_hours": 24}, **SMALL
    ).plans
    assert plans["available_mw"].max() > 100
    np.testing.assert_allclose(plans["available_mw"], 2000 * table["wind"][level(plans, "issued")])


def test_an_archived_forecast_is_the_latest_one_in_the_file(tmp_path):
    table, issues = with_calms(60), pd.date_range("2019", periods=10, freq="6h", tz="UTC")
    rows = [(t, t + n * HOUR, 0.5 + k / 100) for k, t in enumerate(issues) for n in range(24)]
    path = tmp_path / "forecasts.csv"
    pd.DataFrame(rows, columns=["issue_time", "valid_time", "wind"]).to_csv(path, index=False)
    plans = operate(table, QUICK | {"forecast.kind": "file", "forecast.file": path}, **SMALL).plans
    ahead = plans[level(plans, "time") > level(plans, "issued")]
    latest = (level(ahead, "issued") - issues[0]) // (6 * HOUR)
    assert len(ahead)
    np.testing.assert_allclose(ahead["available_mw"], 2000 * (0.5 + latest / 100))


@pytest.mark.parametrize(
    "settings",
    [
        {"forecast.kind": "error"},
        {"forecast.kind": "climatology"},
        {"controller": "reserve", "forecast.kind": "error"},
        {"storage_value": "hourly", "costs.electrolyser_curve": "pem"},
        {"explain": True, "forecast.kind": "persistence"},
    ],
    ids=str,
)
def test_each_plan_starts_as_the_plant_did(settings):
    assert_first_hours_happened(operate(with_calms(), QUICK | settings, **SMALL))


def test_levels_count_the_floor_and_what_is_kept_for_standby():
    settings = QUICK | {"plant.standby_power_share": 0.02, "costs.battery_floor": 0.25}
    result = operate(with_calms(), settings, **SMALL)
    assert result.operation.standby_stops
    assert_first_hours_happened(result, ["ammonia_t", "hydrogen_t", "battery_mwh"])
    assert result.plans["battery_mwh"].min() >= 15


def test_solar_heat_and_a_cavern_are_forecast_and_planned():
    table = with_calms().rename(columns={"solar": "solar_heat"})
    sizes = {"solar_heat_mw": 40, "heat_store_mwh": 60, "turbine_mw": 5, "cavern_t": 10}
    result = operate(table, QUICK | {"costs.cavern_usd_per_kg": 20}, **SMALL | sizes)
    plans = result.plans
    within = plans[level(plans, "time") <= table.index[-1]]

    assert within["heat_mw"].max() > 10
    np.testing.assert_allclose(within["heat_mw"], 40 * table["solar_heat"][level(within, "time")])
    assert_first_hours_happened(result, ["ammonia_t", "hydrogen_t", "cavern_t", "heat_mwh"])


def test_plans_are_kept_across_chunks_and_keeping_them_changes_no_result(monkeypatch):
    settings = QUICK | {"forecast.kind": "error"}
    usual = operate(with_calms(), settings, **SMALL)
    monkeypatch.setattr(closed_loop, "_STAGES_IN_A_CHUNK", 3 * 8)
    pd.testing.assert_frame_equal(operate(with_calms(), settings, **SMALL).plans, usual.plans)

    steps = LocalSteps()
    steps.operate(usual.scenario, usual.weather.factors, None, [])
    assert not steps.plans
    pd.testing.assert_frame_equal(steps.hourly, usual.hourly, check_exact=True)


def test_a_life_keeps_plans_that_cross_from_one_year_into_the_next():
    wind = np.full(8760, 0.6)
    wind[-3:] = wind[:12] = wind[4000:4030] = 0
    ageing = {"ageing.preset": "typical", "ageing.stack_life_hours": 6000}
    settings = QUICK | ageing | {"finance.lifetime_years": 2}
    result = operate(hours(wind), settings, hydrogen_store_t=15)
    plans = result.plans

    assert (level(plans, "issued").year < level(plans, "stop").year).any()
    assert_first_hours_happened(result)
    within = plans[level(plans, "time") <= result.hourly.index[-1]]
    actual_mw = result.hourly["available_mw"][level(within, "time")]
    np.testing.assert_allclose(within["available_mw"], actual_mw)


def test_a_life_of_two_tariffs_keeps_the_plans_of_the_period_that_is_shown(tmp_path):
    table = with_calms()
    pd.Series(np.arange(120.0), table.index, name="price").to_csv(path := tmp_path / "prices.csv")
    grid = {"grid.price_file": path, "grid.limit_mw": 1, "life.price_factor": [1, 3]}
    result = operate(table, QUICK | grid | {"design.annual_power_usd": 0}, grid_mw=1, **SMALL)
    assert result.operation.period_shown
    assert_first_hours_happened(result, ["ammonia_t", "price_usd_per_mwh"])


def test_an_hour_with_no_plan_keeps_its_forecast(monkeypatch):
    monkeypatch.setattr(solvers.ReferenceSolvers, "solve", lambda *_: None)
    plans = operate(with_calms(40), QUICK | {"solver": "piqp"}, **SMALL).plans
    assert len(plans)
    assert plans["available_mw"].notna().all()
    assert plans.drop(columns="available_mw").isna().all(axis=None)


def test_the_table_stops_growing_at_its_limit(monkeypatch):
    monkeypatch.setattr(plan_log, "MOST_ROWS", 2 * 4 * 8)
    result = operate(with_calms(), QUICK, **SMALL)
    assert result.operation.trips > 2
    assert list(result.plans.index.unique("stop")) == stops_of(result)[:2]
