"""When the price of power can trip a plant that has stores, and when it cannot."""

import numpy as np
import pytest

from tests.plants import E_EL, E_HB, H2, gusty, hours, operate

RESERVE = {"controller": "reserve"}
NO_BATTERY = {"battery_mw": 0, "battery_mwh": 0}
MIN_LOAD_MW = 17 * (H2 * E_EL + E_HB)  # 169.6 MW, its hydrogen included.

# A calm of three days, in which 100 MW from the grid and 95 t from the store hold minimum load.
LULL = hours([0.8] * 24 + [0] * 72 + [0.8] * 48)
HYBRID = {"hydrogen_store_t": 150, "grid_mw": 100} | NO_BATTERY


def spike(usd_per_mwh):
    return [40] * 24 + [usd_per_mwh] * 40 + [40] * 80


@pytest.fixture
def on_grid(tmp_path):
    def run(weather, prices, settings=None, **sizes):
        weather.assign(price=prices)["price"].to_csv(tmp_path / "p.csv")
        grid = {"grid.price_file": str(tmp_path / "p.csv"), "grid.limit_mw": sizes["grid_mw"]}
        grid |= {"grid.ammonia_usd_per_t": 700, "perfect_foresight": False}
        return operate(weather, grid | (settings or {}), **sizes)

    return run


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"solver": "ipopt", "horizon_hours": 6},
        {"horizon_hours": 1},
        {"forecast.kind": "climatology"},
        {"forecast.kind": "error", "forecast.error_scale": 0.1},
        {"life.period_years": [10, 20], "life.price_factor": [0.02, 3]},
    ],
)
def test_the_reserve_controller_buys_through_a_spike_rather_than_trip(on_grid, settings):
    operation = on_grid(LULL, spike(2000), RESERVE | settings, **HYBRID).operation
    assert (operation.trips, operation.solver_failures) == (0, 0)


def test_it_buys_no_dear_power_while_it_holds_more_than_its_reserve(on_grid):
    log = on_grid(LULL, spike(2000), RESERVE, **HYBRID | {"hydrogen_store_t": 400}).hourly
    assert log["grid_import_mw"][29:64].max() < 0.01  # The loop takes five hours to slow down.
    assert not log["failed"].any()


def test_a_connection_that_carries_minimum_load_needs_no_reserve(on_grid):
    settings = RESERVE | {"forecast.kind": "persistence"}
    log = on_grid(LULL, spike(2000), settings, **HYBRID | {"grid_mw": MIN_LOAD_MW + 1}).hourly
    assert "reserve_hydrogen_t" not in log
    assert not log["failed"].any()


def test_the_reserve_covers_a_fall_from_full_load_that_is_not_foreseen(on_grid):
    def reserve_t(settings):
        log = on_grid(LULL, 40, RESERVE | settings, **HYBRID | {"hydrogen_store_t": 400}).hourly
        return log["reserve_hydrogen_t"].max()

    # On its way from 85 to 17 t/h, the loop makes 51, 34 and 17 t more than its minimum.
    slowing_t = (51 + 34 + 17) * (H2 + E_HB / 23.5)
    foreseen_t = 1.25 * 72 * (MIN_LOAD_MW - 100) / E_EL
    assert reserve_t({}) == pytest.approx(foreseen_t)
    assert reserve_t({"horizon_hours": 2}) == pytest.approx(foreseen_t + slowing_t)
    assert reserve_t({"forecast.kind": "persistence"}) == pytest.approx(foreseen_t + slowing_t)


def random_case(seed):
    """Five days with a lull, a connection too small for minimum load, and hostile prices."""
    random, hour = np.random.default_rng(seed), np.arange(120)

    def one_of(*choices):
        return choices[random.integers(len(choices))]

    weather = gusty(len(hour), seed)
    weather["wind"] = (one_of(0.3, 0.5, 0.8) + one_of(0, 1) * (weather["wind"] - 0.4)).clip(0, 1)
    start = random.integers(24, 48)
    weather.iloc[start : start + random.integers(20, 60), 0] = 0
    prices = one_of(
        np.where(abs(hour - start) < random.integers(10, 40), one_of(500, 50_000), 40),
        np.full(len(hour), one_of(400, 3000)),
        np.where((hour + start) // one_of(3, 12, 40) % 2, -3000, one_of(40, 3000)),
        random.choice([-2000, 0, 50, 300, 5000], len(hour)),
    )
    sizes = {"grid_mw": one_of(50, 100, 150), "hydrogen_store_t": one_of(200, 400)}
    sizes |= one_of({}, NO_BATTERY, {"solar_mw": 300})
    sizes |= one_of({}, {}, {"grid_mw": 5, "fuel_cell_mw": 0, "battery_mw": 60, "battery_mwh": 600})
    settings = RESERVE | {
        "horizon_hours": one_of(1, 2, 6, 12, 24),
        "forecast.kind": one_of("perfect", "error", "persistence", "climatology"),
        "grid.price_horizon_hours": one_of(1, 24),
        "grid.export": one_of(False, True),
    }
    settings |= one_of({}, {"delivery.kind": "steady"}, {"delivery.window_hours": 48})
    settings |= one_of({}, {"grid.emissions_t_per_mwh": 1, "grid.carbon_usd_per_t": 900})
    return weather, prices, settings, sizes


@pytest.mark.parametrize("seed", range(24))
def test_no_price_trips_the_reserve_controller_in_a_lull_that_it_has_learned(on_grid, seed):
    weather, prices, settings, sizes = random_case(seed)
    always, by_price = (
        on_grid(weather, prices, settings | {"grid.buying": how}, **sizes).operation
        for how in ("always", "by-price")
    )
    assert by_price.trips <= always.trips
    assert by_price.solver_failures == 0


@pytest.mark.parametrize(("share", "trips"), [(0.95, 0), (1.05, 1)])
def test_the_paper_controller_can_trip_once_power_costs_more_than_its_weight(on_grid, share, trips):
    # A MWh makes 39.4 / 53 MWh of hydrogen, at k_H = 0.5 tonnes of ammonia each: 260 USD.
    usd_per_mwh = 0.5 * 39.4 / E_EL * 700
    assert on_grid(LULL, spike(share * usd_per_mwh), **HYBRID).operation.trips == trips


@pytest.mark.parametrize("kind", ["perfect", "persistence"])
def test_no_price_trips_the_paper_controller_if_the_grid_carries_minimum_load(on_grid, kind):
    sizes = HYBRID | {"grid_mw": MIN_LOAD_MW + 1}
    result = on_grid(LULL, spike(50_000), {"forecast.kind": kind}, **sizes)
    assert result.hourly["hydrogen_t"].min() < 5
    assert result.operation.trips == 0


def test_no_price_trips_the_paper_controller_in_a_lull_that_it_sees_whole(on_grid):
    assert on_grid(LULL, spike(50_000), {"horizon_hours": 96}, **HYBRID).operation.trips == 0
