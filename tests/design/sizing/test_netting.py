"""An LP's hourly record never fills and drains a store at once, and still balances."""

import pytest

import mpc_ops
from design import Stores, best_dispatch
from tests.plants import assert_physical, gusty, plant


def assert_one_way_and_balanced(log, size, hydrogen_t, battery_mwh):
    assert_physical(log.assign(failed=0), size, hydrogen_t, battery_mwh, min_load=0)


@pytest.mark.parametrize("preset", ["salmon-2022", "salmon-2050"])
def test_the_design_of_a_plant_with_no_options(preset):
    result = mpc_ops.design(weather=gusty(480), settings={"costs.preset": preset})
    log, size = result.design_hourly, result.design.capacity
    assert not (log.battery_charge_mw * log.battery_discharge_mw).any()
    assert not (log.electrolyser_mw * log.fuel_cell_mw).any()
    if preset == "salmon-2022":  # whose efficiencies the check of the balances assumes
        assert_one_way_and_balanced(log, size, *log[["hydrogen_t", "battery_mwh"]].iloc[-1])


def test_the_best_dispatch():
    log = best_dispatch(plant({"min_load": 0}), gusty(240), Stores(100, 30))
    assert_one_way_and_balanced(log, plant().capacity, 100, 30)
