"""What holds for random combinations of options, whichever way the plant is run."""

import json
import random
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import tomlkit

import mpc_ops
from tests.plants import H2, gusty, hours
from tests.test_released import flat

HOURS = 48
CHOICES = {
    "controller": [{}, {"operation.controller": "reserve"}],
    "forecast": [{}, *({"forecast.kind": k} for k in ("error", "persistence", "climatology"))],
    "grid": [
        {},
        {"grid.price_usd_per_mwh": 60, "grid.limit_mw": 300},
        {"grid.price_file": "prices.csv", "grid.limit_mw": 200, "grid.export": True},
        {"grid.price_usd_per_mwh": 900, "grid.limit_mw": 300, "costs.grid_usd_per_kw": 9000},
        {"life.price_usd_per_mwh": [90, 30], "grid.limit_mw": 500, "grid.emissions_t_per_mwh": 0.4},
        {"grid.price_file": "prices.csv", "grid.supply": "grid-only"},
        {"life.price_usd_per_mwh": [20, 40], "grid.supply": "autonomous"},
    ],
    "delivery": [{}, {"delivery.window_hours": 24}, {"delivery.kind": "steady"}],
    "finance": [
        {},
        {"finance.tax_rate": 0.25, "finance.depreciation_years": 10},
        {"finance.country": "india", "finance.lifetimes.electrolyser": 15},
    ],
    "costs": [
        {},
        {"costs.preset": "rosa-2045"},
        {"costs.preset": "salmon-2050", "costs.compressor_mwh_per_t": 2},
        {"costs.scale_exponents.synthesis_t_per_h": 0.7, "design.annual_ammonia_t": 200_000},
    ],
    "loop": [{}, {"plant.min_load": 0.35, "plant.available_hours": 8000}],
    "heat": [{"design.max_capacity.turbine_mw": 0}, {}],
}
OF_THE_RUN = ("operation.", "forecast.")


def combination(seed):
    """One choice from each row. The reserve controller is not given concentrating solar."""
    draw = random.Random(seed)
    picked = {name: draw.choice(choices) for name, choices in CHOICES.items()}
    picked["heat"] = CHOICES["heat"][0] if picked["controller"] else picked["heat"]
    settings = {key: value for keys in picked.values() for key, value in keys.items()}
    return settings | {"operation.horizon_hours": 6, "operation.perfect_foresight": False}


@pytest.fixture
def site(cli):
    def write(seed):
        weather = gusty(HOURS, seed)
        weather.assign(solar_heat=weather["solar"]).to_csv("site.csv")
        prices = np.random.default_rng(seed).choice([-10, 20, 45, 90, 400], HOURS)
        hours([0] * HOURS, price=prices)["price"].to_csv("prices.csv")
        return "site.csv"

    return write


def numbers(summary):
    return flat({name: summary[name] for name in ("design", "operation")})


def as_words(settings):
    return [f"--set={key}={tomlkit.item(value).as_string()}" for key, value in settings.items()]


@pytest.mark.parametrize("seed", range(10))
def test_a_plant_gives_the_same_numbers_through_every_way_in(cli, site, done_here, seed):
    settings, weather = combination(seed), site(seed)
    running = {key: value for key, value in settings.items() if key.startswith(OF_THE_RUN)}
    first = mpc_ops.run(weather=weather, settings=settings)
    given = {"weather": weather, "settings": running}
    vary = {"operation.ramp_weight": [0.1]}

    ran = cli("run", "--weather", weather, *as_words(settings), "--out=run", "--json")
    ways = {"the command": json.loads(ran.stdout)}
    ways["its scenario"] = mpc_ops.run("run/scenario.toml").summary
    ways["a result"] = (operated := mpc_ops.operate(design=first, settings=running)).summary
    ways["its design"] = mpc_ops.operate(design=first.design, settings=running).summary
    ways["design.json"] = mpc_ops.operate(design="run/design.json", **given).summary
    ways["both files"] = mpc_ops.operate("run/scenario.toml", design="run/summary.json").summary
    ways["a given plant's scenario"] = mpc_ops.run(
        tomlkit.loads(tomlkit.dumps(operated.scenario.to_dict())).unwrap(), weather=weather
    ).summary
    ways["a sweep"] = mpc_ops.sweep(weather=weather, settings=settings, vary=vary).cases[0]
    ways["a sweep of it"] = mpc_ops.sweep(design="run/design.json", vary=vary, **given).cases[0]

    expected = {
        key: pytest.approx(value, rel=1e-9) if isinstance(value, float) else value
        for key, value in numbers(first.summary).items()
    }
    for way, summary in ways.items():
        assert numbers(summary) == expected, way
    assert ways["a sweep"]["notes"] == list(first.notes)
    assert Path("run/design.json").read_text() == json.dumps(first.design_file, indent=2) + "\n"


OFFERS = [
    {"grid.price_usd_per_mwh": 5000, "grid.limit_mw": 300, "costs.grid_usd_per_kw": 90_000},
    {"design.max_capacity.wind_mw": 1e7, "design.max_capacity.battery_mwh": 1e8},
    {"design.max_battery_cycles_per_day": 50, "design.max_hydrogen_cycles_per_day": 50},
    {"design.max_capacity.turbine_mw": 1e6, "costs.turbine_usd_per_kw": 100_000},
    {"life.period_years": 10},
]
"""Each offers the LP something that is of no use to it."""


@pytest.mark.parametrize("seed", range(10))
def test_an_option_that_is_offered_and_not_used_changes_no_cost(site, seed):
    offer, weather = OFFERS[seed % len(OFFERS)], site(seed)
    tables = {key.partition(".")[0] for key in offer} & {"grid", "life"}
    settings = {
        key: value
        for key, value in combination(seed).items()
        if not (tables and key.startswith(("grid.", "life.", "costs.grid")))
    }
    if "costs.turbine_usd_per_kw" in offer:
        settings |= {"operation.controller": "paper", "design.max_capacity.turbine_mw": 0}
    plain, offered = (
        mpc_ops.run(weather=weather, settings=settings | each) for each in ({}, offer)
    )

    assert offered.design.lcoa_usd_per_t == pytest.approx(plain.design.lcoa_usd_per_t, rel=1e-5)
    # A forecast that is wrong can turn the solver's last digits into another of two equal plans.
    assert offered.operation.lcoa_usd_per_t == pytest.approx(plain.operation.lcoa_usd_per_t, 1e-3)


def assert_balanced(table, result, start):
    """The balances of docs/explanation/sizing.md. `start` has the levels before the table."""
    costs, size = result.scenario.costs, result.design.capacity
    close = {"rtol": 0, "atol": 1e-5 * size.synthesis_t_per_h}
    optional = ["compressor_mw", "grid_import_mw", "grid_export_mw", "turbine_mw", "heat_mwh"]
    log = table.reindex(columns=table.columns.union(optional), fill_value=0.0)
    before = pd.concat([pd.DataFrame([start]), log[list(start)][:-1]]).set_axis(log.index)

    supplied = log[["available_mw", "fuel_cell_mw", "battery_discharge_mw"]].sum(axis=1)
    supplied += log.grid_import_mw + log.turbine_mw
    used = log[["electrolyser_mw", "battery_charge_mw", "compressor_mw", "curtailed_mw"]].sum(
        axis=1
    )
    used += costs.synthesis_mwh_per_t * log.ammonia_t + log.grid_export_mw
    np.testing.assert_allclose(used, supplied, **close)

    made_t = log.electrolyser_mw / costs.electrolyser_mwh_per_t
    spent_t = log.fuel_cell_mw / costs.fuel_cell_mwh_per_t + H2 * log.ammonia_t
    np.testing.assert_allclose(log.hydrogen_t, before.hydrogen_t + made_t - spent_t, **close)

    floor_mwh = costs.battery_floor * size.battery_mwh
    kept_mwh = floor_mwh + (1 - costs.battery_loss_per_hour) * (before.battery_mwh - floor_mwh)
    gained_mwh = costs.battery_efficiency * log.battery_charge_mw
    gained_mwh -= log.battery_discharge_mw / costs.battery_discharge_efficiency
    np.testing.assert_allclose(log.battery_mwh, kept_mwh + gained_mwh, **close)

    if size.turbine_mw:
        spare_mw = log.heat_mw - log.turbine_mw / costs.turbine_efficiency
        kept = costs.heat_store_efficiency
        most_mwh = before.heat_mwh + np.minimum(spare_mw * kept, spare_mw / kept)
        assert (log.heat_mwh <= most_mwh + close["atol"]).all()
    for one, other in [
        ("battery_charge_mw", "battery_discharge_mw"),
        ("electrolyser_mw", "fuel_cell_mw"),
        ("grid_import_mw", "grid_export_mw"),
    ]:
        assert (np.minimum(log[one], log[other]) <= close["atol"]).all(), one


@pytest.mark.parametrize("seed", range(10, 30))
def test_every_balance_closes(site, seed):
    result = mpc_ops.run(weather=site(seed), settings=combination(seed))
    size, planned = result.design.capacity, result.design_hourly
    full = {"hydrogen_t": size.hydrogen_store_t, "battery_mwh": size.battery_mwh}
    full["heat_mwh"] = size.heat_store_mwh

    assert_balanced(result.hourly, result, full)
    assert_balanced(planned, result, planned.iloc[-1].reindex(list(full), fill_value=0).to_dict())
    for design_or_run in ("design", "actual"):
        assert result.cash_flows.loc[design_or_run, "present_usd"].sum() == pytest.approx(0, abs=10)
    assert sum(result.design.cost_usd_per_t.values()) == pytest.approx(result.design.lcoa_usd_per_t)
    if kept := result.operation.deliveries:
        assert kept.due_t == pytest.approx(result.design.annual_ammonia_t)
