"""The equations of the sizing LP, evaluated as the page prints them, on a plant that it sized."""

import re

import numpy as np
import pytest

import mpc_ops
from tests.docs.pages import DOCS, blocks
from tests.plants import gusty

TIMES, ETA = "\N{MULTIPLICATION SIGN}", "\N{GREEK SMALL LETTER ETA}"
SLACK = 1e-2
"""In MW, MWh or t, of a plant whose flows are in the hundreds."""
SCENARIO = {
    "costs": {
        "compressor_mwh_per_t": 2,
        "battery_discharge_efficiency": 0.9,
        "battery_floor": 0.1,
        "battery_loss_per_hour": 0.01,
        "battery_usd_per_kwh": 20,
        "solar_heat_usd_per_kw": 20,
        "heat_store_usd_per_kwh": 2,
        "cavern_usd_per_kg": 100,
        "cavern_rate_per_day": 0.5,
    },
    "plant": {"ramp_relative_per_hour": 0.08},
    "grid": {"price_usd_per_mwh": 30, "limit_mw": 5, "export": True},
    "design": {"max_capacity": {"turbine_mw": 5, "fuel_cell_mw": 3, "cavern_t": 20}},
    "delivery": {"kind": "steady"},
}


@pytest.fixture(scope="module")
def symbols():
    weather = gusty(96)
    result = mpc_ops.design(SCENARIO, weather=weather.assign(solar_heat=weather.solar))
    log, size, scenario = result.design_hourly, result.design.capacity, result.scenario
    costs, loop = scenario.costs, scenario.plant
    hourly = {
        "available": log.available_mw,
        "curtailed": log.curtailed_mw,
        "electrolyser": log.electrolyser_mw,
        "fuel_cell": log.fuel_cell_mw,
        "charge": log.battery_charge_mw,
        "discharge": log.battery_discharge_mw,
        "turbine": log.turbine_mw,
        "bought": log.grid_import_mw,
        "sold": log.grid_export_mw,
        "compressed": log.compressor_mw / costs.compressor_mwh_per_t,
        "ammonia": log.ammonia_t,
        "hydrogen": log.hydrogen_t,
        "battery": log.battery_mwh - costs.battery_floor * size.battery_mwh,
        "cavern": log.cavern_t,
        "cavern_in": log.cavern_in_t,
        "cavern_out": log.cavern_out_t,
        "heat": log.heat_mwh,
        "stock": log.ammonia_stock_t,
        "solar_heat": weather.solar,
        "spare": log.heat_mw - log.turbine_mw / costs.turbine_efficiency,
    }
    for name in ("discharge", "compressed", "turbine", "bought", "heat", "stock", "cavern"):
        assert hourly[name].max() > 10 * SLACK, f"The plant makes no use of {name}."
    return {name: each.to_numpy() for name, each in hourly.items()} | {
        "e_el": costs.electrolyser_mwh_per_t,
        "e_fc": costs.fuel_cell_mwh_per_t,
        "e_hb": costs.synthesis_mwh_per_t,
        "e_c": costs.compressor_mwh_per_t,
        "loss": costs.battery_loss_per_hour,
        "eta_in": costs.battery_efficiency,
        "eta_out": costs.battery_discharge_efficiency,
        "eta_heat": costs.heat_store_efficiency,
        "eta_turbine": costs.turbine_efficiency,
        "min_load": scenario.design.min_load,
        "ramp_up": loop.ramp_up_per_hour,
        "ramp_down": loop.ramp_down_per_hour,
        "ramp_relative": loop.ramp_relative_per_hour,
        "LOOP": size.synthesis_t_per_h,
        "FIELD": size.solar_heat_mw,
        "rate": log.ammonia_t.mean(),
        "min": np.minimum,
        "before": lambda values: np.roll(values, 1),
    }


def printed(start):
    """The page's one equation that starts so, as Python."""
    text = "\n".join(blocks(DOCS / "explanation/sizing.md", "text"))
    text = re.sub(r"\n +(?=[-+] )", " ", text)  # continued lines
    (equation,) = re.findall(rf"(?m)(?:^|  )({re.escape(start)}.*)", text)
    equation = re.sub(r"(\w+|\([\w +]+\))\[t-1\]", r"before(\1)", equation).replace("[t]", "")
    return re.sub(r"\|(.+)\|", r"abs(\1)", equation).replace(TIMES, "*").replace(ETA, "eta")


@pytest.mark.parametrize(
    "start",
    [
        *("curtailed =", "hydrogen[t] =", "battery[t]", "min_load", "-ramp_down", "|ammonia"),
        *("compressed ≥", "spare =", "heat[t]", "stock[t]", "cavern[t]"),
    ],
)
def test_a_sized_plant_obeys_the_equation(start, symbols):
    parts = re.split(r"([=≤≥])", printed(start))
    sides = [eval(side.strip(), dict(symbols)) for side in parts[::2]]
    assert len(sides) > 1
    for left, sign, right in zip(sides, parts[1::2], sides[1:], strict=False):
        excess = {"=": abs(left - right), "≤": left - right, "≥": right - left}[sign]
        assert excess.max() < SLACK
