import json
import os
import re
import signal
import subprocess
import sys
import threading
import time
from contextlib import nullcontext, suppress
from pathlib import Path

import pandas as pd
import psutil
import pytest

import mpc_ops
from mpc_ops.execution import jobs, workers
from tests.local_workers import start_at_once
from tests.plants import SIZES, gusty, hours

ENVIRONMENT = os.environ | {"PYTHONPATH": str(Path(mpc_ops.__file__).parents[1])}
TUNINGS = {"operation.horizon_hours": [6, 12, 24], "operation.storage_weight": [0.1, 0.5, 1]}
PLANT = {"capacity": SIZES, "annual_ammonia_t": 500_000}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    path = tmp_path_factory.mktemp("weather") / "site.csv"
    gusty(1500, seed=3).to_csv(path)
    return path


@pytest.fixture(scope="module")
def unbroken(site):
    return mpc_ops.sweep(weather=site, vary=TUNINGS, jobs=1)


@pytest.fixture(params=["in this process", "on workers"])
def either_way(request, monkeypatch):
    """Sets where jobs are done, and returns the same as `jobs` and as the start of a script."""
    if request.param == "in this process":
        return 1, ""
    start_at_once(monkeypatch.setattr)
    return 2, "from tests.local_workers import start_at_once\nstart_at_once()\n"


@pytest.fixture
def short(cli):
    gusty(72, seed=3).to_csv("a.csv")
    gusty(72, seed=4).to_csv("b.csv")
    return "--weather", "a.csv"


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def saved(folder):
    return {path.name: path.stat().st_mtime_ns for path in Path(folder, "cases").glob("*.json")}


def same_numbers(found, expected):
    pd.testing.assert_frame_equal(found.table, expected.table, check_exact=True)


def test_a_case_equals_the_same_run_alone(site, unbroken):
    settings = {"operation.horizon_hours": 12, "operation.storage_weight": 1}
    alone = mpc_ops.run(weather=site, settings=settings)
    case = unbroken.dataset.sel(settings)

    assert dict(unbroken.dataset.sizes) == dict.fromkeys(TUNINGS, 3)
    assert case["operation.lcoa_usd_per_t"] == alone.operation.lcoa_usd_per_t
    assert case["design.capacity.wind_mw"] == alone.design.capacity.wind_mw
    assert list(unbroken.table)[:3] == [*TUNINGS, "status"]


def test_a_scheduler_with_its_own_workers_gives_the_same(site, unbroken, tmp_path):
    def start(program, *options):
        command = [sys.executable, "-m", f"distributed.cli.dask_{program}", "--host", "127.0.0.1"]
        command += ["--dashboard-address", "127.0.0.1:0", "--no-dashboard", *options]
        command += ["--scheduler-file", "at.json", "--preload", "mpc_ops.execution.worker_setup"]
        return subprocess.Popen(command, cwd=tmp_path, env=ENVIRONMENT, stderr=subprocess.DEVNULL)

    started = [start("scheduler", "--port", "0")]
    try:
        wait_for(lambda: (tmp_path / "at.json").exists() and (tmp_path / "at.json").stat().st_size)
        started += [start("worker", "--nthreads", "2", "--no-nanny") for _ in range(2)]
        address = json.loads((tmp_path / "at.json").read_text())["address"]
        same_numbers(mpc_ops.sweep(weather=site, vary=TUNINGS, scheduler=address), unbroken)
    finally:
        for process in started:
            process.kill()
            process.wait()


def test_a_killed_worker_costs_no_case_and_workers_stay_on_loopback(
    site, unbroken, tmp_path, monkeypatch
):
    start_at_once(monkeypatch.setattr)
    seen = {}

    def kill_one():
        wait_for(lambda: len(saved(tmp_path)) >= 3)
        me = psutil.Process()
        workers = [child for child in me.children() if child.net_connections()]
        sockets = [socket for process in (me, *workers) for socket in process.net_connections()]
        seen["hosts"] = {socket.laddr.ip for socket in sockets if socket.status == "LISTEN"}
        seen["threads"] = [worker.environ()["OPENBLAS_NUM_THREADS"] for worker in workers]
        workers[0].kill()
        seen["saved"] = len(saved(tmp_path))

    killer = threading.Thread(target=kill_one, daemon=True)
    killer.start()
    same_numbers(mpc_ops.sweep(weather=site, vary=TUNINGS, jobs=2, out=tmp_path), unbroken)
    killer.join()
    assert (seen["hosts"], seen["threads"]) == ({"127.0.0.1"}, ["1", "1"])
    assert seen["saved"] < 10


def test_workers_that_take_over_midway_give_the_same_and_count_each_case_once(
    site, unbroken, tmp_path, monkeypatch
):
    start_at_once(monkeypatch.setattr)
    here = iter([0, 0, 0, None])
    monkeypatch.setattr(workers.Workers, "_next_here", lambda *_: next(here))
    counted = []

    def stage(*_, show):
        return nullcontext(lambda: counted.append(len(saved(tmp_path))))

    monkeypatch.setattr("mpc_ops.studies.sweeps.api.stage", stage)
    same_numbers(mpc_ops.sweep(weather=site, vary=TUNINGS, out=tmp_path), unbroken)
    assert (list(here), counted) == ([], list(range(2, 11)))


def test_a_workers_single_thread_rounds_long_sums_as_this_process_does(monkeypatch):
    def sweep(jobs):
        settings = {"design.ideal": True, "forecast.kind": "error", "operation.horizon_hours": 2}
        vary = {"forecast.seed": [1]}
        return mpc_ops.sweep(weather=gusty(12_000), settings=settings, vary=vary, jobs=jobs)

    here = sweep(1)
    start_at_once(monkeypatch.setattr)
    assert here.table.status[0] == "ok"
    same_numbers(sweep(2), here)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no process groups to signal.")
def test_ctrl_c_ends_a_sweep_with_one_line_and_keeps_its_cases(site, either_way, ctrl_c, tmp_path):
    most, start = either_way
    weights = ",".join(str(n / 100) for n in range(1, 100))
    command = [sys.executable, "-c", f"{start}from mpc_ops.cli import main; main()", "sweep"]
    command += ["--weather", site, "--vary", f"operation.storage_weight={weights}"]
    options = {"cwd": tmp_path, "env": ENVIRONMENT, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*command, "--jobs", str(most)], process_group=0, **options) as sweep:
        wait_for(lambda: len(saved(tmp_path / "sweep")) >= 2)
        children = psutil.Process(sweep.pid).children(recursive=True)
        os.killpg(sweep.pid, signal.SIGINT)
        error = sweep.communicate()[1]

    assert (sweep.returncode, error.count("\n")) == (130, 1), error
    assert error.startswith("Interrupted. The same command resumes")
    assert 2 <= len(saved(tmp_path / "sweep")) < 100
    wait_for(lambda: not any(map(is_alive, children)))


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != "zombie"
    return False


def test_a_killed_sweep_goes_on_where_it_stopped(site, unbroken, either_way, tmp_path):
    most, start = either_way
    # The script has no __main__ guard, and needs none.
    call = f"mpc_ops.sweep(weather={str(site)!r}, vary={TUNINGS}, jobs={most}, out='.')"
    (tmp_path / "script.py").write_text(f"{start}import mpc_ops\n{call}")
    options = {"cwd": tmp_path, "env": ENVIRONMENT, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "script.py"], **options) as first:
        wait_for(lambda: len(saved(tmp_path)) >= 4)
        children = psutil.Process(first.pid).children(recursive=True)
        first.kill()
    before = saved(tmp_path)
    resumed = mpc_ops.sweep(weather=site, vary=TUNINGS, jobs=most, out=tmp_path)

    same_numbers(resumed, unbroken)
    assert 0 < resumed.computed == 10 - len(before)
    assert before.items() <= saved(tmp_path).items()
    assert not any(map(is_alive, children))


def test_only_what_is_missing_or_changed_is_done(cli, short, done_here, monkeypatch):
    def work_for(*words):
        done_here.clear()
        assert cli("sweep", "--vary", "weather.files=a.csv,b.csv", *words).exit_code == 0
        return done_here.count("size"), done_here.count("operate")

    assert work_for("--vary", "plant.restart_hours=0,24") == (2, 4)
    assert work_for("--vary", "plant.restart_hours=24,0") == (0, 0)
    assert work_for("--vary", "plant.restart_hours=0,6") == (0, 2)
    assert work_for("--set", "finance.discount_rate=0.1", "--design-only") == (2, 0)
    gusty(72, seed=5).to_csv("b.csv")
    assert work_for() == (1, 1)
    for path in Path("sweep/cases").iterdir():
        path.write_text("{ damaged")
    assert work_for() == (2, 2)
    monkeypatch.setattr(jobs, "stamp", lambda: {"format": 1, "version": "99"})
    assert work_for() == (2, 2)


def test_a_case_that_fails_is_a_row_and_the_rest_go_on(cli, short, done_here):
    ran = cli("sweep", *short, "--vary", "design.max_capacity.electrolyser_mw=1,9999")
    table = pd.read_csv("sweep/results.csv")

    assert (ran.exit_code, table.status.tolist()) == (0, ["no solution", "ok"])
    assert "annual output" in table.reason[0]
    assert "annual output" in Path("sweep/report.html").read_text()
    assert cli("sweep", *short, "--vary", "design.max_capacity.electrolyser_mw=1").exit_code == 1


def test_an_error_in_this_process_is_a_row_and_is_not_kept(tmp_path, monkeypatch):
    def work(message):
        if message["scenario"]["operation"]["horizon_hours"] == 1:
            raise MemoryError("No room.")
        return jobs.work(message)

    monkeypatch.setattr(workers, "work", work)
    vary = {"operation.horizon_hours": [1, 2]}
    table = mpc_ops.sweep(design=PLANT, weather=gusty(9), vary=vary, out=tmp_path).table

    assert (table.status.tolist(), len(saved(tmp_path))) == (["failed", "ok"], 1)
    assert table.reason[0] == "MemoryError: No room."


def test_an_error_on_a_worker_is_a_row_and_is_not_kept(tmp_path, monkeypatch):
    start_at_once(monkeypatch.setattr)
    monkeypatch.setattr(jobs, "stamp", lambda: {"format": 1, "version": "99"})
    vary = {"operation.horizon_hours": [1]}
    table = mpc_ops.sweep(weather=gusty(9), vary=vary, out=tmp_path).table

    assert (table.status[0], saved(tmp_path)) == ("failed", {})
    assert "Install 99 on all" in table.reason[0]


def test_a_scenario_holds_its_sweep_and_the_saved_one_repeats_it(cli, short, done_here):
    Path("study").mkdir()
    Path("study/mine.toml").write_text(
        "[sweep]\noperation.horizon_hours = [3, 6]\n'plant.min_load' = [0.1, 0.3]\n"
        "[sweep.site.north]\nweather.files = '../a.csv'\ncosts.preset = 'salmon-2050'\n"
        "[sweep.site.south]\nweather.files = ['../b.csv']\n"
    )
    first = json.loads(
        cli("sweep", "study/mine.toml", "--set", "plant.min_load=0.2", "--json").stdout
    )
    again = json.loads(cli("sweep", "sweep/scenario.toml", "--out", "again", "--json").stdout)

    assert first["varied"] == {"operation.horizon_hours": [3, 6], "site": ["north", "south"]}
    assert first["cases"] == again["cases"]
    north, south = (case["design"]["lcoa_usd_per_t"] for case in first["cases"][:2])
    assert north < south
    assert "[sweep]" in cli("design", "study/mine.toml", *short).stdout


def test_a_given_plant_is_not_sized_and_can_be_varied(done_here):
    vary = {"design.capacity.hydrogen_store_t": [10, 400]}
    table = mpc_ops.sweep(weather=hours([0.9] * 9 + [0] * 30), design=PLANT, vary=vary).table
    assert (done_here, table["operation.trips"].tolist()) == (["operate"] * 2, [1, 0])


def test_a_result_brings_its_own_weather(done_here):
    sized = mpc_ops.design(weather=gusty(48))
    swept = mpc_ops.sweep(design=sized, vary={"operation.horizon_hours": [6]})
    assert swept.table["operation.hours"].tolist() == [48]


def test_notes_name_their_cases_and_the_keys_that_changed_nothing(cli, short, done_here):
    varied = ["--vary", "design.min_load=.1,.3", "--vary", "operation.horizon_hours=6,12"]
    summary = json.loads(cli("sweep", *short, *varied, "--design-only", "--json").stdout)

    assert summary["varied"]["design.min_load"] == [0.1, 0.3]
    notes = "\n".join(summary["notes"])
    assert "With design.min_load = 0.1: design.min_load is below" in notes
    assert re.findall(r"Varying (\S+) changed no", notes) == ["operation.horizon_hours"]


def test_an_argument_never_drops_a_sweep_unseen(cli, short, done_here):
    Path("mine.toml").write_text(
        "[sweep]\nplant.min_load = [0.1, 0.3]\n"
        "[sweep.era.late]\ncosts.preset = 'salmon-2050'\nfinance.discount_rate = 0.05\n"
    )
    ran = cli("sweep", "mine.toml", *short, "--set", "plant.min_load=0.2")
    assert "set plant.min_load, in place of the scenario's sweep" in ran.stdout
    ran = cli("sweep", "mine.toml", *short, "--set", "finance.discount_rate=0.1")
    assert (ran.exit_code, "sweep of era" in ran.stderr) == (2, True)


def test_a_run_and_a_sweep_do_not_replace_each_other(cli, short, done_here):
    sweep = ["sweep", *short, "--design-only", "--vary", "plant.min_load=0.2"]
    assert (cli(*sweep).exit_code, cli("design", *short).exit_code) == (0, 0)
    assert "holds a run" in cli(*sweep, "--out", "results").stderr
    assert "holds a sweep" in cli("design", *short, "--out", "sweep").stderr
    assert "sums up a sweep" in cli("operate", *short, "--design", "sweep/summary.json").stderr


@pytest.mark.parametrize(
    ("words", "says"),
    [
        ([], "nothing to vary"),
        (["--vary", "operation.horizn_hours=6,12"], "Did you mean operation.horizon_hours"),
        (["--vary", "plant.min_load=0.2,40"], "With plant.min_load = 40: .*write 0.4"),
        (["--vary", "operation.years=2019,2030-2031"], "does not hold 2030-2031"),
        (["--vary", "operation.storage_weight=0,1,0,5"], "listed twice"),
        (["--vary", "design.annual_ammonia_t=500,000"], "write 1_000"),
        (["--vary", "operation.horizon_hours=6-48"], "List each value"),
        (["--vary", "design.capacity.wind_mw=1,2"], "with --design"),
        (["--vary", "plant.min_load="], "no list of values"),
        (["--vary", "weather.files=a.csv,b.csv"], "both varied and set"),
        (["--vary", "plant.min_load=0.2", "--jobs", "0"], "--jobs"),
        (["--vary", "plant.min_load=0.2", "--jobs", "1", "--scheduler", "x"], "only one"),
        (
            [f"--vary={key}={list(range(1, 200))}" for key in (*TUNINGS, "forecast.seed")],
            "7,880,599 cases, past the limit of 10,000",
        ),
    ],
)
def test_every_case_is_checked_before_any_starts(cli, short, done_here, words, says):
    ran = cli("sweep", *short, *words)
    assert (ran.exit_code, done_here, Path("sweep").exists()) == (2, [], False)
    assert re.search(says, ran.stderr)


@pytest.mark.parametrize(
    ("vary", "caption"),
    [
        ({"operation.horizon_hours": [1, 24]}, None),
        (
            {"operation.horizon_hours": [1, 24], "operation.enforce_ramps": [True, False]},
            "red frame",
        ),
        (
            {f"costs.{unit}_om_share": [0, 0.1] for unit in ("wind", "solar", "battery")},
            "red frame",
        ),
        (
            {f"costs.{unit}_om_share": [0, 0.1] for unit in ("wind", "solar", "battery")}
            | {"finance.lifetime_years": [10, 20], "finance.discount_rate": [0, 0.1]}
            | {"costs.water_usd_per_t": [0, 1]},
            "Every case is drawn",
        ),
    ],
)
def test_the_report_fits_what_was_varied_and_shows_trips(tmp_path, done_here, vary, caption):
    settings = {"design.capacity.hydrogen_store_t": 5, "operation.storage_weight": 0}
    settings |= {} if "operation.horizon_hours" in vary else {"operation.horizon_hours": 1}
    weather = hours([0.9] * 9 + [0] * 3)
    done = mpc_ops.sweep(weather=weather, design=PLANT, vary=vary, settings=settings, out=tmp_path)
    page = (tmp_path / "report.html").read_text()

    assert page.count("<img") == 2
    assert page.count("<figcaption>") == 1 + bool(caption)
    assert (caption or "") in page
    assert page.count('class="tripped"') == len(done.table) + 1


def test_a_sites_name_stays_text(tmp_path, done_here):
    names = ["=1+1", "<b>$x^$ 站</b>"]
    vary = {"site": {name: {"operation.horizon_hours": n + 1} for n, name in enumerate(names)}}
    mpc_ops.sweep(weather=gusty(9), design=PLANT, vary=vary, out=tmp_path)

    assert pd.read_csv(tmp_path / "results.csv").site.tolist() == ["'=1+1", names[1]]
    assert "<b>$x" not in (tmp_path / "report.html").read_text()
