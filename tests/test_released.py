"""Files of format 1 keep opening. tests/reference pins the public names and the results."""

import json
import re
import tomllib
from pathlib import Path

import pytest

import design
import mpc_ops
from tests.plants import gusty

SAVED = Path(__file__).with_name("format_1")


def test_every_public_name_is_in_the_docs():
    page = (Path(__file__).parents[1] / "docs/reference/python.md").read_text(encoding="utf-8")
    assert set(mpc_ops.__all__) <= set(re.findall(r"`(\w+)`", page))


def flat(content, prefix=""):
    if isinstance(content, list):
        content = dict(enumerate(content))
    if not isinstance(content, dict):
        return {prefix: content}
    return {k: v for key, each in content.items() for k, v in flat(each, f"{prefix}.{key}").items()}


def test_a_saved_scenario_opens_whole():
    saved = tomllib.loads((SAVED / "scenario.toml").read_text(encoding="utf-8"))
    opened = flat(mpc_ops.load_scenario(SAVED / "scenario.toml").to_dict())
    assert {key: opened[key] for key in flat(saved)} == flat(saved)


@pytest.mark.parametrize("name", ["design.json", "summary.json"])
def test_a_saved_plant_opens_whole_and_a_summary_keeps_its_keys(name):
    saved = json.loads((SAVED / "summary.json").read_text(encoding="utf-8"))
    weather = gusty(30).assign(solar_heat=0.0)
    wrong = {"forecast.kind": "error"}
    again = mpc_ops.operate(design=SAVED / name, weather=weather, settings=wrong).summary

    opened = flat(again["design"])
    assert {key: opened[key] for key in flat(saved["design"])} == pytest.approx(
        flat(saved["design"])
    )
    assert saved.keys() <= again.keys()
    in_2019 = {key.replace(".1990.", ".2019.") for key in flat(saved["operation"])}
    assert in_2019 <= flat(again["operation"]).keys()


@pytest.mark.parametrize("name", ["scenario.toml", "design.json", "summary.json"])
def test_a_newer_format_is_refused_by_name(cli, name):
    text = (SAVED / name).read_text(encoding="utf-8")
    newer = text.replace("format = 1", "format = 99\nnew = 1")
    Path(name).write_text(newer.replace('"format": 1', '"format": 99, "new": 1'), encoding="utf-8")
    refused = cli("run", name) if name.endswith(".toml") else cli("operate", "--design", name)

    assert refused.exit_code == 2
    assert "format 99 is newer" in refused.stderr
    assert "no such key" not in refused.stderr


def test_a_renamed_name_is_the_same_thing_under_its_old_one():
    scenario = mpc_ops.load_scenario(
        settings={"forecast.kind": "error", "forecast.error_scale": 0.3}
    )
    assert (design.Brief, design.Scenarios) == (design.SizingProblem, design.WeatherYears)
    assert scenario.brief == scenario.sizing_problem
    assert scenario.forecast.doubt == scenario.forecast.uncertainty == 0.3
