"""What holds for any plant with any of the options, at any prices."""

import math
from dataclasses import replace

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

import mpc_ops
from design import PRICE, Efficiency, Grid
from mpc_ops.operation.replay import operate
from mpc_ops.operation.state import Flows
from tests.mpc_ops.operation.test_properties import SHARE, cases, up_to
from tests.plants import E_EL, E_FC, E_HB, ETA, H2, LOSS, plant_state
from tests.stepping import Emulator, emulate


@st.composite
def with_options(draw):
    plant, weather, start, _ = draw(cases())
    scale = plant.capacity.synthesis_t_per_h
    more = {"grid_mw": 15, "compressor_t_per_h": 0.3, "ammonia_store_t": 9}
    sizes = plant.capacity.model_copy(update={k: scale * draw(up_to(v)) for k, v in more.items()})
    efficiency = Efficiency(
        battery_discharge_efficiency=draw(st.sampled_from([1, 0.85])),
        battery_floor=draw(st.sampled_from([0, 0.3])),
        compressor_mwh_per_t=draw(st.sampled_from([0, 2])),
    )
    relative = draw(st.sampled_from([None, 0.15])) if plant.loop.min_load else None
    plant = replace(
        plant,
        capacity=sizes,
        efficiency=efficiency,
        loop=plant.loop.model_copy(update={"ramp_relative_per_hour": relative}),
        grid=Grid(supply="hybrid", limit_mw=sizes.grid_mw, export=draw(st.booleans())),
    )
    prices = draw(st.lists(st.sampled_from([-900, -20, 0, 30, 90, 9000]), min_size=1, max_size=7))
    return plant, weather.assign(**{PRICE: np.resize(prices, len(weather)) * 1.0}), start


def assert_physical(log, plant, hydrogen_t, battery_mwh):
    """With the battery's levels counted from its floor."""
    size, e = plant.capacity, plant.efficiency
    tolerance = 1e-7 * size.synthesis_t_per_h
    close = {"rtol": 0, "atol": tolerance}
    log = log.reindex(columns=log.columns.union(Flows._fields), fill_value=0.0)
    used = log.electrolyser_mw + E_HB * log.ammonia_t + log.battery_charge_mw + log.compressor_mw
    given = log.available_mw + log.fuel_cell_mw + log.battery_discharge_mw + log.grid_import_mw
    np.testing.assert_allclose(used + log.curtailed_mw + log.grid_export_mw, given, **close)
    rise = log.hydrogen_t - log.hydrogen_t.shift(fill_value=hydrogen_t)
    gained = log.electrolyser_mw / E_EL - log.fuel_cell_mw / E_FC - H2 * log.ammonia_t
    np.testing.assert_allclose(rise, gained, **close)
    np.testing.assert_allclose(log.compressor_mw, e.compressor_mwh_per_t * rise.clip(0), **close)
    charged = (
        ETA * log.battery_charge_mw - log.battery_discharge_mw / e.battery_discharge_efficiency
    )
    kept = (1 - LOSS) * log.battery_mwh.shift(fill_value=battery_mwh)
    np.testing.assert_allclose(log.battery_mwh, kept + charged, **close)

    for column, most in {
        "curtailed_mw": log.available_mw,
        "grid_import_mw": size.grid_mw,
        "grid_export_mw": size.grid_mw * plant.grid.export,
        "compressor_mw": size.compressor_t_per_h * e.compressor_mwh_per_t,
        "battery_mwh": (1 - e.battery_floor) * size.battery_mwh,
        "hydrogen_t": size.hydrogen_store_t,
    }.items():
        assert log[column].between(-tolerance, most + tolerance).all(), column
    assert not (log.battery_charge_mw * log.battery_discharge_mw).any()
    assert not (log.electrolyser_mw * log.fuel_cell_mw).any()
    assert (np.minimum(log.grid_import_mw, log.grid_export_mw) <= tolerance).all()
    running = log.ammonia_t[log.failed == 0]
    assert (running >= (plant.loop.min_load - 1.0001e-4) * size.synthesis_t_per_h).all()
    if relative := plant.loop.ramp_relative_per_hour:
        was = log.ammonia_t.shift()[(log.failed + log.failed.shift()) == 0]
        moved = log.ammonia_t[was.index] - was
        assert (moved <= relative * was + tolerance).all()
        too_fast = -moved > relative * was + 1.0001e-4 * size.synthesis_t_per_h
        assert log.ramp_violation[was.index][too_fast].all()


class Reckless:
    """Proposes anything at all."""

    def __init__(self, plant, seed):
        self.random = np.random.default_rng(seed)
        typical = Flows(1, 15, 1, 1, 0.4, 15, 15, compressor_mw=1, turbine_mw=9)
        typical = [each or 0.1 for each in typical]  # any other flow is of hydrogen
        self.typical = plant.capacity.synthesis_t_per_h * np.array(typical)

    def __call__(self):
        count = len(self.typical)
        odd = self.random.choice([1, 1, 1, 1, 0, 0, -1, 1e9, math.inf, math.nan], count)
        proposal = self.typical * self.random.random(count) * odd
        return Flows(*proposal.tolist()), True


@settings(max_examples=200)
@given(with_options(), st.integers(0, 1000))
def test_no_proposal_breaks_the_plant(case, seed):
    plant, weather, start = case
    state = plant_state(start.hydrogen_t, min(start.battery_mwh, plant.usable_battery_mwh))
    power_mw = plant.capacity.available_mw(weather)
    log = emulate(Emulator(plant, enforce_ramps=True), state, Reckless(plant, seed), power_mw)
    assert_physical(log, plant, state.levels.hydrogen_t, state.levels.battery_mwh)


@settings(max_examples=60)
@given(
    with_options(),
    st.integers(1, 12),
    st.sampled_from(["paper", "reserve"]),
    st.sampled_from(["annual", "window", "steady"]),
    SHARE,
)
def test_the_controller_finds_a_plan_and_never_beats_the_bound(
    case, horizon, controller, kind, full
):
    plant, weather, _ = case
    size = plant.capacity
    scenario = mpc_ops.load_scenario(
        {
            "costs": plant.efficiency.model_dump(),
            "plant": plant.loop.model_dump(exclude_none=True),
            "grid": plant.grid.model_dump(exclude_none=True) | {"price_usd_per_mwh": 0},
            "delivery": {"kind": kind, "window_hours": 7},
            "design": {"capacity": size, "annual_ammonia_t": 5000 * size.synthesis_t_per_h},
            "operation": {"horizon_hours": horizon, "controller": controller},
        },
        {"operation.initial_hydrogen_share": full},
    )
    notes = []
    operation, log = operate(scenario, weather, None, notes, progress=False)
    floor_mwh = size.battery_mwh - plant.usable_battery_mwh
    log["battery_mwh"] -= floor_mwh

    assert_physical(log, plant, full * size.hydrogen_store_t, plant.usable_battery_mwh)
    assert operation.solver_failures == 0
    assert log.infeasible_plan[log.failed.diff().fillna(log.failed) == 1].all()
    if operation.perfect_foresight is None:
        assert "the grid can pay for the whole plant" in " ".join(notes)
    elif operation.lcoa_usd_per_t is not None:
        assert operation.perfect_foresight.lcoa_usd_per_t <= operation.lcoa_usd_per_t * (1 + 1e-4)
    if kind != "annual":
        due_t, undelivered_t = log.due_t.sum(), log.undelivered_t.sum()
        in_store = size.ammonia_store_t * (kind == "steady")
        assert due_t - undelivered_t <= log.ammonia_t.sum() + in_store + 1e-4 * due_t
