"""A saved plant that is operated again, under another scenario's prices, finance or grid."""

import pytest

import mpc_ops
from tests.plants import gusty, hours

QUICK = {"operation.horizon_hours": 4, "operation.perfect_foresight": False}
GRID = {"grid.price_usd_per_mwh": 45, "grid.limit_mw": 300}
LIFE = {"life.price_usd_per_mwh": [20, 80], "grid.limit_mw": 600}
STALE = "still pay for power and carbon as when the plant was sized"


@pytest.fixture
def run(cli):
    """`mpc_ops.run` or, given a design, `operate`, on three days in a file."""
    gusty(72, seed=3).to_csv("site.csv")

    def run(settings, scenario=None, **arguments):
        command = mpc_ops.operate if "design" in arguments else mpc_ops.run
        return command(scenario, weather="site.csv", settings=QUICK | settings, **arguments)

    return run


def costs(result):
    return pytest.approx((result.design.lcoa_usd_per_t, result.operation.lcoa_usd_per_t))


def test_a_saved_scenario_does_not_set_the_output_of_another_plant(run):
    run({}, out="large")
    small = run({"design.annual_ammonia_t": 800_000}, out="small")
    mixed = run({}, "large/scenario.toml", design="small/design.json")
    asked = run({"design.annual_ammonia_t": 700_000}, "large/scenario.toml", design=small)

    assert (mixed.design.lcoa_usd_per_t, mixed.operation.lcoa_usd_per_t) == costs(small)
    assert "keeps its own 800,000 t" in " ".join(mixed.notes)
    assert asked.design.annual_ammonia_t == 700_000


@pytest.mark.parametrize(("rate", "years"), [(0.01, 30), (0.07, 20), (0.12, 40)])
def test_other_finance_weighs_each_periods_bill_again(run, rate, years):
    sized = run(LIFE, out="sized")
    run({}, design=sized, out="operated")
    early, late = (period.grid.power_usd for period in sized.design.periods)
    later = (1 + rate) ** (-years / 2)  # a late year is discounted by this beside its early twin
    finance = {"finance.discount_rate": rate, "finance.lifetime_years": years}
    early_file = sized.design_file
    del early_file["sized_for"]["history"]  # as version 0.1.0 saved it

    assert late > 1.5 * early
    for again in [
        run(finance, design="sized/design.json"),
        run(finance, design=early_file),
        run(finance, "operated/scenario.toml"),
    ]:
        assert again.design.grid.power_usd == pytest.approx((early + later * late) / (1 + later))
        assert [period.last_year for period in again.design.periods] == [years // 2, years]
        assert STALE not in " ".join(again.notes)


def test_a_price_factor_scales_the_prices_that_a_life_lists(run):
    sized = run(LIFE, out="sized")
    factor, listed = {"life.price_factor": 1.5}, {"life.price_usd_per_mwh": [30, 120]}
    for given in ({"design": sized}, {"scenario": "sized/scenario.toml"}):
        scaled = run(factor, **given, out="scaled")
        for same in (run(listed, **given), run({}, "scaled/scenario.toml")):
            assert (scaled.design.lcoa_usd_per_t, scaled.operation.lcoa_usd_per_t) == costs(same)


@pytest.mark.parametrize("order", [1, -1])
def test_a_price_of_the_grids_own_is_the_one_that_a_factor_scales(order):
    settings = ["life.price_factor=[1,2]", "grid.price_usd_per_mwh=50"][::order]
    life = mpc_ops.load_scenario({"life": {"price_usd_per_mwh": [20, 80]}}, settings).life
    assert (life.price_usd_per_mwh, life.price_factor) == (None, (1, 2))


@pytest.mark.parametrize(("usd_per_kw", "connection_mw"), [(0, 300), (30_000, 0)])
def test_a_grid_switched_off_and_on_gives_the_same_connection(run, usd_per_kw, connection_mw):
    sized = run(GRID | {"costs.grid_usd_per_kw": usd_per_kw})
    run({"grid.supply": "autonomous"}, design=sized, out="off")
    by_scenario = run({"grid.supply": "hybrid"}, "off/scenario.toml")
    by_design = run(GRID, design="off/design.json")

    for result in (sized, by_scenario, by_design):
        assert result.design.capacity.grid_mw == pytest.approx(connection_mw)


def test_an_estimated_bill_follows_the_price_and_a_stated_one_does_not(run):
    plant = {"wind_mw": 1200, "electrolyser_mw": 1200, "synthesis_t_per_h": 125}
    cheap, dear = ({"grid.price_usd_per_mwh": each, "grid.limit_mw": 1300} for each in (40, 90))
    first, direct = run(cheap, design=plant, out="first"), run(dear, design=plant)
    stated = run(cheap | {"design.annual_power_usd": 1e8}, design=plant)

    assert direct.design.grid.power_usd == pytest.approx(first.design.grid.power_usd * 90 / 40)
    for again in (run(dear, "first/scenario.toml"), run(dear, design="first/design.json")):
        assert (again.design.lcoa_usd_per_t, again.operation.lcoa_usd_per_t) == costs(direct)
    assert run(dear, design=stated).design.grid.power_usd == 1e8


def test_a_bill_at_other_prices_is_noted_however_far_it_is_handed_on(run):
    same = run({}, design=run(GRID), out="same")
    dearer = run({"grid.price_usd_per_mwh": 90}, "same/scenario.toml")

    assert STALE not in " ".join(same.notes)
    assert STALE in " ".join(dearer.notes)
    assert STALE in " ".join(run({}, design=dearer).notes)
    assert STALE not in " ".join(run(GRID, design=dearer).notes)


@pytest.mark.parametrize("off", [{"grid.supply": "autonomous"}, {"grid.limit_mw": 0}])
def test_the_prices_of_a_life_do_not_connect_an_island(run, done_here, off):
    settings = {"life.price_usd_per_mwh": [20, 40]} | off
    plain, island = run({}), run(settings)
    vary = {"operation.ramp_weight": [0.1]}
    (case,) = mpc_ops.sweep(weather="site.csv", settings=QUICK | settings, vary=vary).cases
    early_file = island.design_file
    early_file["sized_for"]["life"] = {"price_usd_per_mwh": [20, 40]}  # as version 0.1.0 saved it

    assert (case["design"]["lcoa_usd_per_t"], case["operation"]["lcoa_usd_per_t"]) == costs(plain)
    for design in (island, early_file):
        assert run({}, design=design).design == island.design
        assert run(GRID, design=design).design.capacity.grid_mw == 300


@pytest.mark.parametrize("supply", ["grid-only", "hybrid"])
def test_a_grid_only_plant_keeps_the_hours_of_its_prices(cli, supply):
    hours([0] * 30, price=[20, 80] * 15)["price"].to_csv("prices.csv")
    sized = mpc_ops.design({"grid": {"supply": "grid-only", "price_file": "prices.csv"}})
    flat = {"grid.price_usd_per_mwh": 50, "grid.supply": supply}
    operated = mpc_ops.operate(design=sized, settings=QUICK | flat, out="flat")
    again = mpc_ops.run("flat/scenario.toml")

    assert operated.operation.hours == 30
    assert (again.design.lcoa_usd_per_t, again.operation.lcoa_usd_per_t) == costs(operated)


@pytest.mark.parametrize(
    ("settings", "lifetimes"),
    [
        ({"finance.lifetimes": {}}, {}),
        ({"finance.lifetimes": {"wind": 20}}, {"wind": 20}),
        ({"finance.lifetimes.wind": 20}, {"electrolyser": 8, "wind": 20}),
    ],
)
def test_a_table_by_unit_is_replaced_whole_or_changed_a_unit_at_a_time(
    run, done_here, settings, lifetimes
):
    sized = run({"finance.lifetimes.electrolyser": 8})
    result = run(settings, design=sized)
    vary = {"operation.ramp_weight": [0.1]}
    mpc_ops.sweep(design=sized, settings=QUICK | settings, vary=vary, out="swept")
    (case,) = mpc_ops.sweep("swept/scenario.toml").cases

    assert result.scenario.finance.lifetimes == lifetimes
    assert "in place of what the plant was sized with" in " ".join(result.notes)
    assert (case["design"]["lcoa_usd_per_t"], case["operation"]["lcoa_usd_per_t"]) == costs(result)


def test_an_edit_to_the_output_or_price_in_a_file_gets_the_note_that_a_key_does(run):
    sized = run(GRID)
    rerated, repriced = sized.design_file | {"annual_ammonia_t": 900_000}, sized.design_file
    repriced["sized_for"]["grid"]["price_usd_per_mwh"] = 90

    assert "bill is still that of the output" in " ".join(run({}, design=rerated).notes)
    assert STALE in " ".join(run({}, design=repriced).notes)
