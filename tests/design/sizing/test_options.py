"""The options of the sizing LP, each against a hand calculation or an independent model."""

import highspy
import numpy as np
import pandas as pd
import pytest

import mpc_ops
from design import (
    PRICE,
    Costs,
    Delivery,
    Finance,
    Grid,
    Loop,
    NoSolutionError,
    Requirements,
    SizingProblem,
)
from design.economics.levelised import yearly_usd_per_unit
from design.sizing.cheapest_plant import size_plant
from design.sizing.formulation import formulate
from tests.plants import E_EL, E_FC, E_HB, ETA, H2, LOSS, gusty, hours

ANNUITY = 0.07 / (1 - 1.07**-30)
MWH_PER_T = H2 * E_EL + E_HB
ELECTROLYSER_USD, LOOP_USD = H2 * E_EL * 979e3 * (ANNUITY + 0.03), 4.635e6 * (ANNUITY + 0.02)
WATER_USD_PER_T = 2 * 9 * H2
FREE_LOOP = Loop(min_load=0, ramp_up_per_hour=1, ramp_down_per_hour=1)
ONE_T_PER_H = Requirements(annual_ammonia_t=8424)
GRID_ONLY = Grid(supply="grid-only")


def size(factors, **options):
    return size_plant(factors, SizingProblem(**{"needs": ONE_T_PER_H} | options))


def design(weather, **settings):
    settings = {key.replace("__", "."): value for key, value in settings.items()}
    return mpc_ops.design(weather=weather, settings=settings).design


def test_a_grid_only_plant_at_a_flat_price():
    found = design(
        gusty(48),
        grid={"supply": "grid-only", "price_usd_per_mwh": 40, "fee_usd_per_mwh": 10},
        grid__emissions_t_per_mwh=0.4,
        costs__grid_usd_per_kw=100,
    )
    fixed_usd = ELECTROLYSER_USD + LOOP_USD + MWH_PER_T * 100e3 * ANNUITY

    assert found.lcoa_usd_per_t == pytest.approx(
        fixed_usd / 8424 + 50 * MWH_PER_T + WATER_USD_PER_T
    )
    assert found.grid.emissions_t_per_t == pytest.approx(0.4 * MWH_PER_T)
    assert found.capacity.grid_mw == pytest.approx(MWH_PER_T * 1e6 / 8424)
    assert (found.capacity.wind_mw, found.capacity.hydrogen_store_t) == (0, 0)


def test_on_a_two_price_day_the_load_moves_to_the_cheap_hours():
    day = hours([0] * 48, **{PRICE: np.tile([10] * 12 + [500] * 12, 2)})
    no_stores = {"hydrogen_store_t": 0, "battery_mw": 0}
    needs = Requirements(annual_ammonia_t=8424, max_capacity=no_stores)
    sized = size(day, grid=GRID_ONLY, loop=FREE_LOOP, needs=needs)

    assert sized.dispatch["ammonia_t"].tolist() == pytest.approx(
        ([2] * 12 + [0] * 12) * 2, abs=1e-6
    )
    assert GRID_ONLY.bill_usd(sized.dispatch).mean() == pytest.approx(10 * MWH_PER_T, rel=1e-6)


def test_a_connection_of_zero_is_the_islanded_plant():
    weather = gusty(96)
    assert design(weather, grid={"price_usd_per_mwh": 1, "limit_mw": 0}) == design(weather)


def test_exports_pay_for_more_wind_than_the_plant_needs():
    steady = hours([0.5] * 24, **{PRICE: 100.0})
    sized = size(steady, grid=Grid(supply="hybrid", limit_mw=5, export=True))
    assert sized.capacity.wind_mw == pytest.approx((MWH_PER_T + 5) / 0.5)
    assert sized.dispatch["grid_export_mw"].tolist() == pytest.approx([5] * 24)


def test_an_option_that_is_off_adds_no_variable():
    def count(**options):
        problem = formulate(gusty(10).assign(**{PRICE: 1.0}), SizingProblem(**options))
        return len(problem.lp.matrices(problem.usd_per_t).c)

    assert count() == 8 + 7 * 10  # eight capacities, and seven flows and levels an hour
    assert count(grid=Grid(supply="hybrid", limit_mw=0)) == count()
    assert count(grid=Grid(supply="hybrid")) == count() + 10


def integer_usd_per_t(prices, costs, limit_mw):
    """A steady loop on the grid, with Rosa's binaries against opposite flows, on HiGHS."""
    lp, count, usd = highspy.Highs(), len(prices), yearly_usd_per_unit(costs, Finance())
    lp.silent()
    sizes = dict(zip(usd, lp.addVariables(len(usd)), strict=True))
    el, fc, charge, discharge, h2, level, bought = (lp.addVariables(count) for _ in range(7))
    for t in range(count):
        lp.addConstr(bought[t] + fc[t] + discharge[t] == el[t] + charge[t] + E_HB)
        lp.addConstr(h2[t] == h2[(t - 1) % count] + el[t] * (1 / E_EL) - fc[t] * (1 / E_FC) - H2)
        lp.addConstr(
            level[t] == (1 - LOSS) * level[(t - 1) % count] + ETA * charge[t] - discharge[t]
        )
        for one, other in [(el, fc), (charge, discharge)]:
            way = lp.addBinary()
            lp.addConstrs([one[t] <= 99 * way, other[t] <= 99 - 99 * way])
        lp.addConstr(bought[t] <= limit_mw)
        for flow, unit in [
            *((el, "electrolyser_mw"), (fc, "fuel_cell_mw"), (h2, "hydrogen_store_t")),
            *((charge, "battery_mw"), (discharge, "battery_mw"), (level, "battery_mwh")),
        ]:
            lp.addConstr(flow[t] <= sizes[unit])
    fixed = sum(usd[unit] * size for unit, size in sizes.items()) + usd["synthesis_t_per_h"]
    lp.minimize(fixed * (1 / 8424) + sum(p / count * bought[t] for t, p in enumerate(prices)))
    return lp.getObjectiveValue()


def test_negative_prices_burn_no_power_and_cost_what_binaries_would():
    prices, costs = [-150.0] * 4 + [60.0] * 5 + [400.0] * 3, Costs(preset="salmon-2050")
    costs = costs.model_copy(update={"electrolyser_mwh_per_t": E_EL})
    grid = Grid(supply="grid-only", limit_mw=30)
    sized = size(hours([0] * 12, **{PRICE: prices}), costs=costs, grid=grid, loop=Loop(min_load=1))
    flows, yearly = sized.dispatch, yearly_usd_per_unit(costs, Finance())

    assert flows["battery_charge_mw"].max() > 0.1
    assert not (flows["battery_charge_mw"] * flows["battery_discharge_mw"]).any()
    assert not (flows["electrolyser_mw"] * flows["fuel_cell_mw"]).any()
    assert flows["curtailed_mw"].max() < 1e-5  # so the LP itself had no opposite flows to cancel
    fixed = sum(yearly[unit] * each for unit, each in sized.capacity) / 8424
    exact = integer_usd_per_t(prices, costs, 30)
    assert fixed + grid.bill_usd(flows).mean() == pytest.approx(exact, abs=0.01 * abs(exact))


def test_every_window_makes_its_share():
    made = size(gusty(250), delivery=Delivery(kind="window", window_hours=100)).dispatch[
        "ammonia_t"
    ]
    assert [made[:100].sum(), made[100:].sum()] == pytest.approx([100, 150])


def test_a_steady_offtake_needs_a_store_for_the_night():
    day = hours([0] * 48, solar=np.tile([1] * 12 + [0] * 12, 2))
    needs = Requirements(
        annual_ammonia_t=8424, max_capacity={"hydrogen_store_t": 0, "battery_mw": 0}
    )
    plant = size(day, delivery=Delivery(kind="steady"), loop=FREE_LOOP, needs=needs).capacity
    assert (plant.synthesis_t_per_h, plant.ammonia_store_t) == pytest.approx((2, 12))


def test_deliveries_that_cannot_be_met_are_named():
    needs = Requirements(annual_ammonia_t=8424, ideal=True)
    with pytest.raises(NoSolutionError, match="the window deliveries"):
        size(hours([1, 1, 0, 0]), delivery=Delivery(kind="window", window_hours=2), needs=needs)


def test_the_compressor_and_rosas_battery_carry_a_night():
    day = hours([0] * 24, solar=[1] * 12 + [0] * 12)
    costs = Costs(preset="rosa-2025", compressor_mwh_per_t=2, battery_loss_per_hour=0)
    needs = Requirements(annual_ammonia_t=8424, max_capacity={"fuel_cell_mw": 0})
    plant = size(day, costs=costs, loop=Loop(min_load=1), needs=needs).capacity

    assert plant.battery_mwh == pytest.approx(12 * E_HB / 0.85 / 0.93)
    assert plant.battery_mw == pytest.approx(plant.battery_mwh / 4)
    assert plant.compressor_t_per_h == pytest.approx(H2)
    by_day_mw = 2 * H2 * 33.3 / 0.604 + E_HB + 2 * H2 + E_HB / 0.85**2
    assert plant.solar_mw == pytest.approx(by_day_mw)


def test_the_relative_ramp_binds():
    loop = Loop(ramp_up_per_hour=1, ramp_down_per_hour=1, ramp_relative_per_hour=0.02)
    made = size(gusty(200), loop=loop).dispatch["ammonia_t"]
    assert made.pct_change().abs().max() == pytest.approx(0.02, rel=1e-4)


def thin_year(year, seed):
    """Its first and last two days."""
    return pd.concat([gusty(48, seed, str(year)), gusty(48, seed + 9, f"{year}-12-30")])


def in_years(*seeds, **settings):
    table = pd.concat([thin_year(2013 + n, seed) for n, seed in enumerate(seeds)])
    years = list(range(2013, 2013 + len(seeds)))
    return design(mpc_ops.Weather(table, None, False, (), {}, ()), design__years=years, **settings)


def test_identical_design_years_equal_one():
    one, three = in_years(1), in_years(1, 1, 1)
    assert three.lcoa_usd_per_t == pytest.approx(one.lcoa_usd_per_t, rel=1e-7)
    assert dict(three.capacity) == pytest.approx(dict(one.capacity), rel=1e-4)


def test_design_years_meet_the_output_on_average_and_lend_each_other_nothing():
    found, shuffled = in_years(1, 2, 3), in_years(2, 1, 3)
    made = [year.annual_ammonia_t for year in found.years.values()]

    assert np.mean(made) == pytest.approx(1e6)
    assert np.ptp(made) > 1e4
    assert sum(found.years[2013].months_t) == pytest.approx(made[0])
    assert shuffled.lcoa_usd_per_t == pytest.approx(found.lcoa_usd_per_t, rel=1e-7)


@pytest.mark.parametrize("limits", [{}, {"wind_mw": 900}])
def test_the_ideal_facility_equals_the_general_lp(limits):
    shared = {"costs__facility_mwh_per_t": 8.3, "design__curtailment_usd_per_mwh": 25}
    ideal = in_years(1, 2, design__ideal=True, design__max_capacity=limits, **shared)
    none = dict.fromkeys(["hydrogen_store_t", "battery_mw", "fuel_cell_mw"], 0)
    loop = {"plant": FREE_LOOP.model_dump(exclude_none=True), "design__min_load": 0}
    general = in_years(1, 2, design__max_capacity=none | limits, **loop, **shared)

    assert ideal.lcoa_usd_per_t == pytest.approx(general.lcoa_usd_per_t, rel=1e-5)
    assert dict(ideal.capacity) == pytest.approx(dict(general.capacity), rel=1e-3)


def test_an_ideal_facility_by_hand():
    costs = {"facility_mwh_per_t": 8.3, "facility_usd_per_t_per_year": 1000}
    found = design(
        hours([0.5, 0] * 12), design__ideal=True, costs=costs, plant__available_hours=8760
    )

    assert (found.full_load_hours, found.efficiency) == pytest.approx((4380, 5.17 / 8.3))
    assert found.capex_usd == pytest.approx(2e6 * 1000 + 2e6 / 8760 * 8.3 / 0.5 * 1435.45e3)
