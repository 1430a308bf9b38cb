"""The scripts for the paper's figures draw operation under each reading of its objective."""

import runpy
import sys
from pathlib import Path

import pandas as pd
import pytest

from tests.docs.pages import ROOT
from tests.plants import gusty

SCRIPTS = ROOT / "experiments/paper"


def figures_of(script, *options, monkeypatch):
    gusty(80).to_csv("site.csv")
    monkeypatch.syspath_prepend(SCRIPTS)
    short = ["--set", "operation.horizon_hours=3", "--jobs", "1", "--out", "out"]
    monkeypatch.setattr(sys, "argv", [script, "site.csv", *short, *options])
    runpy.run_path(str(SCRIPTS / f"{script}.py"))
    return {path.stem.removeprefix(script) for path in Path("out").glob("*.png")}


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_operation_is_drawn_under_both_readings(monkeypatch):
    assert figures_of("fig8_long_replay", monkeypatch=monkeypatch) == {"_end", "_hourly"}
    cases = pd.read_csv("out/fig8_long_replay/results.csv")
    made_t = cases.groupby("operation.storage_value")["operation.annual_ammonia_t"].mean()
    assert made_t["end"] != pytest.approx(made_t["hourly"], rel=1e-3)


def test_a_reading_that_is_set_is_the_only_one_drawn(monkeypatch):
    chosen = ["--set", "operation.storage_value=hourly"]
    found = figures_of("fig5_hourly_traces", *chosen, monkeypatch=monkeypatch)
    assert found == {"_2022_hourly", "_2050_hourly"}


def test_sizing_is_drawn_once(monkeypatch):
    assert figures_of("fig4_back_up", monkeypatch=monkeypatch) == {""}
