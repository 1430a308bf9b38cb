"""Plants and weather that are small enough to check by hand."""

import numpy as np
import pandas as pd

import mpc_ops
from design import Capacity, Efficiency, Loop, Plant
from mpc_ops.operation.state import Levels
from tests.stepping import State

E_EL, E_FC, E_HB, ETA, LOSS, H2 = 53.0, 23.5, 0.62259, 0.95, 5.7e-5, 3 / 17

# Minimum load is 17 t/h, which takes 3 t of hydrogen an hour.
SIZES = {
    "wind_mw": 2000.0,
    "electrolyser_mw": 1200.0,
    "synthesis_t_per_h": 85.0,
    "hydrogen_store_t": 200.0,
    "battery_mw": 20.0,
    "battery_mwh": 60.0,
    "fuel_cell_mw": 20.0,
}


def plant(loop=None, **sizes):
    return Plant(Capacity(**SIZES | sizes), Efficiency(), Loop(**loop or {}))


def plant_state(hydrogen_t, battery_mwh, load_t=None, down=False, wait_hours=0, **other_levels):
    return State(Levels(hydrogen_t, battery_mwh, **other_levels), load_t, down, wait_hours)


def hours(wind, start="2019-01-01", **others):
    index = pd.date_range(start, periods=len(wind), freq="h", tz="UTC", name="time")
    return pd.DataFrame({"wind": np.asarray(wind, dtype=float), **others}, index=index)


def gusty(count, seed=0, start="2019-01-01"):
    """Wind that wanders over days, with lulls, and a sun that rises at 06:00."""
    noise = np.random.default_rng(seed).normal(size=count + 47)
    wind = np.clip(0.4 + 2.2 * np.convolve(noise, np.ones(48) / 48, "valid"), 0, 0.93)
    solar = np.clip(0.8 * np.sin(np.pi * (np.arange(count) % 24 - 5.5) / 12), 0, None)
    return hours(wind, start, solar=solar)


def operate(wind, settings=None, start="2019-01-01", **sizes):
    """The small plant on this wind. Keys without a dot are the controller's."""
    settings = {k if "." in k else f"operation.{k}": v for k, v in (settings or {}).items()}
    design = {"capacity": SIZES | sizes, "annual_ammonia_t": 500_000}
    weather = wind if isinstance(wind, pd.DataFrame) else hours(wind, start)
    return mpc_ops.operate(design=design, weather=weather, settings=settings)


def assert_physical(log, size, hydrogen_t, battery_mwh, min_load):
    """Every balance and bound of docs/explanation/sizing.md, checked on the hourly record."""
    close = {"rtol": 0, "atol": 1e-7 * size.synthesis_t_per_h}
    used = log.electrolyser_mw + E_HB * log.ammonia_t + log.battery_charge_mw + log.curtailed_mw
    given = log.available_mw + log.fuel_cell_mw + log.battery_discharge_mw
    np.testing.assert_allclose(used, given, **close)
    gained = log.electrolyser_mw / E_EL - log.fuel_cell_mw / E_FC - H2 * log.ammonia_t
    held = log.hydrogen_t.shift(fill_value=hydrogen_t)
    np.testing.assert_allclose(log.hydrogen_t, held + gained, **close)
    kept = (1 - LOSS) * log.battery_mwh.shift(fill_value=battery_mwh)
    charged = ETA * log.battery_charge_mw - log.battery_discharge_mw
    np.testing.assert_allclose(log.battery_mwh, kept + charged, **close)

    for column, most in {
        "curtailed_mw": np.inf,
        "electrolyser_mw": size.electrolyser_mw,
        "ammonia_t": size.synthesis_t_per_h,
        "battery_charge_mw": size.battery_mw,
        "battery_discharge_mw": size.battery_mw,
        "fuel_cell_mw": size.fuel_cell_mw,
        "hydrogen_t": size.hydrogen_store_t,
        "battery_mwh": size.battery_mwh,
    }.items():
        assert log[column].between(0, most + close["atol"]).all(), column
    assert not (log.battery_charge_mw * log.battery_discharge_mw).any()
    assert not (log.electrolyser_mw * log.fuel_cell_mw).any()

    down = log.failed == 1
    assert not log.ammonia_t[down].any()
    assert (log.ammonia_t[~down] >= (min_load - 1.0001e-4) * size.synthesis_t_per_h).all()


def calm_years(*calm_hours, winds=None, day=100):
    """Whole years from 2011, each of a steady wind but for one dead calm that starts on `day`."""
    years = []
    for n, calm in enumerate(calm_hours):
        year = 2011 + n
        wind = np.full(8760 + 24 * (year % 4 == 0), winds[n] if winds else 0.6)
        wind[24 * day : 24 * day + calm] = 0
        years.append(hours(wind, str(year)))
    return mpc_ops.Weather(pd.concat(years), None, False, (), {}, ())
