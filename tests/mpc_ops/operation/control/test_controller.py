import contextlib
import signal
from typing import get_args

import casadi
import numpy as np
import pytest

from mpc_ops.config.controller_settings import CONTROLLER_TRAITS, ControllerSettings
from mpc_ops.operation.control import formulation, planner, solvers
from mpc_ops.operation.control.kinds import CONTROLLERS
from mpc_ops.studies.search.tuning import GRIDS
from tests.plants import E_EL, E_HB, H2, gusty, operate, plant, plant_state
from tests.stepping import first_hour

EVERY_SOLVER = pytest.mark.parametrize("solver", ["compiled", "piqp", "ipopt"])


def first_load(state, forecast, output_t=1e6, sizes=None, **tuning):
    tuning = ControllerSettings(horizon_hours=len(forecast), enforce_ramps=False, **tuning)
    built = plant(electrolyser_mw=0, **sizes or {})
    return first_hour(built, tuning, state, forecast, output_t)[0].ammonia_t


@EVERY_SOLVER
@pytest.mark.parametrize(("k_h", "k_r"), [(0, 0.1), (0.1, 0.05), (0.5, 0.5)])
def test_one_hour_of_equation_8_by_hand(solver, k_h, k_r):
    # d/da [a - k_R (a - 50)^2 - k_H 39.4 (3/17) a] = 0
    expected = 50 + (1 - k_h * 39.4 * 3 / 17) / (2 * k_r)
    tuning = {"hydrogen_weight": k_h, "ramp_weight": k_r, "solver": solver}
    assert first_load(plant_state(100, 60, 50), [500], **tuning) == pytest.approx(
        expected, abs=1e-2
    )


def test_the_ramp_weight_is_stated_for_a_million_tonnes():
    # The step of 5 t/h at 1 Mt a year is 0.5 t/h for a plant rated at a tenth of that.
    load_t = first_load(plant_state(100, 60, 50), [500], output_t=1e5, storage_weight=0)
    assert load_t == pytest.approx(50.5, abs=1e-2)


@pytest.mark.parametrize(("k_h", "load_t"), [(0.14, 85), (0.15, 17)])
def test_with_power_to_spare_hydrogen_outbids_production_above_0_144(k_h, load_t):
    found = first_load(plant_state(200, 60, 50), [500] * 6, hydrogen_weight=k_h, ramp_weight=0)
    assert found == pytest.approx(load_t, abs=1e-2)


@pytest.mark.parametrize(("k_h", "load_t"), [(0.133, 500 / (H2 * E_EL + E_HB)), (0.135, 17)])
def test_when_power_is_scarce_hydrogen_outbids_production_above_0_134(k_h, load_t):
    # A MWh makes 1 / 9.976 t of ammonia or 39.4 / 53 MWh of hydrogen, so they tie at 0.1348.
    tuning = ControllerSettings(
        horizon_hours=1, hydrogen_weight=k_h, ramp_weight=0, enforce_ramps=False
    )
    flows, _ = first_hour(plant(battery_mw=0), tuning, plant_state(0, 0, 50), [500])
    assert flows.ammonia_t == pytest.approx(load_t, abs=1e-2)


@EVERY_SOLVER
def test_the_last_state_keeps_its_bounds_and_a_shortfall_is_seen(solver):
    tuning = ControllerSettings(horizon_hours=4, solver=solver)
    for hydrogen_t, hours in [(3.5 * 3, 3), (4 * 3, 4)]:
        state = plant_state(hydrogen_t, 0, 17)
        _, plan = first_hour(plant(electrolyser_mw=0), tuning, state, [500] * 4)
        assert planner.hours_held(plan) == hours


def test_a_plan_never_fails_now_to_avoid_failing_later():
    # A tonne made now, on the fuel cell, takes 15 % more hydrogen than one made later on wind.
    tuning, state = ControllerSettings(horizon_hours=6), plant_state(7, 0, 17)
    flows, _ = first_hour(plant(battery_mw=0), tuning, state, [0, 11, 11, 11, 11, 11])
    assert flows.ammonia_t == pytest.approx(17, abs=1e-3)


def test_the_solvers_agree_with_ipopt_through_a_lull():
    weather = gusty(300, seed=4)
    weather.iloc[150:215] = 0
    ipopt, *others = (
        operate(weather, {"solver": solver, "storage_weight": 0.1}).operation
        for solver in ("ipopt", "piqp", "compiled")
    )
    assert ipopt.trips > 0
    for other in others:
        assert [trip.time for trip in other.trip_log] == [trip.time for trip in ipopt.trip_log]
        assert other.failure_hours == ipopt.failure_hours
        assert other.annual_ammonia_t == pytest.approx(ipopt.annual_ammonia_t, rel=1e-3)
        assert other.solver_failures == ipopt.solver_failures == 0


def test_leaving_out_the_slacks_changes_no_plan(monkeypatch):
    weather = gusty(400, seed=5)
    weather.iloc[100:160] = 0
    keys, with_slacks = {"storage_weight": 0.1, "solver": "piqp"}, solvers.PiqpSolver
    usual = operate(weather, keys).hourly
    monkeypatch.setattr(solvers, "PiqpSolver", lambda mpc, wanted, *_: with_slacks(mpc, wanted))
    full = operate(weather, keys).hourly

    assert usual.failed.any()
    assert usual.failed.equals(full.failed)
    np.testing.assert_allclose(usual.ammonia_t, full.ammonia_t, atol=0.1)


def test_ipopt_takes_over_when_piqp_fails(monkeypatch):
    expected = operate(gusty(30)).operation
    monkeypatch.setattr(solvers.PiqpSolver, "solve", lambda *_: None)
    found = operate(gusty(30), {"solver": "piqp"}).operation

    assert found.solver_failures == 0
    assert found.annual_ammonia_t == pytest.approx(expected.annual_ammonia_t, rel=1e-3)


def test_a_failed_solve_is_never_applied(monkeypatch):
    solve = formulation.MPC.solve
    calls = []

    def fail_in_hours_3_to_5(mpc):
        solve(mpc)
        calls.append(None)
        if 3 < len(calls) <= 6:
            mpc.opt_x_num.master = casadi.DM.nan(mpc.n_opt_x)
            mpc.solver_stats |= {"success": False, "return_status": "Restoration_Failed"}

    monkeypatch.setattr(formulation.MPC, "solve", fail_in_hours_3_to_5)
    result = operate(np.linspace(0.1, 0.5, 10), {"solver": "ipopt", "horizon_hours": 4})

    assert result.hourly.solver_failure.tolist() == [0, 0, 0, 1, 1, 1, 0, 0, 0, 0]
    assert result.hourly.ammonia_t.iloc[2:6].nunique() == 1
    assert (result.operation.solver_failures, result.operation.trips) == (3, 0)


def test_ctrl_c_inside_ipopt_is_not_swallowed(monkeypatch, ctrl_c):
    def swallowing(mpc):
        with contextlib.suppress(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
        solve(mpc)

    solve = formulation.MPC.solve
    monkeypatch.setattr(formulation.MPC, "solve", swallowing)
    with pytest.raises(KeyboardInterrupt):
        operate([0.9] * 3, {"solver": "ipopt"})


def test_a_model_that_is_no_qp_goes_to_ipopt(monkeypatch, caplog):
    def with_a_quartic(model, *settings):
        hourly, final = usual(model, *settings)
        return hourly + model.u["ramp_t"] ** 4, final

    usual = formulation.objective
    monkeypatch.setattr(formulation, "objective", with_a_quartic)

    assert operate([0.9] * 3).hourly.ammonia_t.tolist() == pytest.approx([85] * 3, rel=1e-4)
    assert "not a quadratic programme" in caplog.text


def test_every_controller_that_can_be_named_has_a_function_traits_and_a_grid():
    named = get_args(ControllerSettings.model_fields["controller"].annotation)
    assert set(named) == CONTROLLERS.keys() == CONTROLLER_TRAITS.keys() == GRIDS.keys()
