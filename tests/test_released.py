"""What later versions must keep: the public names and options, and files of format 1."""

import inspect
import json
import re
import tomllib
from pathlib import Path

import pytest
from typer.main import get_command

import mpc_ops
from mpc_ops.cli.commands import app
from tests.plants import gusty

SAVED = Path(__file__).with_name("format_1")

SHARED = "weather settings out progress"
WORKERS = f"{SHARED} jobs scheduler cache"
FUNCTIONS = {  # those that may be given by position, and those by name
    "run": ("scenario", SHARED),
    "design": ("scenario", SHARED),
    "operate": ("scenario", f"design {SHARED}"),
    "sweep": ("scenario", f"vary design design_only {WORKERS}"),
    "tune": ("scenario", f"design {WORKERS}"),
    "robust": ("scenario", WORKERS),
    "locate": ("towns", "distances settings out progress"),
    "weather": ("files", "settings out plot progress"),
    "fetch": ("latitude longitude years out", "service url timeout_s progress"),
    "init": ("path", ""),
    "load_scenario": ("scenario settings", ""),
    "save": ("result folder", ""),
}
CLASSES = {
    "Result": "design operation search notes summary scenario weather hashes hourly design_hourly "
    "cash_flows",
    "Sweep": "table dataset varied cases computed notes summary",
    "Search": "table settings accepted training_years chosen finalists baseline",
    "Siting": "lcoa_usd_per_t lower_bound_usd_per_t gap stopped_by notes settings summary plants "
    "flows costs towns",
    "Weather": "factors site typical files methods notes",
    "Scenario": "to_dict",
    "Capacity": "to_dict",
}
COMMON = "--weather --set --out --json --debug"
COMMANDS = {
    "run": COMMON,
    "design": COMMON,
    "operate": f"{COMMON} --design",
    "sweep": f"{COMMON} --vary --design --design-only --jobs --scheduler",
    "tune": f"{COMMON} --design --jobs --scheduler",
    "robust": f"{COMMON} --jobs --scheduler",
    "locate": "--distances --set --out --json --debug",
    "weather": "--out --set --fill-gaps --plot --json --debug",
    "fetch": "--latitude --longitude --years --out --service --url --timeout --debug",
    "init": "--debug",
}


def test_the_functions_take_what_they_took():
    for name, (by_position, by_name) in FUNCTIONS.items():
        signature = inspect.signature(getattr(mpc_ops, name))
        assert list(signature.parameters)[: len(by_position.split())] == by_position.split()
        signature.bind(*by_position.split(), **dict.fromkeys(by_name.split()))


def test_the_classes_have_what_they_had():
    for name, attributes in CLASSES.items():
        kind = getattr(mpc_ops, name)
        assert set(attributes.split()) <= {*dir(kind), *kind.__annotations__}, name


def test_the_commands_take_what_they_took():
    for name, options in COMMANDS.items():
        taken = {flag for each in get_command(app).commands[name].params for flag in each.opts}
        assert set(options.split()) <= taken, name


def test_every_public_name_is_in_the_docs():
    page = (Path(__file__).parents[1] / "docs/python.md").read_text(encoding="utf-8")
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
