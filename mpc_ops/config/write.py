"""Writing scenarios as TOML: the resolved scenario of a run, and a commented template."""

import textwrap
from collections.abc import Iterator
from typing import Any

import tomlkit
from pydantic import BaseModel

from design import Costs
from mpc_ops.config.realistic import REALISTIC
from mpc_ops.config.schema import Scenario

WRITTEN_BY = "# Written by mpc-ops:"
RUN_HEADING = f"{WRITTEN_BY} running it gives the same numbers."

_TEMPLATE_HEADING = """\
# An mpc-ops scenario. Run it with: mpc-ops run THIS_FILE
# {which} commented out, at its default or with an example: remove the # to set it.
# Shares are fractions: 0.07 is 7 %. Years are 2019, "2010-2021" or [2010, 2015]."""

_REALISTIC_HEADING = """\
The keys that are set describe a plant as it is built. Each has its source, or is an assumption.
# Any other key is"""

_TEMPLATE_SWEEP = """\
[sweep]
# What 'mpc-ops sweep' varies: any key above, with a list of its values.

# operation.horizon_hours = [12, 24, 48]"""

EXAMPLE_VALUES: dict[str, Any] = {
    "weather.files": ["site.nc"],
    "weather.example": "miami",
    "weather.latitude": 35.22,
    "weather.longitude": -101.83,
    "weather.timezone": "UTC",
    "weather.overrule": ["timezone"],
    "weather.day_first": True,
    "weather.step_minutes": 10,
    "weather.columns": {"time": "Timestamp", "wind": "onshore"},
    "weather.rows": {"site": "North"},
    "weather.units": {"wind_speed_100m": "km/h"},
    "weather.rated_mw": {"wind": 120},
    "weather.shear_exponent": 0.14,
    "weather.roughness_m": 0.03,
    "weather.power_curve": [[3, 0], [8, 2500], [12, 5000], [25, 5000]],
    "weather.tilt_deg": 30,
    "weather.azimuth_deg": 180,
    "weather.inverter_efficiency": 0.96,
    "weather.elevation_m": 1100,
    "costs.per_year": {"wind_mw": 125_000, "hydrogen_store_t": 142_600},
    "costs.facility_mwh_per_t": 8.3,
    "costs.facility_usd_per_t_per_year": 2000,
    "costs.path": "reference",
    "costs.path_origin_year": 2015,
    "costs.path_base_year": 2022,
    "costs.path_year": 2040,
    "costs.scale_exponents": {"synthesis_t_per_h": 0.65, "electrolyser_mw": 0.9},
    "costs.reference_sizes": {"synthesis_t_per_h": 50, "electrolyser_mw": 100},
    "finance.interest_rate": 0.05,
    "finance.depreciation_years": 10,
    "life.period_years": 5,
    "life.price_usd_per_mwh": [60, 55, 50, 45, 40, 35],
    "life.price_factor": [1, 0.9, 0.8, 0.7, 0.6, 0.5],
    "life.emissions_t_per_mwh": [0.4, 0.3, 0.2, 0.1, 0.05, 0],
    "life.carbon_usd_per_t": [50, 100, 150, 200, 250, 300],
    "design.stretches": 12,
    "finance.country": "brazil",
    "finance.lifetimes": {"electrolyser": 20, "battery": 15},
    "plant.ramp_relative_per_hour": 0.15,
    "plant.standby_power_share": 0.05,
    "outages.forced_share": {"synthesis": 0.04, "electrolyser": 0.03},
    "outages.planned_share": {"synthesis": 0.03, "electrolyser": 0.03},
    "outages.repair_hours": {"synthesis": 48},
    "outages.modules": {"electrolyser": 50},
    "outages.shutdown_day": 200,
    "ageing.stack_wear": 0.0017,
    "ageing.stack_life_hours": 65_500,
    "ageing.stack_replacement_share": 0.34,
    "ageing.wind_loss_per_year": 0.0017,
    "ageing.solar_loss_per_year": 0.0075,
    "ageing.battery_loss_per_year": 0.02,
    "ageing.battery_life_years": 10,
    "ageing.battery_replacement_share": 0.5,
    "ageing.efficiency_allowance": 0.035,
    "ageing.electrolyser_om_allowance": 0.67,
    "ageing.battery_om_allowance": 0.71,
    "ageing.simulated_years": 6,
    "design.curtailment_usd_per_mwh": 25,
    "design.annual_power_usd": 50_000_000,
    "grid.limit_mw": 300,
    "grid.emissions_t_per_mwh": 0.4,
    "grid.price_usd_per_mwh": 50,
    "grid.price_file": "prices.csv",
    "grid.timezone": "UTC",
    "grid.overrule": ["timezone"],
    "grid.day_first": True,
    "grid.step_minutes": 15,
    "grid.columns": {"time": "MTU", "price": "total_lmp_da"},
    "grid.rows": {"pnode_name": "HUB A"},
    "grid.units": {"price": "EUR/MWh"},
    "grid.exchange_rates": {"EUR": 1.1},
    "grid.ammonia_usd_per_t": 700,
    "design.years": "2019",
    "design.min_load": 0.4,
    "design.max_battery_cycles_per_day": 1.0,
    "design.max_hydrogen_cycles_per_day": 0.5,
    "design.max_capacity": {"wind_mw": 1500, "fuel_cell_mw": 0},
    "design.capacity": {"wind_mw": 2600, "electrolyser_mw": 1600, "synthesis_t_per_h": 160},
    "operation.years": "2010-2021",
    "operation.training_years": "2000-2009",
    "operation.hydrogen_weight": 0.5,
    "operation.battery_weight": 0.5,
    "operation.reserve_floor_share": 0.75,
    "operation.perfect_foresight": True,
    "forecast.file": "forecasts.csv",
    "forecast.remove_bias": False,
    "forecast.timezone": "UTC",
    "forecast.stamps": "end",
    "forecast.day_first": True,
    "forecast.columns": {"issue_time": "Run", "wind": "onshore"},
    "forecast.rows": {"site": "North"},
    "forecast.units": {"wind_speed_100m": "km/h"},
    "forecast.rated_mw": {"wind": 120},
    "search.max_ramp_violations_per_year": 10,
}
"""An example value for each key that is unset by default. A unit's keys declare their own."""
EXAMPLE_VALUES |= {
    f"costs.{key}": field.examples[0] for key, field in Costs.model_fields.items() if field.examples
}


def resolved_toml(scenario: Scenario) -> str:
    """Return the scenario as TOML, with every default written out."""
    return f"{RUN_HEADING}\n{tomlkit.dumps(scenario.to_dict())}"


def template_toml(*, realistic: bool = False) -> str:
    """Return a scenario file that explains every key. It sets none, or those in `REALISTIC`."""
    chosen = REALISTIC if realistic else {}
    which = _REALISTIC_HEADING if realistic else "Every key is"
    lines = [_TEMPLATE_HEADING.format(which=which)]
    defaults = Scenario(costs=Costs(preset=chosen["costs.preset"][0]) if chosen else Costs())
    for name, section in sections(defaults):
        lines += ["", "", f"[{name}]", f"# {type(section).__doc__}"]
        for key, description, value in keys(name, section):
            lines += ["", *(f"# {line}" for line in textwrap.wrap(description, 98))]
            if f"{name}.{key}" in chosen:
                own, source = chosen[f"{name}.{key}"]
                lines += [f"# {source}", f"{key} = {tomlkit.item(own).as_string()}"]
            else:
                lines.append(f"# {key} = {value}")
    return "\n".join([*lines, "", "", _TEMPLATE_SWEEP]) + "\n"


def sections(scenario: Scenario | None = None) -> Iterator[tuple[str, BaseModel]]:
    """Return the name and the settings of each table of a scenario, or of the default one."""
    return (
        (name, section)
        for name, section in scenario or Scenario()
        if isinstance(section, BaseModel)
    )


def keys(name: str, section: BaseModel) -> Iterator[tuple[str, str, str]]:
    """Yield each key of a table, with its description and its default or an example in TOML."""
    fields = type(section).model_fields
    for key in sorted(fields, key=lambda key: key != "preset"):
        value = EXAMPLE_VALUES.get(f"{name}.{key}", getattr(section, key))
        if isinstance(value, dict):
            table = tomlkit.inline_table()
            table.update(value)
            value = table
        yield key, " ".join(str(fields[key].description).split()), tomlkit.item(value).as_string()
