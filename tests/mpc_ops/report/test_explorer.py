"""What the explorer's page holds, and how large it is. These tests need no browser."""

import base64
import hashlib
import html
import json
import re
import tomllib
import zlib
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import mpc_ops
from mpc_ops.output.run_folder import report_html
from mpc_ops.report import page as report_page
from mpc_ops.report.explorer import section
from mpc_ops.report.explorer.packing import decimals_for, packed
from tests.docs.pages import ROOT
from tests.mpc_ops.operation.real_plant.test_all_at_once import DESIGN, EVERYTHING, SIZED
from tests.plants import gusty, operate

VENDORED = ROOT / "mpc_ops/report/explorer/uplot"


def unpacked(text):
    """The facts and the table in a packed text, read one value at a time."""
    head, _, data = zlib.decompress(base64.b64decode(text)).partition(b"\n")
    facts, columns = json.loads(head), {}
    for name, layout in facts["columns"].items():
        size, steps, columns[name] = facts["rows"] * layout["bytes"], 0, []
        for row in range(facts["rows"]):
            folded = int.from_bytes(data[row : size : facts["rows"]], "little")
            steps += -(folded + 1) // 2 if folded % 2 else folded // 2
            is_missing = steps == layout["missing"]
            columns[name].append(np.nan if is_missing else steps / 10 ** layout["decimals"])
        data = data[size:]
    return facts, pd.DataFrame(columns)


def part(page, name):
    return re.search(f'id="explorer-{name}">([^<]*)', page)[1]


@pytest.fixture(scope="module")
def tripping():
    wind = np.random.default_rng(0).uniform(0.2, 0.9, 400) * (np.arange(400) % 10 != 9)
    settings = {"horizon_hours": 8, "plant.restart_hours": 1, "perfect_foresight": False}
    return operate(wind, settings, battery_mw=0, fuel_cell_mw=0)


def test_packing_keeps_every_digit_that_is_shown():
    table = pd.DataFrame({"a": [0.126, -7.004, np.nan, 9e9, -1e-9], "b": 0, "c": np.nan})
    facts, read = unpacked(packed({"name": "</script>\n"}, table, {"a": 2, "b": 0, "c": 1}))
    assert facts["name"] == "</script>\n"
    np.testing.assert_array_equal(read, table.assign(a=[0.13, -7, np.nan, 9e9, 0]))
    assert [decimals_for(largest, 4) for largest in (0, 0.05, 9.9, 10, 2e5)] == [0, 5, 3, 2, 0]


def test_twenty_years_with_every_option_and_thousands_of_trips_fit():
    """The hours of a short run are drawn at random, which packs worse than any real weather."""
    heat = {"solar_heat_mw": 40, "heat_store_mwh": 60, "turbine_mw": 5}
    design, weather = DESIGN | {"capacity": SIZED | heat}, gusty(480)
    weather = weather.assign(solar_heat=weather["solar"])
    settings = EVERYTHING | {"operation.perfect_foresight": False}
    short = mpc_ops.operate(design=design, weather=weather, settings=settings)
    rng, index = np.random.default_rng(0), pd.date_range("2001", "2021", freq="h", tz="UTC")[:-1]
    hourly = short.hourly.sample(len(index), replace=True, random_state=rng).set_axis(index)
    flows = hourly.filter(regex="_(mw|mwh|t)$")
    hourly[flows.columns] = flows * rng.uniform(0.9, 1, flows.shape)
    hourly[["standby", "outage", "planned_shutdown"]] = 0
    times = index[30::30]
    trip = operate([0.9, 0], battery_mw=0, fuel_cell_mw=0).operation.trip_log[0]
    trips = [replace(trip, time=f"{time:%Y-%m-%dT%H:%MZ}") for time in times]
    keys = [times.repeat(6), times.repeat(6) - pd.Timedelta(hours=1), times.repeat(6)]
    plans = hourly[: len(keys[0])].set_axis(
        pd.MultiIndex.from_arrays(keys, names=["stop", "issued", "time"])
    )
    operation = replace(short.operation, trip_log=trips)

    rest = 1_500_000  # more than the pictures, the script and the table of trips take
    data = section.explorer_data(
        replace(short, hourly=hourly, operation=operation, plans=plans), rest
    )
    assert len(data["record"]) + len(data["plans"]) + rest < 10_000_000
    assert data["without_plans"] == 0


def test_a_page_short_of_room_drops_digits_and_late_plans_and_says_so(tripping, monkeypatch):
    whole = report_page.render_report(tripping, None)
    monkeypatch.setattr(section, "MOST_BYTES", len(whole.encode()) - 100)
    coarser = report_page.render_report(tripping, None)
    assert len(coarser.encode()) <= section.MOST_BYTES
    assert "leaves out the plans" not in whole + coarser

    monkeypatch.setattr(section, "MOST_BYTES", 0)
    bare = report_page.render_report(tripping, None)
    assert "leaves out the plans of 40 stops" in bare
    most = len(bare.encode()) + len(part(whole, "plans")) // 4
    monkeypatch.setattr(section, "MOST_BYTES", most)
    page = report_page.render_report(tripping, None)
    (facts, record), (plans, _) = (unpacked(part(page, name)) for name in ("record", "plans"))
    kept = sorted({stop for stop, _ in plans["plans"]})
    assert len(page.encode()) < most + 200  # The sentence comes on top.
    assert facts["columns"]["available_mw"]["decimals"] == 0
    np.testing.assert_array_equal(record["available_mw"], tripping.hourly["available_mw"].round())
    assert 0 < len(kept) < 40
    assert kept == list(range(9, 400, 10))[: len(kept)]
    assert f"leaves out the plans of {40 - len(kept)} stops" in page


def test_a_long_table_of_trips_is_cut_short_but_the_explorer_lists_all(tripping, monkeypatch):
    monkeypatch.setattr(report_page, "_MOST_TRIPS", 7)
    page = report_page.render_report(tripping, None)
    assert page.count('href="#explorer"') == 7
    assert "the first 7 of 40 trips" in page
    assert [stop[0] for stop in unpacked(part(page, "record"))[0]["stops"]] == [*range(9, 400, 10)]


def test_the_policy_allows_the_pages_own_script_and_no_network(tripping):
    page = report_page.render_report(tripping, None)
    (script,) = re.findall(r'<script type="module">(.*?)</script>', page, re.DOTALL)
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = re.search(r'Content-Security-Policy" content="([^"]+)', page)[1].split("; ")
    assert {"default-src 'none'", f"script-src 'sha256-{digest}'"} <= set(policy)


def test_a_result_without_dated_hours_has_no_script():
    page = report_html(mpc_ops.design({"design": DESIGN}, weather=gusty(24), settings=EVERYTHING))
    assert "<script" not in page


def test_the_library_is_unmodified_and_its_licence_goes_with_it(tripping):
    readme = (VENDORED / "README.md").read_text(encoding="utf-8")
    sums = re.findall(r"(?m)^([0-9a-f]{64})  (.+)", readme)
    assert len(sums) == 3
    for digest, name in sums:
        assert hashlib.sha256((VENDORED / name).read_bytes()).hexdigest() == digest

    page = html.unescape(report_page.render_report(tripping, None))
    assert (VENDORED / "LICENSE").read_text(encoding="utf-8") in page
    assert f"uPlot (v{readme.split()[2]})" in page
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert (VENDORED / "LICENSE").relative_to(ROOT).as_posix() in project["license-files"]
