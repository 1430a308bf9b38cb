"""`operation.storage_value = "hourly"`: the stores are valued after every hour of the horizon."""

import casadi
import numpy as np
import pytest

import mpc_ops
from mpc_ops.config.controller_settings import ControllerSettings
from mpc_ops.operation.control.planner import MARGIN, hours_held
from tests.plants import E_EL, E_FC, E_HB, H2, SIZES, gusty, hours, operate, plant, plant_state
from tests.stepping import first_hour

EVERY_SOLVER = pytest.mark.parametrize("solver", ["compiled", "piqp", "ipopt"])
HOURLY = {"operation.storage_value": "hourly"}
PLANT = {"capacity": SIZES, "annual_ammonia_t": 500_000}


def planned(built, state, forecast, **tuning):
    settings = ControllerSettings(
        storage_value="hourly", horizon_hours=len(forecast), **{"enforce_ramps": False} | tuning
    )
    return first_hour(built, settings, state, forecast)


@EVERY_SOLVER
def test_three_hours_by_hand(solver):
    # A tonne made in hour t takes 3/17 t of hydrogen from the levels after hours t to 3. With steps
    # d[t] from 50 t/h, the objective is stationary where 2 k_R d[t] is the sum of the later gains.
    k_h, k_r = 1.2, 0.1
    gains = 1 - k_h * H2 * np.array([3, 2, 1])
    gains -= 0.001 * 39.4 / 3 * H2 * np.array([2, 1, 0])  # the reward that breaks ties
    expected = 50 + np.cumsum(np.cumsum(gains[::-1])[::-1] / (2 * k_r))
    tuning = {"hydrogen_weight": k_h, "ramp_weight": k_r, "solver": solver}
    _, plan = planned(plant(electrolyser_mw=0), plant_state(100, 60, 50), [500] * 3, **tuning)
    assert 17 + 85 * plan[:, MARGIN] == pytest.approx(expected, abs=1e-2)


@pytest.mark.parametrize("horizon", [1, 12, 48])
@pytest.mark.parametrize(
    ("k_times_horizon", "load_t"), [(5.2, 500 / (H2 * E_EL + E_HB)), (5.4, 17)]
)
def test_hydrogen_outbids_production_once_weight_times_horizon_passes_5_3(
    horizon, k_times_horizon, load_t
):
    # A MWh makes 1 / 9.976 t of ammonia or 1 / 53 t of hydrogen, so they tie at 53 / 9.976 = 5.31.
    # The later hours have the power for full load, and the store has room for what they leave.
    tuning = {"hydrogen_weight": k_times_horizon / horizon, "ramp_weight": 0}
    built, forecast = plant(battery_mw=0, hydrogen_store_t=1e4), [500] + [2000] * (horizon - 1)
    flows, _ = planned(built, plant_state(0, 0, 50), forecast, **tuning)
    assert flows.ammonia_t == pytest.approx(load_t, abs=1e-2)


def test_a_mwh_in_the_battery_is_worth_a_tonne_of_hydrogen_so_the_fuel_cell_charges_it():
    flows, _ = planned(plant(), plant_state(100, 0, 17), [0] * 6)
    assert flows.fuel_cell_mw == pytest.approx(20, abs=1e-2)
    assert flows.battery_charge_mw == pytest.approx(20 - 17 * E_HB, abs=1e-2)


@EVERY_SOLVER
@pytest.mark.parametrize("weight", [0.5, 100])
def test_no_weight_outbids_minimum_load_or_the_ramp_limit(solver, weight):
    tuning = {"storage_weight": weight, "solver": solver, "enforce_ramps": True, "ramp_weight": 0}
    built = plant(fuel_cell_mw=0, battery_mw=60, battery_mwh=2000)
    _, plan = planned(built, plant_state(200, 2000, 85), [0] * 48, **tuning)
    assert hours_held(plan) == 48
    assert 17 + 85 * plan[:5, MARGIN] == pytest.approx([68, 51, 34, 17, 17], abs=1e-2)


def test_a_plan_never_fails_now_to_keep_its_hydrogen_longer():
    state = plant_state(3 * (3 + 17 * E_HB / E_FC), 0, 17)
    _, plan = planned(plant(battery_mw=0), state, [0] * 48, storage_weight=5)
    assert hours_held(plan) == 3


def test_the_objective_is_the_documented_sum_whatever_the_plants_size():
    """An independent model of a plant at full size, solved by CasADi's own interface to IPOPT."""
    power_mw, k, k_r = [900, 100, 0, 0, 300, 1500], 0.8, 0.05
    problem = casadi.Opti()
    hydrogen_t, battery_mwh, last_t, value, loads = 120, 10, 60, 0, []
    for available_mw in power_mw:
        made, making, charge, discharge, burning = flows = [problem.variable() for _ in range(5)]
        hydrogen_t += making / E_EL - burning / E_FC - H2 * made
        battery_mwh = (1 - 5.7e-5) * battery_mwh + 0.95 * charge - discharge
        for each, most in zip([*flows, hydrogen_t, battery_mwh], [85, 1200, 20, 20, 20, 200, 60]):  # noqa: B905
            problem.subject_to(problem.bounded(17 * (each is made), each, most))
        problem.subject_to(making + E_HB * made + charge <= available_mw + discharge + burning)
        value += made - k_r * (made - last_t) ** 2 + k * hydrogen_t + k * battery_mwh
        last_t = made
        loads.append(made)
    problem.minimize(-value)
    problem.solver("ipopt", {"print_time": False}, {"print_level": 0, "sb": "yes"})
    expected = problem.solve().value(casadi.vertcat(*loads))

    _, plan = planned(
        plant(), plant_state(120, 10, 60), power_mw, storage_weight=k, ramp_weight=k_r
    )
    assert np.ptp(expected) > 5
    assert 17 + 85 * plan[:, MARGIN] == pytest.approx(expected, abs=0.1)  # but for the tie-breaks


def test_a_shorter_horizon_makes_more_and_fails_more_only_under_this_reading():
    """The paper's finding on its Fig. 6(a) and (b)."""
    keys = {"plant.restart_hours": 0, "enforce_ramps": False, "perfect_foresight": False}

    def short_and_long(reading):
        return [
            operate(gusty(2000, seed=3), keys | {"storage_value": reading, "horizon_hours": each})
            for each in (12, 24)
        ]

    short, long = (run.operation for run in short_and_long("hourly"))
    assert short.annual_ammonia_t > 1.005 * long.annual_ammonia_t
    assert short.failure_hours > long.failure_hours
    short, long = (run.operation for run in short_and_long("end"))
    assert short.annual_ammonia_t < long.annual_ammonia_t


def test_a_saved_scenario_and_a_sweep_keep_the_reading(tmp_path, done_here):
    given = {"design": PLANT, "weather": hours([0.8] * 20 + [0.1] * 12 + [0.8] * 20)}
    keys = {"operation.horizon_hours": 6}
    run = mpc_ops.operate(**given, settings=keys | HOURLY, out=tmp_path)
    again = mpc_ops.run(tmp_path / "scenario.toml")
    table = mpc_ops.sweep(
        **given, settings=keys, vary={"operation.storage_value": ["end", "hourly"]}
    )
    by_end, hourly = table.table["operation.annual_ammonia_t"]

    assert run.operation.annual_ammonia_t == pytest.approx(hourly, rel=1e-9)
    assert again.operation.annual_ammonia_t == pytest.approx(hourly, rel=1e-6)
    assert by_end < 0.98 * hourly
    assert "valuing the stores in every hour" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"controller": "reserve"}, 'with operation.controller = "reserve"'),
        ({"storage_weight": 0}, "as both stores have a weight of 0"),
    ],
)
def test_a_reading_with_no_effect_is_noted(keys, reason):
    hourly, by_end = (operate(gusty(60), keys | each) for each in (HOURLY, {}))
    assert any("storage_value has no effect" in note and reason in note for note in hourly.notes)
    assert hourly.hourly.equals(by_end.hourly)
