"""Operating a plant through its life, and the cash flows that gives."""

import json

import numpy as np
import pandas as pd
import pytest

import mpc_ops
from tests.design.sizing.test_options import MWH_PER_T
from tests.plants import SIZES, gusty, hours

TAXED = {"tax_rate": 0.3, "depreciation_years": 8, "interest_rate": 0.04}
GREENING = {
    "price_usd_per_mwh": [20, 20],
    "emissions_t_per_mwh": [0.8, 0.5],
    "carbon_usd_per_t": [0, 1000],
}


def npv(flows, finance):
    """From the revenue and the costs alone."""
    earned = flows.revenue_usd - flows.power_usd - flows.carbon_usd - flows.upkeep_usd
    net = earned - finance.tax_rate * (earned - flows.depreciation_usd) - flows.repayment_usd
    return sum(usd / (1 + finance.discount_rate) ** year for year, usd in net.items())


def test_each_period_is_run_on_its_own_terms_and_npv_is_zero():
    result = mpc_ops.operate(
        {"finance": TAXED, "life": GREENING, "grid": {"limit_mw": 900, "ammonia_usd_per_t": 800}},
        design={"capacity": SIZES | {"hydrogen_store_t": 0}, "annual_ammonia_t": 500_000},
        weather=hours([0.2] * 48),
    )
    cheap, dear = result.operation.periods

    # At 20 USD/MWh it buys up to full load. At 520 it lives on its 400 MW of wind.
    assert cheap.annual_ammonia_t == pytest.approx(85 * 8424, rel=1e-4)
    assert dear.annual_ammonia_t == pytest.approx(400 / MWH_PER_T * 8424, rel=0.01)
    assert cheap.grid.emissions_t_per_t == pytest.approx(0.8 * (MWH_PER_T - 400 / 85), rel=1e-3)
    assert dear.grid.import_mwh == pytest.approx(0, abs=10)
    for basis in ("design", "actual"):
        flows = result.cash_flows.loc[basis]
        assert npv(flows, result.scenario.finance) == pytest.approx(0, abs=1)
        assert len(flows) == 30


def test_a_replay_in_order_gives_each_year_its_own_production(monkeypatch):
    monkeypatch.setattr(
        "mpc_ops.operation.whole_life.whole_years", lambda _: [2019, 2020]
    )  # to keep it short
    result = mpc_ops.operate(
        {"finance": {"lifetime_years": 3}, "life": {"replay": "in-order"}},
        design={"capacity": SIZES | {"hydrogen_store_t": 0}, "annual_ammonia_t": 500_000},
        weather=hours([0.4] * 24 + [0.3] * 24, "2019-12-31"),
    )
    good, poor = (result.operation.years[year] for year in (2019, 2020))
    made = [good.annual_ammonia_t, poor.annual_ammonia_t, good.annual_ammonia_t]
    flows = result.cash_flows.loc["actual"]

    assert flows.ammonia_t.tolist() == made
    assert npv(flows, result.scenario.finance) == pytest.approx(0, abs=1)
    assert good.lcoa_usd_per_t < result.operation.lcoa_usd_per_t < poor.lcoa_usd_per_t


def test_a_life_is_saved_run_again_operated_and_swept_alike(cli, tmp_path, done_here):
    gusty(72).to_csv("site.csv")
    keys = [f"--set=finance.{k}={v}" for k, v in TAXED.items()]
    keys += [f"--set=life.{k}={v}" for k, v in GREENING.items()]
    first = json.loads(cli("run", "--weather=site.csv", *keys, "--out=a", "--json").stdout)
    again = json.loads(cli("run", "a/scenario.toml", "--out=b", "--json").stdout)
    cli("operate", "--design=a/design.json", "--weather=site.csv", "--out=c")
    swept = mpc_ops.sweep("a/scenario.toml", vary={"operation.horizon_hours": [24]}).table

    assert again["operation"] == first["operation"]
    flows = pd.read_csv("a/cash-flows.csv")
    pd.testing.assert_frame_equal(pd.read_csv("c/cash-flows.csv"), flows)
    assert flows.groupby("basis").present_usd.sum().tolist() == pytest.approx([0, 0], abs=1)
    assert swept["operation.lcoa_usd_per_t"][0] == pytest.approx(
        first["operation"]["lcoa_usd_per_t"]
    )
    assert "The plant's life" in (tmp_path / "c/report.html").read_text()

    cli("run", "--weather=site.csv", "--out=a")
    assert not (tmp_path / "a/cash-flows.csv").exists()


def test_a_saved_plant_under_another_discount_rate_still_has_zero_npv():
    sized = mpc_ops.design({"life": GREENING}, weather=gusty(48))
    result = mpc_ops.operate(design=sized, settings={"finance.discount_rate": 0.12})
    assert npv(result.cash_flows.loc["design"], result.scenario.finance) == pytest.approx(0, abs=1)


@pytest.mark.parametrize(
    ("key", "value", "usd_per_mwh"),
    [("price_usd_per_mwh", 80, 80 + 50), ("carbon_usd_per_t", 0, 40), ("fee_usd_per_mwh", 5, 95)],
)
def test_a_grid_key_replaces_what_a_saved_plant_had_for_its_periods(key, value, usd_per_mwh):
    life = {"price_usd_per_mwh": 40, "emissions_t_per_mwh": 0.5, "carbon_usd_per_t": 100}
    sized = mpc_ops.design({"grid": {"supply": "grid-only"}, "life": life}, weather=gusty(24))
    result = mpc_ops.operate(design=sized, settings={f"grid.{key}": value})
    used = result.operation.grid

    assert used.power_usd / used.import_mwh == pytest.approx(usd_per_mwh)
    assert "as when the plant was sized" in " ".join(result.notes)
    assert "sized with" not in " ".join(mpc_ops.operate(design=sized).notes)


@pytest.mark.parametrize(
    ("settings", "note"),
    [
        ("costs.reference_sizes.wind_mw=9", "without its scale exponent"),
        ("costs.turbine_usd_per_kw=900", "without weather.concentrating"),
        ("finance.depreciation_years=40", "cut to the plant's lifetime"),
        ("life.carbon_usd_per_t=1 grid.carbon_usd_per_t=9", "replaces grid.carbon_usd_per_t"),
    ],
)
def test_a_key_that_does_nothing_gets_a_note(settings, note):
    assert note in " ".join(mpc_ops.design(weather=gusty(24), settings=settings.split()).notes)


def test_a_carbon_price_is_a_fee_on_what_is_bought():
    grid = {"price_usd_per_mwh": 30, "limit_mw": 300, "export": True, "emissions_t_per_mwh": 0.5}
    taxed, levied = (
        mpc_ops.run({"grid": grid | more}, weather=gusty(48)).operation
        for more in ({"carbon_usd_per_t": 80}, {"fee_usd_per_mwh": 40})
    )
    assert taxed.lcoa_usd_per_t == pytest.approx(levied.lcoa_usd_per_t)
    assert taxed.grid.carbon_usd == pytest.approx(40 * levied.grid.import_mwh)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("finance.tax_rate=21", "write 0.21 for 21 %"),
        ("life.price_usd_per_mwh=[1,2,3,4]", "4 periods do not share 30 years equally"),
        ("life.price_usd_per_mwh=[5,6] life.period_years=5", "last 10 years in all"),
        ("life.price_factor=[1,2] life.carbon_usd_per_t=[1,2,3]", "price_factor has 2"),
        ("grid.carbon_usd_per_t=[1,2]", "set life.carbon_usd_per_t"),
        ("life.period_years=[10,2040] life.price_factor=[1,2,3,4]", "past the limit of 100"),
        ("life.price_usd_per_mwh=50,60", "square brackets"),
        ("life.price_usd_per_mwh=[50,true]", "not true or false"),
        ("life.price_usd_per_mwh=[]", "0 periods"),
        ("life.price_usd_per_mwh=50 life.carbon_usd_per_t=300", "no emissions to price"),
        ("life.emissions_t_per_mwh=[400,0.3]", "past the limit of 2"),
        ("costs.scale_exponents=0.65", "a figure for each unit"),
        ("costs.scale_exponents.synthesis=0.65", "synthesis_t_per_h"),
        ("costs.scale_exponents.synthesis_t_per_h=65", "write 0.65"),
        ("costs.scale_exponents.battery_mw=0.6", "Add it to reference_sizes"),
        ("design.stretches=2 design.stretch_hours=30", "multiple of 24"),
        ("design.stretches=2 design.stretch_hours=24 delivery.kind=window", "delivery window"),
        (
            "finance.interest_rate=0 finance.discount_rate=0.3 finance.tax_rate=0.5 "
            "finance.depreciation_years=1",
            "more tax than the plant costs",
        ),
    ],
)
def test_a_mistake_is_named(settings, message):
    with pytest.raises(mpc_ops.InputError, match=message) as refusal:
        mpc_ops.design(weather=gusty(240), settings=settings.split())
    assert len(refusal.value.problems) == 1


def test_years_are_counted_from_one():
    scenario = mpc_ops.load_scenario({"life": GREENING | {"period_years": [10, 20]}})
    assert [period.years for period in scenario.periods] == [range(1, 11), range(11, 31)]
    assert scenario.periods[0].weight == pytest.approx((1 - 1.07**-10) / (1 - 1.07**-30))
    assert np.isclose(scenario.periods[1].grid.surcharge_usd_per_mwh, 500)
