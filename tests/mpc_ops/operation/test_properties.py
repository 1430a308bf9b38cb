"""What holds for any plant, any weather and any controller."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from design import Capacity, Efficiency, Loop, Plant, Stores
from mpc_ops.config.controller_settings import ControllerSettings
from mpc_ops.config.forecast_settings import ForecastSettings
from mpc_ops.metrics.run_metrics import earned_t
from mpc_ops.operation.closed_loop import ClosedLoop
from mpc_ops.operation.control.reserve import reserve_valuation
from mpc_ops.operation.control.valuation import ControllerInputs, weights_of
from mpc_ops.operation.forecast.power import Forecast
from mpc_ops.operation.foresight_bound import perfect_foresight
from mpc_ops.operation.state import Flows, Levels
from tests.plants import assert_physical, hours, plant_state
from tests.stepping import Emulator, emulate

SHARE = st.integers(0, 100).map(lambda n: n / 100)


def up_to(most):
    return SHARE.map(lambda share: share * most)


@st.composite
def cases(draw):
    sizes = Capacity(
        wind_mw=draw(st.integers(5, 40)),
        electrolyser_mw=draw(up_to(25)),
        synthesis_t_per_h=1,
        hydrogen_store_t=draw(up_to(4)),
        battery_mw=draw(up_to(2)),
        battery_mwh=draw(up_to(6)),
        fuel_cell_mw=draw(up_to(0.6)),
    ).scaled(draw(st.sampled_from([1e-3, 1, 150])))
    loop = Loop(
        min_load=draw(SHARE),
        ramp_up_per_hour=draw(st.sampled_from([0.005, 0.05, 2])),
        ramp_down_per_hour=draw(st.sampled_from([0.02, 0.2, 2])),
        restart_hours=draw(st.integers(0, 6)),
    )
    spells = draw(
        st.lists(st.tuples(st.just(0) | SHARE, st.integers(1, 10)), min_size=1, max_size=9)
    )
    weather = hours([wind for wind, length in spells for _ in range(length)])
    start = Stores(draw(SHARE) * sizes.hydrogen_store_t, draw(SHARE) * sizes.battery_mwh)
    return Plant(sizes, Efficiency(), loop), weather, start, draw(st.booleans())


class Reckless:
    """Proposes anything at all."""

    def __init__(self, plant, seed):
        self.random = np.random.default_rng(seed)
        self.typical = plant.capacity.synthesis_t_per_h * np.array([1, 15, 1, 1, 0.4])

    def __call__(self):
        odd = self.random.choice([1, 1, 1, 1, 0, 0, -1, 1e9, math.inf, math.nan], 5)
        flows = self.typical * self.random.random(5) * odd
        return Flows(*flows.tolist()), self.random.random() < 0.7


def controlled(case, tuning, valuation, kind="perfect"):
    plant, weather, start, _ = case
    size, levels = plant.capacity, Levels(start.hydrogen_t, start.battery_mwh)
    loop = ClosedLoop(plant, weather, levels, tuning, 6000 * size.synthesis_t_per_h, valuation)
    return loop.operate(Forecast(weather, size, tuning.horizon_hours, ForecastSettings(kind=kind)))


def check(case, log):
    plant, weather, start, enforce = case
    size, loop = plant.capacity, plant.loop
    assert_physical(log, size, start.hydrogen_t, start.battery_mwh, loop.min_load)

    went_down = log.failed.diff().fillna(log.failed) == 1
    assert went_down.equals(log.trip_cause.notna())
    for hour in np.flatnonzero(went_down):
        assert log.failed.iloc[hour : hour + loop.restart_hours].all()

    steady = (log.failed + log.failed.shift()) == 0
    rise = (log.ammonia_t.diff() / size.synthesis_t_per_h)[steady]
    too_fast = (rise > loop.ramp_up_per_hour + 1e-4) | (-rise > loop.ramp_down_per_hour + 1e-4)
    assert too_fast.sum() == log.ramp_violation.sum()
    assert not enforce or (rise <= loop.ramp_up_per_hour + 1e-9).all()

    best = perfect_foresight(plant, weather, start)
    assert earned_t(log, start).sum() <= earned_t(best, start).sum() + 1e-6 * size.synthesis_t_per_h
    return log


@settings(max_examples=200)
@given(cases(), st.integers(0, 1000))
def test_no_proposal_breaks_the_plant(case, seed):
    plant, weather, start, enforce = case
    state, power_mw = (
        plant_state(start.hydrogen_t, start.battery_mwh),
        plant.capacity.available_mw(weather),
    )
    check(
        case,
        emulate(Emulator(plant, enforce_ramps=enforce), state, Reckless(plant, seed), power_mw),
    )


@pytest.mark.parametrize("reading", ["end", "hourly"])
@settings(max_examples=50)
@given(cases(), st.integers(1, 12), st.sampled_from([0, 0.1, 0.5, 5]), st.sampled_from([0, 0.1, 2]))
def test_the_controller_always_finds_a_plan(reading, case, horizon, storage_weight, ramp_weight):
    enforce = case[-1]
    tuning = ControllerSettings(
        horizon_hours=horizon,
        storage_value=reading,
        storage_weight=storage_weight,
        ramp_weight=ramp_weight,
        enforce_ramps=enforce,
    )
    log = check(case, controlled(case, tuning, weights_of(tuning)))
    assert not log.solver_failure.any()
    assert log.infeasible_plan[log.trip_cause.notna()].all()  # every trip was seen coming


@settings(max_examples=40)
@given(
    cases(),
    st.integers(1, 12),
    st.sampled_from([0, 1.25, 10]),
    st.sampled_from(["perfect", "error", "persistence", "climatology"]),
)
def test_so_does_the_reserve_controller_on_any_forecast(case, horizon, margin, kind):
    plant, weather, _, enforce = case
    tuning = ControllerSettings(horizon_hours=horizon, reserve_margin=margin, enforce_ramps=enforce)
    uncertainty = ForecastSettings(kind=kind).uncertainty
    values = reserve_valuation(
        ControllerInputs(plant, tuning, weather, weather.index, uncertainty), []
    )
    log = check(case, controlled(case, tuning, values, kind))
    assert not log.solver_failure.any()
    assert log.infeasible_plan[log.trip_cause.notna()].all()
