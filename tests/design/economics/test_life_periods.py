"""Tax, periods and economies of scale, against hand calculations and brute force."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mpc_ops
from design import (
    PRICE,
    Capacity,
    Costs,
    Finance,
    Grid,
    Life,
    Requirements,
    SizingProblem,
    capex_usd,
    cash_flows,
    cost_usd_per_t,
    size_plant,
)
from design.sizing.formulation import formulate
from tests.design.sizing.test_options import (
    ANNUITY,
    ELECTROLYSER_USD,
    LOOP_USD,
    MWH_PER_T,
    WATER_USD_PER_T,
    design,
    size,
)
from tests.plants import E_EL, H2, SIZES, gusty, hours


def test_with_one_period_and_no_tax_the_price_of_zero_npv_is_the_annuity_lcoa():
    plain = design(gusty(96))
    terms = {"finance.interest_rate": 0.07, "life.period_years": 30}
    result = mpc_ops.design(weather=gusty(96), settings=terms)
    flows = result.cash_flows.loc["design"]

    spent = flows.repayment_usd + flows.upkeep_usd
    discounts = 1.07 ** -np.arange(1, 31)
    assert spent @ discounts / (flows.ammonia_t @ discounts) == pytest.approx(plain.lcoa_usd_per_t)
    assert result.design.lcoa_usd_per_t == pytest.approx(plain.lcoa_usd_per_t, rel=1e-9)
    assert flows.repayment_usd @ discounts == pytest.approx(plain.capex_usd)


def test_two_periods_with_tax_by_hand():
    """A grid-only plant of 8,000 t a year, at 10 MWh/t, that costs 10 M USD and lasts four years.

    Repayment at 5 % is 2,820,118 USD a year, and O&M 200,000. Power is 80,000 MWh: at 50 USD for
    two years, 4.0 M; then at 30 and 0.2 t of CO2 at 300, 7.2 M. Depreciation is 5 M in two years.
    At 10 %, a dollar in each of the first two years is worth 1.735537, and of the last 1.434328.
    0.79 x 8,000 x 3.169865 x price = 0.79 x (4.2 M x 1.735537 + 7.4 M x 1.434328)
        + 2,820,118 x 3.169865 - 0.21 x 5 M x 1.735537 = 21,260,669, so the price is 1,061.25.
    """
    scenario = {
        "costs": {
            "facility_mwh_per_t": 10,
            "facility_usd_per_t_per_year": 10e6 / 8760,
            "electrolyser_om_share": 0.02,
            "water_usd_per_t": 0,
        },
        "plant": {"available_hours": 8000},
        "design": {"annual_ammonia_t": 8000},
        "finance": {
            "discount_rate": 0.1,
            "interest_rate": 0.05,
            "lifetime_years": 4,
            "tax_rate": 0.21,
            "depreciation_years": 2,
        },
        "grid": {"supply": "grid-only"},
        "life": {
            "price_usd_per_mwh": [50, 30],
            "emissions_t_per_mwh": [0.5, 0.2],
            "carbon_usd_per_t": [0, 300],
        },
    }
    result = mpc_ops.design(scenario, weather=hours([0] * 24))
    flows = result.cash_flows.loc["design"]

    assert result.design.lcoa_usd_per_t == pytest.approx(1061.25, abs=0.01)
    assert result.design.grid.emissions_t_per_t == pytest.approx(3.5)
    assert flows.carbon_usd.tolist() == pytest.approx([0, 0, 4.8e6, 4.8e6])
    assert flows.repayment_usd.tolist() == pytest.approx([2_820_118] * 4)
    # 0.21 x (8.49 M - 4.2 M - 5 M), and then 0.21 x (8.49 M - 7.4 M)
    assert flows.tax_usd.tolist() == pytest.approx([-149_100] * 2 + [228_900] * 2, abs=20)
    assert flows.present_usd.sum() == pytest.approx(0, abs=1e-3)


@settings(max_examples=50)
@given(
    st.fixed_dictionaries(
        {
            "discount_rate": st.floats(0, 0.12),
            "interest_rate": st.floats(0.04, 0.2),
            "tax_rate": st.floats(0, 0.35),
            "lifetime_years": st.integers(1, 40),
            "depreciation_years": st.none() | st.integers(1, 50),
            "lifetimes": st.fixed_dictionaries({"electrolyser": st.integers(1, 50)}),
        }
    )
)
def test_npv_is_zero_at_the_lcoa_on_any_terms(terms):
    finance, plant = Finance(**terms), Capacity(**SIZES)
    costs = Costs(per_year={"wind_mw": 1e5}, scale_exponents={"electrolyser_mw": 0.7})
    count = np.arange(finance.lifetime_years)
    years = pd.DataFrame(
        {"ammonia_t": 5e5 - 9e3 * count, "power_usd": 4e6 * count, "carbon_usd": 0}
    )
    mean = {name: np.average(each, weights=finance.discounts) for name, each in years.items()}

    parts = cost_usd_per_t(plant, costs, finance, mean["ammonia_t"], mean["power_usd"])
    flows = cash_flows(plant, costs, finance, years, sum(parts.values()))
    assert flows.present_usd.sum() == pytest.approx(0, abs=0.01)


def test_a_component_is_written_off_each_time_that_it_is_bought():
    finance = Finance(lifetime_years=10, lifetimes={"battery": 4}, depreciation_years=2)
    # The third is used for two of its four years.
    assert finance.depreciation("battery").tolist() == [0.5, 0.5, 0, 0] * 2 + [0.25, 0.25]
    assert finance.depreciation("wind").tolist() == [0.5, 0.5] + [0] * 8


@pytest.mark.parametrize(("margin", "is_built"), [(1.02, True), (0.98, False)])
def test_wind_is_built_if_the_discounted_carbon_that_it_saves_pays_for_it(margin, is_built):
    wind_usd_per_mwh = 1435.45e3 * (ANNUITY + 0.02) / (0.5 * 8424)
    second_half = 1.07**-15 / (1 + 1.07**-15)
    carbon = margin * (wind_usd_per_mwh - 10) / second_half / 0.4
    sized = size(
        hours([0.5] * 24, **{PRICE: 10.0}),
        grid=Grid(supply="hybrid", emissions_t_per_mwh=0.4),
        life=Life(carbon_usd_per_t=[0, carbon]),
    )
    assert sized.capacity.wind_mw == pytest.approx(is_built * MWH_PER_T / 0.5, rel=1e-5)
    assert [each.ammonia_t.mean() for each in sized.dispatches] == pytest.approx([1, 1])


def test_periods_that_cost_the_same_add_no_variable():
    def count(**options):
        problem = formulate(gusty(10).assign(**{PRICE: 1.0}), SizingProblem(**options))
        return len(problem.lp.matrices(problem.usd_per_t).c)

    grid = Grid(supply="hybrid")
    assert count(life=Life(price_factor=[1, 2, 3])) == count()
    assert count(grid=grid, life=Life(emissions_t_per_mwh=[0.4, 0.2])) == count(grid=grid)
    assert count(grid=grid, life=Life(price_factor=[1, 2, 1])) == count(grid=grid) + 8 * 10


def test_a_plant_a_hundredth_of_the_size_by_hand():
    scale = {"synthesis_t_per_h": 0.5}
    costs = {"scale_exponents": scale, "reference_sizes": {"synthesis_t_per_h": 100}}
    grid = {"supply": "grid-only", "price_usd_per_mwh": 40}
    rest = ELECTROLYSER_USD / 8424 + 40 * MWH_PER_T + WATER_USD_PER_T
    for t_per_h, times in [(100, 1), (1, 10)]:
        found = design(
            hours([0] * 24), costs=costs, grid=grid, design__annual_ammonia_t=8424 * t_per_h
        )
        assert found.lcoa_usd_per_t == pytest.approx(rest + times * LOOP_USD / 8424)


@pytest.mark.parametrize("store_t", [3, 300])
def test_economies_of_scale_against_a_scan_of_every_slope(store_t):
    """Some prices in proportion to size give the best plant. With one of these, it has no store."""
    costs = Costs(
        scale_exponents={"hydrogen_store_t": 0.5, "synthesis_t_per_h": 0.6},
        reference_sizes={"hydrogen_store_t": store_t},
    )
    day = gusty(36).assign(**{PRICE: 90.0})
    needs = Requirements(annual_ammonia_t=8424, max_capacity={"battery_mw": 0, "fuel_cell_mw": 0})
    brief = SizingProblem(costs=costs, needs=needs, grid=Grid(supply="hybrid"))

    def lcoa(sizing):
        power_usd = 8424 * brief.grid.bill_usd(sizing.dispatch).mean()
        return sum(cost_usd_per_t(sizing.capacity, costs, Finance(), 8424, power_usd).values())

    scanned = [
        lcoa(size_plant(day, replace(brief, costs=Costs(), margins=margins)))
        for store in np.geomspace(0.1, 100, 10)
        for loop in (2, 3, 4, 5)
        for margins in [{"hydrogen_store_t": store, "synthesis_t_per_h": loop}]
    ]
    found = size_plant(day, brief)
    assert lcoa(found) <= min(scanned) * (1 + 1e-4)
    assert bool(found.capacity.hydrogen_store_t) == (store_t == 3)


def test_the_kalamaris_preset_against_its_table():
    """1 km2 of PV is 300 MW, and of mirrors 400 MW. 34 t/h is 2,000 kmol/h, from 1,000 of N2."""
    plant = Capacity(
        solar_mw=300, solar_heat_mw=400, heat_store_mwh=1, turbine_mw=1, synthesis_t_per_h=34
    )
    capex = pd.Series(capex_usd(plant, Costs(preset="kalamaris")))
    assert capex[capex > 0].to_dict() == pytest.approx(
        {
            "solar_mw": 100e6,
            "solar_heat_mw": 30e6,
            "heat_store_mwh": 30_000,
            "turbine_mw": 1e6,
            "synthesis_t_per_h": 7.5e6 * 2000**0.5 + 3e6 * 1000**0.5,
        }
    )


def test_concentrating_solar_by_hand():
    """Twelve hours of sun feed a steady plant by day, and fill the store for the night."""
    day = pd.DataFrame({"solar_heat": [0.8] * 12 + [0.0] * 12}, hours([0] * 24).index)
    no_others = {"hydrogen_store_t": 0, "battery_mw": 0}
    found = design(
        day, design={"annual_ammonia_t": 8424, "min_load": 1, "max_capacity": no_others}
    ).capacity
    heat_mw = MWH_PER_T / 0.5

    assert found.to_dict() == pytest.approx(
        Capacity(
            electrolyser_mw=H2 * E_EL,
            synthesis_t_per_h=1,
            turbine_mw=MWH_PER_T,
            heat_store_mwh=12 * heat_mw / 0.95,
            solar_heat_mw=heat_mw * (1 + 1 / 0.95**2) / 0.8,
        ).to_dict(),
        rel=1e-5,
    )
