import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import mpc_ops
from tests.plants import E_EL, E_HB, H2, SIZES, gusty, hours

MWH_PER_T = H2 * E_EL + E_HB
LOOP = {"synthesis_t_per_h": 10, "electrolyser_mw": 10 * H2 * E_EL, "grid_mw": 200}
NIMBLE = {"plant.ramp_up_per_hour": 1, "plant.ramp_down_per_hour": 1, "operation.ramp_weight": 0}
TWO_PRICES = np.tile([20] * 12 + [200] * 12, 4)


@pytest.fixture
def on_grid(tmp_path):
    """Operates a plant, to which ammonia is worth 700 USD/t, at these prices."""

    def run(prices, settings=None, wind=None, output_t_per_h=6, **sizes):
        hours([0] * len(prices), price=prices)["price"].to_csv(tmp_path / "p.csv")
        grid = {"grid.price_file": str(tmp_path / "p.csv"), "grid.ammonia_usd_per_t": 700}
        return mpc_ops.operate(
            design={"capacity": LOOP | sizes, "annual_ammonia_t": 8424 * output_t_per_h},
            weather=hours([0] * len(prices) if wind is None else wind),
            settings=NIMBLE | grid | (settings or {}),
        )

    return run


@pytest.mark.parametrize("solver", ["compiled", "piqp", "ipopt"])
def test_the_load_moves_to_the_cheap_hours_and_the_power_bought_is_paid_for(on_grid, solver):
    result = on_grid(TWO_PRICES, {"operation.solver": solver, "grid.emissions_t_per_mwh": 0.5})
    operation, fixed = result.operation, result.design.cost_usd_per_t | {"grid_power": 0}

    assert result.hourly["ammonia_t"].tolist() == pytest.approx(
        ([10] * 12 + [2] * 12) * 4, abs=1e-3
    )
    power_usd_per_t = MWH_PER_T * (10 * 20 + 2 * 200) / 12
    assert operation.lcoa_usd_per_t == pytest.approx(
        sum(fixed.values()) + power_usd_per_t, rel=1e-4
    )
    assert operation.grid.emissions_t_per_t == pytest.approx(0.5 * MWH_PER_T)


def test_it_beats_buying_at_any_price_and_not_perfect_foresight(on_grid):
    wise, blind = (on_grid(TWO_PRICES, {"grid.buying": how}) for how in ("by-price", "always"))
    costs = [run.operation.lcoa_usd_per_t for run in (wise, blind)]
    fixed_usd_per_t = sum((wise.design.cost_usd_per_t | {"grid_power": 0, "water": 0}).values())

    assert blind.hourly["ammonia_t"].min() == pytest.approx(10, abs=1e-3)
    # With no minimum load, it would make 10 t/h in the cheap half of the day and none in the other.
    best = fixed_usd_per_t * 6 / 5 + 20 * MWH_PER_T + 18 * H2
    assert wise.operation.perfect_foresight.lcoa_usd_per_t == pytest.approx(best, rel=1e-5)
    assert best < costs[0] < costs[1]


def test_prices_far_above_the_designs_do_not_idle_the_plant():
    grid = {"supply": "grid-only", "price_usd_per_mwh": 20}
    sized = mpc_ops.design({"grid": grid}, weather=hours([0] * 24))
    dearer = mpc_ops.operate(
        design=sized, weather=hours([0] * 1500), settings={"grid.price_usd_per_mwh": 45}
    )

    assert sized.design.lcoa_usd_per_t < 45 * MWH_PER_T  # so at that worth, no ammonia would pay
    at_full_load = sized.design.lcoa_usd_per_t + 25 * MWH_PER_T
    assert dearer.operation.lcoa_usd_per_t == pytest.approx(at_full_load, rel=0.02)


def test_cutting_a_given_plants_connection_does_not_cheapen_its_design(tmp_path):
    sized = mpc_ops.design({"grid": {"price_usd_per_mwh": 40, "limit_mw": 300}}, weather=gusty(48))
    cut = mpc_ops.operate(design=sized, settings={"grid.limit_mw": 0}, out=tmp_path)

    assert cut.design.lcoa_usd_per_t == pytest.approx(sized.design.lcoa_usd_per_t)
    assert "go by the actual LCOA" in " ".join(cut.notes)
    assert cut.operation.grid is None


def test_prices_that_are_not_out_yet_change_no_decision(on_grid):
    spike = np.where(np.arange(96) >= 60, 900, 80)
    settings = {"grid.price_horizon_hours": 6, "operation.storage_weight": 0}
    settings["operation.initial_hydrogen_share"] = 0
    sizes = {"hydrogen_store_t": 30, "electrolyser_mw": 180}
    one, other = (
        on_grid(p, settings, **sizes).hourly["grid_import_mw"] for p in ([80] * 96, spike)
    )

    assert one[:55].equals(other[:55])
    assert not np.allclose(one[55:60], other[55:60])


def test_at_a_negative_price_it_curtails_its_own_power_and_burns_none(on_grid):
    sizes = {"wind_mw": 100, "battery_mw": 40, "battery_mwh": 50, "fuel_cell_mw": 20}
    log = on_grid([-500] * 24, wind=[0.5] * 24, hydrogen_store_t=1, **sizes).hourly

    assert log["curtailed_mw"].tolist() == pytest.approx([50] * 24, abs=1e-3)
    assert log["grid_import_mw"].tolist() == pytest.approx([10 * MWH_PER_T] * 24, abs=0.01)
    assert log[["battery_discharge_mw", "fuel_cell_mw"]].max(axis=None) < 1e-3


def test_it_sells_power_that_is_worth_more_than_the_ammonia(on_grid):
    log = on_grid(
        [30, 300], {"grid.export": True, "grid.limit_mw": 200}, [1, 1], wind_mw=150
    ).hourly
    assert log["grid_export_mw"].tolist() == pytest.approx(
        [150 - 10 * MWH_PER_T, 150 - 2 * MWH_PER_T], abs=0.01
    )


def test_no_price_makes_it_trip_or_break_a_ramp(on_grid):
    settings = {"plant.ramp_down_per_hour": 0.05, "grid.price_horizon_hours": 1}
    operation = on_grid([10] * 5 + [90_000] * 30, settings).operation
    assert (operation.trips, operation.ramp_violations, operation.solver_failures) == (0, 0, 0)


@pytest.mark.parametrize("solver", ["compiled", "piqp", "ipopt"])
@pytest.mark.parametrize("horizon", [24, 60])
def test_a_window_is_met_in_its_cheapest_hours_even_at_a_loss(on_grid, solver, horizon):
    dear = np.tile([90] * 12 + [150] * 12, 4)  # ammonia pays only below 70
    settings = {"delivery.kind": "window", "delivery.window_hours": 48, "operation.solver": solver}
    result = on_grid(dear, settings | {"operation.horizon_hours": horizon})

    assert on_grid(dear).hourly["ammonia_t"].max() == pytest.approx(2, abs=1e-3)
    assert result.operation.deliveries.shortfalls == 0
    made = result.hourly["ammonia_t"]
    assert made.sum() == pytest.approx(6 * 96, rel=1e-4)
    # A plan that cannot see the window's end puts off a little, and makes it up in dear hours.
    assert made[dear == 150].mean() == pytest.approx(2, abs=0.01 if horizon > 48 else 1)


def test_a_steady_offtake_is_kept_from_the_store(on_grid):
    dear, steady = np.tile([90] * 12 + [150] * 12, 4), {"delivery.kind": "steady"}
    stored, bare = (on_grid(dear, steady, ammonia_store_t=t) for t in (100, 0))

    assert (stored.operation.deliveries.shortfalls, bare.operation.deliveries.shortfalls) == (0, 0)
    assert bare.hourly["ammonia_t"].tolist() == pytest.approx([6] * 96, abs=0.01)
    assert stored.hourly["ammonia_t"][dear == 150].mean() < 3
    assert "that the store started with" in " ".join(stored.notes)


def test_a_shortfall_is_reported(on_grid, tmp_path):
    settings = {"delivery.window_hours": 24}
    result = on_grid([20] * 48, settings, grid_mw=5 * MWH_PER_T)
    kept = result.operation.deliveries

    assert (kept.due_t, kept.undelivered_t, kept.shortfalls) == pytest.approx(
        (6 * 8424, 8424, 2), rel=1e-4
    )
    mpc_ops.save(result, tmp_path / "out")
    assert (
        "8,424 t of it (16.7&nbsp;%) was not delivered, in 2 windows"
        in (tmp_path / "out/report.html").read_text()
    )


@pytest.fixture
def site(cli):
    gusty(96, seed=3).to_csv("a.csv")
    prices = hours([0] * 96, price=TWO_PRICES - 30)["price"]
    prices.to_csv("p.csv")
    prices.drop(prices.index[30:33]).to_csv("gap.csv")
    return "--weather", "a.csv"


def test_every_option_survives_the_files_and_a_sweep(cli, site, done_here):
    Path("s.toml").write_text(
        "weather.files = ['a.csv']\nfinance = {country = 'italy', lifetimes = {battery = 15}}\n"
        "costs = {preset = 'rosa-2045', compressor_mwh_per_t = 2, per_year = {wind_mw = 9e4}}\n"
        "grid = {price_file = 'p.csv', limit_mw = 300, export = true, emissions_t_per_mwh = 0.3}\n"
        "delivery.kind = 'steady'\nplant.ramp_relative_per_hour = 0.15\n"
    )
    first = json.loads(cli("run", "s.toml", "--json").stdout)
    again = json.loads(cli("run", "results/scenario.toml", "--out", "a", "--json").stdout)
    given = json.loads(
        cli("operate", *site, "--design", "results/design.json", "--out", "b", "--json").stdout
    )
    for other in (again, given):
        assert (other["design"], other["operation"]) == (first["design"], first["operation"])

    swept = mpc_ops.sweep("s.toml", vary={"grid.price_horizon_hours": [24, 1]}).table
    assert done_here == ["size", "operate", "operate"]
    assert swept["operation.grid.power_usd"][0] == first["operation"]["grid"]["power_usd"]
    assert swept["operation.lcoa_usd_per_t"][0] == first["operation"]["lcoa_usd_per_t"]
    assert {"grid_import_mw", "compressor_mw", "undelivered_t"} <= set(
        pd.read_csv("results/hourly.csv")
    )

    tuned = mpc_ops.tune("s.toml", settings={"operation.horizon_hours": 4})
    assert tuned.summary["search"]["training"]["lcoa_usd_per_t"] == pytest.approx(
        tuned.operation.lcoa_usd_per_t
    )


def test_a_grid_only_plant_needs_no_weather(cli, site):
    words = "--set", "grid.supply=grid-only", "--set", "grid.price_file=p.csv", "--json"
    first = json.loads(cli("run", *words).stdout)
    again = json.loads(cli("run", "results/scenario.toml", "--out", "a", "--json").stdout)
    given = json.loads(
        cli("operate", "--design", "results/design.json", "--out", "b", "--json").stdout
    )
    assert first["operation"] == again["operation"] == given["operation"]
    assert (first["operation"]["hours"], first["notes"]) == (96, again["notes"])


@pytest.mark.parametrize(
    ("settings", "says"),
    [
        (
            ["grid.price_file=gap.csv"],
            "no price for 3 of the hours in design.years, from 2019-01-02 06:00",
        ),
        (["grid.supply=hybrid"], "the grid has no price"),
        (["grid.price_usd_per_mwh=9", "grid.export=true"], "exports need a limit"),
        (["grid.price_file=nowhere.csv"], "no such file"),
        (["grid.price_file=p.csv", "grid.timezone=Texas"], "not a time zone"),
        (["grid.price_usd_per_mwh=9", "grid.emissions_t_per_mwh=400"], "past the limit of 2"),
        (["costs.path=low"], "needs path_origin_year"),
        (["finance.lifetimes={electrolyzer=9}"], "'electrolyser'"),
        (["costs.per_year={wind=9}"], "wind_mw"),
        (["plant.ramp_relative_per_hour=0.1", "plant.min_load=0"], "never rise again"),
    ],
)
def test_mistakes_are_refused_by_name(cli, site, settings, says):
    ran = cli("run", *site, *(f"--set={each}" for each in settings))
    assert ran.exit_code == 2
    assert says in ran.stderr


def test_robust_refuses_a_grid_by_name(cli, site):
    ran = cli("robust", *site, "--set", "grid.price_usd_per_mwh=30")
    assert (ran.exit_code, "grid.supply: robust sizes only" in ran.stderr) == (2, True)


def test_a_plant_that_pays_for_itself_by_making_nothing_has_no_bound():
    """Its 800 MW would sell for 674 M USD a year, and it costs 474 M."""
    grid = {"price_usd_per_mwh": 100, "limit_mw": 900, "export": True}
    design = {"capacity": SIZES, "annual_ammonia_t": 500_000}
    result = mpc_ops.operate({"grid": grid}, design=design, weather=hours([0.4] * 24))

    assert result.operation.perfect_foresight is None
    assert "the grid can pay for the whole plant" in " ".join(result.notes)
