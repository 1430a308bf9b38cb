"""Seeded random sizings and dispatches that combine the options, and the LPs that they build."""

import numpy as np
import pandas as pd
import pytest

from design import (
    PRICE,
    Costs,
    Delivery,
    Grid,
    Loop,
    Requirements,
    SizingProblem,
    Stores,
    best_dispatch,
)
from design.economics.life_periods import Life
from design.lp.programme import Programme
from design.plant import Capacity, Efficiency, Plant
from design.sizing.formulation import formulate
from design.sizing.weather_years import WeatherYears
from tests.plants import SIZES, gusty


def sizing_lp(factors, problem=None, years=1):
    """The LP that sizes a plant on these hours, cut into weather years of unequal length."""
    lengths = np.full(years, len(factors) // years - 1)
    lengths[0] += len(factors) - lengths.sum()
    programme = formulate(factors, problem or SizingProblem(), WeatherYears(lengths))
    for n, output_t in enumerate(programme.outputs_t):
        programme.lp.require(f"output {n}", output_t == len(factors))
    return programme.lp.matrices(programme.usd_per_t)


def dispatch_lp(*arguments):
    """The LP that `best_dispatch` builds for these arguments."""
    built = []

    def record(self, cost, **_):
        built.append(self.matrices(cost))
        return np.zeros(len(built[0].c))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Programme, "minimise", record)
        best_dispatch(*arguments)
    return built[0]


def random_sizing(seed, hours):
    rng = np.random.default_rng(seed)
    factors, grid = _weather_and_grid(rng, hours)
    costs = {"preset": _one_of(rng, "salmon-2022", "salmon-2050", "rosa-2025")}
    costs |= _some_of(rng, cavern_usd_per_kg=40, compressor_mwh_per_t=2, battery_duration_hours=4)
    needs = _some_of(rng, max_battery_cycles_per_day=0.3, max_hydrogen_cycles_per_day=0.1)
    needs |= _some_of(rng, curtailment_usd_per_mwh=10)
    largest = _some_of(rng, fuel_cell_mw=0, hydrogen_store_t=300, wind_mw=900, battery_mwh=1e5)
    window = Delivery(kind="window", window_hours=_one_of(rng, 1, hours // 10, hours // 3))
    life = Life()
    if grid.connected and rng.random() < 0.3:
        life = Life(period_years=15, price_factor=[1, 0.6])
    problem = SizingProblem(
        costs=Costs(**costs),
        loop=_loop(rng),
        needs=Requirements(max_capacity=largest, **needs),
        grid=grid,
        delivery=_one_of(rng, Delivery(), Delivery(), Delivery(kind="steady"), window),
        life=life,
    )
    return sizing_lp(factors, problem, years=_one_of(rng, 1, 1, 2, 3))


def random_dispatch(seed, hours):
    """A plant that may lack any store, and that may be unable to keep its minimum load."""
    rng = np.random.default_rng(seed)
    factors, grid = _weather_and_grid(rng, hours)
    sizes = SIZES | {"solar_mw": 1500.0, "hydrogen_store_t": 600.0}
    sizes = {name: size * rng.uniform(0.7, 2) for name, size in sizes.items()}
    sizes |= _some_of(rng, fuel_cell_mw=0, battery_mw=0, battery_mwh=0, cavern_t=3000)
    sizes |= _one_of(rng, {}, {}, {}, {"hydrogen_store_t": 0})
    sizes["grid_mw"] = 300 if grid.connected else 0
    if "solar_heat" in factors:
        sizes |= {"solar_heat_mw": 800, "heat_store_mwh": 3000, "turbine_mw": 150}
    plant = Plant(Capacity(**sizes), Efficiency(), _loop(rng), grid)
    share = _one_of(rng, 0.0, 0.5, 1.0, 1.0)
    start = Stores(share * sizes["hydrogen_store_t"], share * sizes["battery_mwh"])
    return dispatch_lp(plant, factors, _one_of(rng, start, start, None), 700.0)


def _weather_and_grid(rng, hours) -> tuple[pd.DataFrame, Grid]:
    factors = gusty(hours, seed=rng.integers(1000))
    noise = rng.normal(size=hours)
    factors[PRICE] = _one_of(rng, 50.0, 70 - 90 * factors["wind"] + 25 * noise)
    if rng.random() < 0.25:
        factors["solar_heat"] = (
            factors["solar"] * rng.uniform(0.3, 1, hours // 24 + 1).repeat(24)[:hours]
        )
    grid = _one_of(
        rng,
        *(Grid(), Grid(), Grid(), Grid(supply="hybrid"), Grid(supply="grid-only")),
        Grid(supply="hybrid", limit_mw=300, export=True, fee_usd_per_mwh=_one_of(rng, 0, 5)),
    )
    return factors.drop(columns=_one_of(rng, [], [], [], ["wind"], ["solar"])), grid


def _loop(rng):
    ramps = _some_of(rng, ramp_relative_per_hour=0.1, ramp_up_per_hour=1, ramp_down_per_hour=1)
    min_load = _one_of(rng, 0, 0, 0.1, 0.2, 0.2, 1)
    if not min_load:  # A load could then decay for ever, and the banded solver may give up on that.
        ramps.pop("ramp_relative_per_hour", None)
    return Loop(min_load=min_load, **ramps)


def _one_of(rng, *choices):
    return choices[rng.integers(len(choices))]


def _some_of(rng, **options):
    return {name: value for name, value in options.items() if rng.random() < 0.25}
