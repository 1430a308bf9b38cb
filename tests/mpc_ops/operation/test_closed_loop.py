"""Cases that have broken other simulators, each with the result worked out by hand."""

import numpy as np
import pandas as pd
import pytest

import mpc_ops
from design import NoSolutionError, Stores
from mpc_ops.operation.forecast.power import Forecast
from mpc_ops.operation.foresight_bound import perfect_foresight
from mpc_ops.output.run_folder import report_html
from tests.plants import E_EL, E_HB, H2, assert_physical, gusty, hours, operate, plant

EMPTY = {"initial_hydrogen_share": 0, "initial_battery_share": 0}
NO_BACK_UP = {"battery_mw": 0, "battery_mwh": 0, "fuel_cell_mw": 0}


@pytest.mark.parametrize("solver", ["compiled", "piqp", "ipopt"])
def test_empty_stores_and_two_dead_days_are_one_trip(solver):
    result = operate([0] * 48, EMPTY | {"solver": solver})
    run = result.operation

    assert (run.trips, run.failure_hours, run.solver_failures) == (1, 48, 0)
    assert (run.annual_ammonia_t, run.lcoa_usd_per_t) == (0, None)
    assert run.trip_log[0].hours_down == 48
    assert_physical(result.hourly, result.design.capacity, 0, 0, 0.2)


def test_the_loop_slows_before_the_wind_stops():
    log = operate([0.9] * 10 + [0] * 40).hourly
    assert log.ammonia_t.iloc[0] == pytest.approx(85, abs=15)
    assert log.ammonia_t.iloc[9] < log.ammonia_t.iloc[0] - 20
    assert not log.ramp_violation.any()


def test_weather_past_the_horizon_changes_nothing():
    before = [0.9] * 10 + [0] * 30
    calm, windy = (operate(before + [wind] * 40).hourly for wind in (0, 0.9))

    pd.testing.assert_frame_equal(calm.iloc[:17], windy.iloc[:17], check_exact=True)
    assert not calm.iloc[17:40].equals(windy.iloc[17:40])


def test_a_trip_carries_into_the_next_year():
    wind = [0.9] * 21 + [0] + [0.9] * 50
    result = operate(wind, start="2019-12-31", **NO_BACK_UP)
    log, years = result.hourly, result.operation.years

    assert log.failed.tolist() == [0] * 21 + [1] * 24 + [0] * 27
    assert [(y.trips, y.failure_hours) for y in years.values()] == [(1, 3), (0, 21)]
    assert log.ammonia_t.iloc[45:47].tolist() == pytest.approx([17, 21.25], abs=1e-3)
    assert_physical(log, result.design.capacity, 200, 0, 0.2)


@pytest.mark.parametrize(
    ("restart_hours", "down"),
    [(0, [2, 7]), (1, [2, 7]), (3, [2, 3, 4, 5, 6, 7]), (2, [2, 3, 7, 8])],
)
def test_a_restart_waits_for_a_plan_that_holds(restart_hours, down):
    wind = [0.9, 0.9, 0, 0.9, 0.9, 0.9, 0.9, 0] + [0.9] * 30
    log = operate(wind, {"plant.restart_hours": restart_hours}, **NO_BACK_UP).hourly
    assert np.flatnonzero(log.failed).tolist() == down


def test_it_stores_before_it_curtails():
    log = operate([0.9] * 30 + [0] * 12, EMPTY | {"horizon_hours": 12}).hourly
    spilling = log[log.curtailed_mw > 1]

    assert len(spilling) >= 25
    assert ((spilling.electrolyser_mw > 1199) | (spilling.hydrogen_t > 199.9)).all()
    assert ((spilling.battery_charge_mw > 19.9) | (spilling.battery_mwh > 59.9)).all()


def test_a_long_surplus_is_curtailed_not_cycled():
    result = operate([0.9] * 60)

    assert result.hourly.battery_discharge_mw.max() == result.hourly.fuel_cell_mw.max() == 0
    used_mw = 85 * (H2 * E_EL + E_HB)
    assert result.operation.curtailed_fraction == pytest.approx(1 - used_mw / 1800, abs=1e-4)
    assert result.operation.annual_ammonia_t == pytest.approx(85 * 8424, rel=1e-4)


def test_a_ramp_limit_of_two_never_binds():
    wind, loose = [0.9] * 5 + [0.1] * 5 + [0.9] * 5, {"ramp_weight": 0, "horizon_hours": 1}
    ramps = {"plant.ramp_up_per_hour": 2.0, "plant.ramp_down_per_hour": 2.0}
    result = operate(wind, loose | ramps, hydrogen_store_t=0, **NO_BACK_UP)

    low_t = 200 / (H2 * E_EL + E_HB)
    expected = [85] * 5 + [low_t] * 5 + [85] * 5
    assert result.hourly.ammonia_t.tolist() == pytest.approx(expected, rel=1e-4)
    assert result.operation.ramp_violations == 0


def test_cycles_are_reported_against_the_designs_limit():
    settings = {"costs.preset": "salmon-2050", "design.max_battery_cycles_per_day": 0.3}
    settings["design.max_capacity.fuel_cell_mw"] = 0
    result = mpc_ops.run(weather=gusty(240)[["solar"]], settings=settings)

    size = result.design.capacity.battery_mwh
    rises = np.diff(result.hourly.battery_mwh, prepend=size).clip(0).sum()
    assert result.operation.battery_cycles_per_day == pytest.approx(rises / size / 10)
    assert result.summary["operation"]["max_battery_cycles_per_day"] == 0.3
    assert any("the limit of 0.3" in note for note in result.notes)


@pytest.mark.parametrize(("count", "horizon"), [(25, 48), (25, 1), (1, 24)])
def test_every_hour_is_operated_whatever_the_horizon(count, horizon):
    result = mpc_ops.run(weather=gusty(count), settings={"operation.horizon_hours": horizon})
    assert len(result.hourly) == result.operation.hours == count


def test_past_the_end_the_forecast_repeats_the_last_day():
    forecast = Forecast(hours(np.arange(30.0)), mpc_ops.Capacity(wind_mw=1), 48)
    assert forecast.issued(29, 30)[0][0].tolist() == [29, *range(6, 30), *range(6, 29)]


def test_a_plant_with_no_stores_operates():
    result = mpc_ops.run(weather=hours([0.5] * 72))
    size = result.design.capacity

    assert size.battery_mwh == size.fuel_cell_mw == size.hydrogen_store_t == 0
    assert (result.operation.trips, result.operation.infeasible_plans) == (0, 0)
    assert result.operation.lcoa_usd_per_t == pytest.approx(result.design.lcoa_usd_per_t, rel=1e-5)


def test_three_years_keep_the_leap_day_and_annualise_by_true_length():
    wind = hours([0.25] * 26_304, "2019-01-01")
    settings = {"horizon_hours": 1, "years": "2019-2021"}
    run = operate(wind, settings, hydrogen_store_t=0, **NO_BACK_UP).operation

    assert {year: each.hours for year, each in run.years.items()} == {
        2019: 8760,
        2020: 8784,
        2021: 8760,
    }
    for each in (run, *run.years.values()):
        assert each.annual_ammonia_t == pytest.approx(500 / (H2 * E_EL + E_HB) * 8424, rel=1e-5)


def test_the_longest_lull_and_the_worst_year():
    # Minimum load and its hydrogen take 169.6 MW, which is a factor of 0.085.
    wind = np.full(2 * 8760 + 5, 0.3)
    wind[[100, 101, 102]], wind[9000:9005], wind[9005] = 0, [0.08, 0, 0, 0.02, 0], 0.09
    wind[10_000:12_000], wind[-5:] = 0.2, 0.1
    result = operate(wind, {"horizon_hours": 1, "perfect_foresight": False}, "2021-01-01")

    lull = result.operation.longest_lull
    assert (lull.time, lull.hours, lull.mean_available_mw) == ("2022-01-11T00:00Z", 5, 40)
    assert result.operation.worst_year == 2022  # and not the five hours of 2023
    assert "The worst year is 2022" in report_html(result)


def test_a_full_store_is_no_gift():
    result = operate([0.01] * 20, {"storage_weight": 0}, electrolyser_mw=0)
    assert result.hourly.ammonia_t.sum() > 20 * 17
    assert result.operation.annual_ammonia_t == pytest.approx(0, abs=1)


def test_less_ammonia_costs_more_and_years_add_up():
    result = operate(gusty(400, start="2019-12-23"), {"storage_weight": 0.1})
    run, design, water = result.operation, result.design, 54 / 17

    made_t = result.hourly.ammonia_t.sum() - (200 - result.hourly.hydrogen_t.iloc[-1]) / H2
    assert run.annual_ammonia_t == pytest.approx(made_t / 400 * 8424)
    yearly_usd = (design.lcoa_usd_per_t - water) * 500_000
    assert run.lcoa_usd_per_t == pytest.approx(yearly_usd / run.annual_ammonia_t + water)
    by_year = sum(year.annual_ammonia_t * year.hours for year in run.years.values())
    assert by_year == pytest.approx(run.annual_ammonia_t * 400)


def test_perfect_foresight_by_hand():
    # All 100 MWh of the first hour end as ammonia, and the loop stops in the second.
    weather, small = hours([0.05, 0]), plant(**NO_BACK_UP)
    best = perfect_foresight(small, weather, Stores(0, 0))

    assert best.ammonia_t.tolist() == pytest.approx([100 / (H2 * E_EL + E_HB), 0], abs=1e-5)
    with pytest.raises(NoSolutionError):
        perfect_foresight(small, weather, Stores(0, 0), keep_limits=True)


def test_a_solar_plant_has_its_bound_although_many_dispatches_tie():
    sun = np.clip(0.8 * np.sin(np.pi * (np.arange(4000) % 24 - 5.5) / 12), 0, None)
    weather = hours(0 * sun, solar=sun * (0.9 + 0.1 * np.sin(np.arange(4000) / 300)))
    operation = mpc_ops.run(weather=weather, settings={"operation.horizon_hours": 2}).operation
    assert operation.perfect_foresight.annual_ammonia_t == pytest.approx(1e6, rel=0.005)
