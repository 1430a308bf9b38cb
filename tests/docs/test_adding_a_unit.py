"""The page on adding a unit is followed to the letter, in a copy of the packages."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.plants import E_HB, gusty

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs/how-to/add-a-unit.md").read_text(encoding="utf-8")
UNIT, IMPORT = re.findall(r"```py\n(.*?)```", PAGE, re.DOTALL)
COMMAND = shlex.split(re.search(r"(?m)^mpc-ops (.+)", PAGE)[1])


def with_unit(folder, source):
    """Follow steps 1 and 2 in `folder`, and return a function that runs Python there."""
    for package in ("design", "mpc_ops", "weather"):
        shutil.copytree(ROOT / package, folder / package)
    (folder / re.search(r"Save this as `(.+?)`", PAGE)[1]).write_text(source)
    listing, entry = (
        folder / "design/units/__init__.py",
        re.search(r"add `(.+?)` at the end", PAGE)[1],
    )
    text = listing.read_text().replace("\nUNITS", f"\n{IMPORT}\nUNITS", 1)
    listing.write_text(text.replace("(),\n)", f"(),\n    {entry}\n)", 1))

    def python(*words):
        environment = os.environ | {"PYTHONPATH": str(folder)}
        return subprocess.run(
            [sys.executable, *words], cwd=folder, env=environment, capture_output=True, text=True
        )

    return python


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("project")
    gusty(120)[["solar"]].to_csv(folder / "site.csv")
    return folder, with_unit(folder, UNIT)


def run(project, *more):
    folder, python = project
    done = python("-m", "mpc_ops", *COMMAND, "--weather", "site.csv", *more)
    assert done.returncode == 0, done.stderr
    summary = json.loads((folder / "results/summary.json").read_text())
    return summary, pd.read_csv(folder / "results/hourly.csv")


def assert_balances(log, size_mwh):
    close = {"rtol": 0, "atol": 1e-5}
    gained = 0.75 * log.flow_battery_charge_mw - log.flow_battery_discharge_mw
    before = log.flow_battery_mwh.shift(fill_value=size_mwh)
    np.testing.assert_allclose(log.flow_battery_mwh, before + gained, **close)
    given = log.filter(regex="available_mw|discharge_mw|fuel_cell_mw").sum(axis=1)
    used = log.filter(regex="electrolyser_mw|_charge_mw|curtailed_mw").sum(axis=1)
    np.testing.assert_allclose(given, used + E_HB * log.ammonia_t, **close)
    flows = log[["flow_battery_charge_mw", "flow_battery_discharge_mw"]]
    assert (flows.max() <= size_mwh / 10 + 1e-6).all()
    assert (flows.max() > 0).all()
    assert not flows.prod(axis=1).any()


def test_the_new_unit_is_sized_operated_costed_and_reported(project):
    summary, log = run(project)
    size_mwh = summary["design"]["capacity"]["flow_battery_mwh"]

    assert size_mwh > 100
    assert_balances(log, size_mwh)
    assert summary["operation"]["trips"] == 0
    # At 7 % over 30 years the annuity is 0.080586, and O&M adds 2 %.
    cost = summary["design"]["cost_usd_per_t"]["flow_battery"]
    assert cost == pytest.approx(size_mwh * 30_000 * (0.080586 + 0.02) / 1e6, rel=1e-5)
    report = (project[0] / "results/report.html").read_text(encoding="utf-8")
    assert report.count("<th>Flow battery</th>") == 3  # its cost, its size and its limits


def test_it_works_beside_the_battery_under_the_reserve_controller(project):
    """Neither store of power can run the loop through a night alone, and there is no fuel cell."""
    sizes = "solar_mw=3000,electrolyser_mw=1800,synthesis_t_per_h=85,hydrogen_store_t=400"
    sizes += ",battery_mw=6,battery_mwh=90,flow_battery_mwh=130"
    settings = [
        f"design.capacity={{{sizes}}}",
        "operation.controller=reserve",
        "forecast.kind=error",
    ]
    summary, log = run(project, *(word for each in settings for word in ("--set", each)))

    assert_balances(log, 130)
    assert summary["operation"]["trips"] == 0
    assert log.battery_discharge_mw.max() > 1
    assert log.reserve_battery_mwh.max() > 0


@pytest.mark.parametrize(
    ("right", "wrong", "refusal"),
    [
        ("Role.DISCHARGE", "Role.FUEL_CELL", "with one CHARGE and one DISCHARGE flow"),
        ("_usd_per_kwh", "_usd_per_mwh", "must end in _usd_per_kwh"),
        ("Prices, Performance\n", "Prices, None\n", "which is in no unit's `prices` or"),
        ('POWER, "flow_battery_mwh")', 'POWER, "battery_mw")', "needs a size in MWh"),
        ("{POWER: 1.0,", "{POWER: 0.9,", "must give 1 of power"),
        ('"flow_battery_mwh": -1.0', '"flow_battery_mwh": -0.9', "`-1 / efficiency`"),
    ],
)
def test_a_description_that_breaks_a_rule_is_refused_on_import(tmp_path, right, wrong, refusal):
    assert right in UNIT
    assert refusal in with_unit(tmp_path, UNIT.replace(right, wrong))("-c", "import design").stderr
