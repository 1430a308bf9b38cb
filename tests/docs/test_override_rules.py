"""The rules of docs/reference/overrides.md. Those of the grid are in tests/mpc_ops/built."""

from pathlib import Path

import pytest

import mpc_ops
from tests.plants import gusty

SIZED_WITH = {
    "costs.wind_usd_per_kw": 1000,
    "finance.discount_rate": 0.1,
    "finance.tax_rate": 0.2,
    "plant.restart_hours": 6,
    "operation.horizon_hours": 3,
    "forecast.kind": "persistence",
}


@pytest.fixture(scope="module")
def sized():
    return mpc_ops.run(weather=gusty(24), settings=SIZED_WITH)


def operated(plant, settings, scenario=None):
    return mpc_ops.operate(scenario, design=plant.design_file, weather=gusty(6), settings=settings)


def test_a_setting_outranks_the_file_which_outranks_the_plant_and_then_the_default(sized, tmp_path):
    file = Path(tmp_path, "site.toml")
    file.write_text("[finance]\ndiscount_rate = 0.12\ntax_rate = 0.3\n")
    scenario = operated(sized, {"finance.discount_rate": 0.14}, file).scenario

    assert (scenario.finance.discount_rate, scenario.finance.tax_rate) == (0.14, 0.3)
    assert (scenario.plant.restart_hours, scenario.finance.lifetime_years) == (6, 30)


def test_a_key_holds_at_zero_or_at_its_default_and_gets_a_note(sized):
    settings = {"finance.tax_rate": 0, "plant.restart_hours": 24}
    result = operated(sized, settings)

    assert (result.scenario.finance.tax_rate, result.scenario.plant.restart_hours) == (0, 24)
    assert all(key in " ".join(result.notes) for key in settings)


def test_one_capacity_changes_the_cost_but_not_the_others_or_the_output(sized):
    design = operated(sized, {"design.capacity.hydrogen_store_t": 5000}).design

    assert design.capacity.to_dict() == sized.design.capacity.to_dict() | {"hydrogen_store_t": 5000}
    assert design.annual_ammonia_t == sized.design.annual_ammonia_t
    assert design.lcoa_usd_per_t > sized.design.lcoa_usd_per_t + 100


@pytest.mark.parametrize(("preset", "usd_per_kw"), [("salmon-2022", 1000), ("salmon-2050", 906.05)])
def test_only_another_preset_replaces_all_of_the_costs(sized, preset, usd_per_kw):
    assert operated(sized, {"costs.preset": preset}).scenario.costs.wind_usd_per_kw == usd_per_kw


def test_a_sizing_key_has_no_effect_and_gets_a_note(sized):
    result = operated(sized, {"design.min_load": 0.9})

    assert result.design.capacity == sized.design.capacity
    assert "design.min_load" in " ".join(result.notes)


def test_the_controller_and_forecast_never_come_from_the_plant(sized):
    scenario = operated(sized, {}).scenario
    assert (scenario.operation.horizon_hours, scenario.forecast.kind) == (24, "perfect")


def test_a_country_displaces_the_plants_discount_rate(sized):
    finance = operated(sized, {"finance.country": "united-states"}).scenario.finance
    assert finance.discount_rate == pytest.approx(0.0433)


def test_a_price_of_the_grid_displaces_those_of_the_plants_life():
    life = {"life.price_usd_per_mwh": [20, 80], "grid.limit_mw": 600}
    plant = mpc_ops.design(weather=gusty(24), settings=life)
    periods = operated(plant, {"grid.price_usd_per_mwh": 45}).scenario.periods
    assert {period.grid.price_usd_per_mwh for period in periods} == {45}
