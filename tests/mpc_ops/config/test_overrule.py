"""Clock keys that an earlier release saved overrule nothing, until the user sets them again."""

import json
import tomllib
from pathlib import Path

import pytest

import mpc_ops
from mpc_ops.built.overriding import overridden
from mpc_ops.built.reading import read_plant
from mpc_ops.config.overrule import with_overrule_stated
from tests import layouts

RELEASED = """\
# Written by mpc-ops: running it gives the same numbers.
format = 1

[weather]
files = ["site"]
timezone = "UTC-7"
stamps = "start"
fill_gaps_hours = 0

[grid]
price_usd_per_mwh = 60.0
timezone = "UTC+1"
stamps = "start"
"""
SHORT_EPW = "\n".join(layouts.epw().splitlines()[: 8 + 72])
SAVED_PLANT = Path(__file__).parents[2] / "format_1/design.json"


@pytest.fixture
def released(tmp_path):
    (tmp_path / "scenario.toml").write_text(RELEASED, encoding="utf-8")
    return tmp_path / "scenario.toml"


def test_every_way_in_migrates(released):
    tables = tomllib.loads(RELEASED)
    validated = mpc_ops.Scenario.model_validate(tables)
    for scenario in (validated, *map(mpc_ops.load_scenario, (released, tables, validated))):
        assert scenario.weather.overrule == scenario.grid.overrule == ()

    del tables["format"]
    assert mpc_ops.load_scenario(tables).grid.overrule == ("timezone", "stamps")


@pytest.mark.parametrize("table", ["weather", "grid"])
@pytest.mark.parametrize(
    ("settings", "listed"),
    [
        ({"timezone": "UTC"}, ("timezone",)),
        ({"stamps": "start"}, ("stamps",)),
        ({"stamps": "end", "timezone": 2}, ("timezone", "stamps")),
        ({"timezone": None}, ()),
        ({"overrule": [], "timezone": "UTC"}, ()),
        ({"timezone": "UTC", "overrule": []}, ()),
    ],
)
def test_an_override_joins_overrule(released, table, settings, listed):
    loaded = mpc_ops.load_scenario(released)
    dotted = {f"{table}.{key}": value for key, value in settings.items()}
    for scenario in (released, loaded, loaded.to_dict(), {"format": 1}, None):
        assert getattr(mpc_ops.load_scenario(scenario, dotted), table).overrule == listed


def test_a_changed_scenario_lists_its_new_clock_key():
    scenario = mpc_ops.load_scenario({"weather": {"stamps": "end"}})
    assert scenario.changed(weather={"timezone": "UTC"}).weather.overrule == ("timezone", "stamps")


@pytest.mark.parametrize(
    ("saved", "keys", "listed"),
    [
        ({}, {}, ()),
        ({}, {"grid": {"timezone": "UTC"}}, ("timezone",)),
        ({}, {"format": 1, "grid": {"stamps": "start"}}, ()),
        ({"overrule": ["timezone"]}, {"grid": {"stamps": "end"}}, ("timezone", "stamps")),
        ({"overrule": ["timezone"]}, {"format": 1, "grid": {"stamps": "start"}}, ("timezone",)),
        ({"overrule": ["timezone"]}, {"grid": {"overrule": []}}, ()),
    ],
)
def test_keys_over_a_saved_plant(saved, keys, listed):
    content = json.loads(SAVED_PLANT.read_text(encoding="utf-8"))
    content["sized_for"]["grid"] |= {"timezone": "UTC+1"} | saved
    problems = []
    for given in (keys, {"format": 1} | with_overrule_stated(keys)):
        scenario = overridden(read_plant(content, []), given, problems, []).scenario
        assert (scenario.grid.overrule, problems) == (listed, [])


@pytest.mark.parametrize("content", [layouts.era5_csv(), SHORT_EPW], ids=["ERA5", "EPW"])
def test_a_released_scenario_neither_shifts_nor_is_refused(released, content):
    released.with_name("site").write_text(content, encoding="utf-8")
    as_stated = mpc_ops.weather(released.with_name("site")).factors
    assert mpc_ops.design(released).weather.factors.equals(as_stated)


@pytest.mark.parametrize(("keys", "first_hour"), [({}, 6), ({"weather.stamps": "start"}, 7)])
def test_a_newly_saved_scenario_gives_the_same_numbers(released, tmp_path, keys, first_hour):
    released.with_name("site").write_text(SHORT_EPW, encoding="utf-8")
    first = mpc_ops.design(released, settings=keys, out=tmp_path / "saved")
    again = mpc_ops.design(tmp_path / "saved/scenario.toml")

    assert first.weather.factors.index[0].hour == first_hour
    assert again.weather.factors.equals(first.weather.factors)
    assert again.design.lcoa_usd_per_t == pytest.approx(first.design.lcoa_usd_per_t)


def test_a_varied_key_overrules_in_a_released_scenario(cli, released):
    released.with_name("site").write_text(layouts.era5_csv(), encoding="utf-8")
    ran = cli("sweep", str(released), "--design-only", "--vary", "weather.timezone=UTC,UTC-6")
    assert ran.exit_code == 2
    assert "contradicts ERA5" in " ".join(ran.stderr.split())


def test_a_saved_sweep_keeps_its_correction(cli):
    Path("site").write_text(SHORT_EPW, encoding="utf-8")
    keys = "--set", "weather.stamps=start", "--vary", "weather.hub_height_m=100,120"
    cli("sweep", "--weather", "site", "--design-only", *keys, "--out", "first")
    assert mpc_ops.load_scenario("first/scenario.toml").weather.overrule == ("stamps",)
