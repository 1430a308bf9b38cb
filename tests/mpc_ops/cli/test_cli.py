import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import mpc_ops
from mpc_ops.operation.control import solvers
from mpc_ops.storage import files
from tests import layouts
from tests.plants import SIZES, gusty

RESULT_FILES = {"summary.json", "design.json", "scenario.toml", "hourly.csv", "report.html"}


@pytest.fixture
def site(cli):
    gusty(120, seed=3).to_csv("site.csv")
    return "--weather", "site.csv"


def summary(ran):
    assert ran.exit_code == 0, ran.output
    return json.loads(ran.stdout)


def contents(folder="results"):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def python(folder, *arguments):
    environment = os.environ | {"PYTHONPATH": str(Path(mpc_ops.__file__).parents[1])}
    command = [sys.executable, *arguments]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


def test_the_example_runs_with_no_arguments_and_no_warning(tmp_path):
    ran = python(tmp_path, "-m", "mpc_ops", "run")

    assert (ran.returncode, ran.stderr) == (0, "")
    assert "Miami" in ran.stdout
    assert set(contents(tmp_path / "results")) == RESULT_FILES
    found = json.loads((tmp_path / "results/summary.json").read_text())
    run = found["operation"]
    assert run["hours"] == 8760
    assert run["perfect_foresight"]["lcoa_usd_per_t"] < run["lcoa_usd_per_t"]
    assert found["design"]["lcoa_usd_per_t"] < run["lcoa_usd_per_t"]


def test_help_imports_no_solver_and_no_plotting(tmp_path):
    ran = python(tmp_path, "-X", "importtime", "-m", "mpc_ops", "--help")
    imported = {line.rpartition("|")[2].strip() for line in ran.stderr.splitlines()}

    assert "operate" in ran.stdout
    assert not imported & {"casadi", "piqp", "do_mpc", "matplotlib", "pandas"}


@pytest.mark.parametrize("name", ["design", "weather"])
def test_a_users_file_that_hides_a_package_is_named_and_not_run(tmp_path, name):
    (tmp_path / f"{name}.py").write_text("print('ran')")
    ran = python(tmp_path, "-c", "import mpc_ops")

    assert f"{name}.py hides the package" in ran.stderr
    assert not ran.stdout


def test_the_output_folder(cli, site):
    found = summary(cli("run", *site, "--json"))

    assert found == json.loads(Path("results/summary.json").read_text())
    assert found["format"] == json.loads(Path("results/design.json").read_text())["format"] == 1
    assert found["version"] == mpc_ops.__version__
    assert len(found["inputs"]["site.csv"]) == 64
    design, run = found["design"], found["operation"]
    assert sum(design["cost_usd_per_t"].values()) == pytest.approx(design["lcoa_usd_per_t"])
    assert set(design["capacity"]) == {*SIZES, "solar_mw", "solar_tracking_mw"}
    assert run["years"]["2019"].items() <= run.items()

    hourly = pd.read_csv("results/hourly.csv")
    assert " ".join(hourly.columns[:12]) == (
        "time available_mw electrolyser_mw synthesis_mw battery_charge_mw battery_discharge_mw "
        "fuel_cell_mw curtailed_mw ammonia_t hydrogen_t battery_mwh failed"
    )
    assert hourly.time[[0, 119]].tolist() == ["2019-01-01T00:00:00Z", "2019-01-05T23:00:00Z"]


def test_the_resolved_scenario_and_the_design_give_the_same_numbers(cli, site):
    options = "--set", "costs.preset=salmon-2050", "--set", "plant.min_load=0.3", "--json"
    first = summary(cli("run", *site, *options))
    again = summary(cli("run", "results/scenario.toml", "--out", "again", "--json"))
    operated = summary(cli("operate", "--design", "results/design.json", *site, "--json"))
    operated_again = summary(cli("run", "results/scenario.toml", "--json"))
    from_summary = summary(cli("operate", "--design", "again/summary.json", *site, "--json"))

    for other in (again, operated, operated_again, from_summary):
        assert (other["design"], other["operation"]) == (first["design"], first["operation"])


def test_a_result_from_a_dataframe_can_be_run_again(tmp_path):
    first = mpc_ops.run(weather=gusty(72), out=tmp_path)
    again = mpc_ops.run(tmp_path / "scenario.toml", out=tmp_path)
    assert again.operation.lcoa_usd_per_t == pytest.approx(first.operation.lcoa_usd_per_t)


@pytest.mark.parametrize(
    "text",
    [
        "\n".join(f"{unit} = {size}" for unit, size in SIZES.items()),
        json.dumps({"capacity": SIZES}),
        json.dumps({"format": 1, "design": {"capacity": SIZES}}),
    ],
)
def test_typed_capacities_are_rated_at_full_load(cli, site, text):
    Path("plant").write_text(text)
    design = summary(cli("operate", "--design", "plant", *site, "--json"))["design"]

    assert design["capacity"] == SIZES | {"solar_mw": 0, "solar_tracking_mw": 0}
    assert design["annual_ammonia_t"] == 85 * 8424


@pytest.mark.parametrize(
    ("plant", "says"),
    [
        (SIZES | {"wind": 3}, "Did you mean wind_mw?"),
        (SIZES | {"battery_mw": -1}, "at least 0"),
        (SIZES | {"battery_mw": float("nan")}, "not a finite number"),
        (SIZES | {"solar_tracking_mw": 5}, "gives no 'solar_tracking'"),
        (SIZES | {"annual_ammonia_t": 500}, "Give it in tonnes"),
        ({"capacity": SIZES, "sized_for": {"finance": {"discount_rate": 7}}}, "json: finance.disc"),
        ({"wind_mw": 3}, "no synthesis loop"),
        ({"format": 2, "units": []}, "format 2 is newer"),
    ],
)
def test_a_mistaken_plant_is_refused(cli, site, plant, says):
    Path("plant.json").write_text(json.dumps(plant))
    ran = cli("operate", "--design", "plant.json", *site)
    assert ran.exit_code == 2
    assert says in ran.stderr


def test_a_plant_keeps_its_turbines(cli):
    Path("era5.csv").write_text(layouts.era5_csv())
    site = "--weather", "era5.csv", "--json"
    first = summary(cli("run", *site, "--set", "weather.hub_height_m=80"))
    again = summary(cli("operate", "--design", "results/design.json", *site))
    assert again["operation"] == first["operation"]


def test_one_capacity_of_a_given_plant_can_be_changed():
    sized = mpc_ops.design(weather=gusty(48))
    bigger = mpc_ops.operate(design=sized, settings=["design.capacity.hydrogen_store_t=2000"])

    assert dict(bigger.design.capacity) == dict(sized.design.capacity) | {"hydrogen_store_t": 2000}
    assert bigger.operation.hours == 48
    assert any("capacities have changed" in note for note in bigger.notes)


def test_results_can_be_handed_back():
    sized = mpc_ops.design(weather=gusty(48).wind)
    assert mpc_ops.operate(design=sized.design, weather=sized.weather).operation.hours == 48
    with pytest.raises(mpc_ops.InputError, match="pass weather="):  # and not run on the example
        mpc_ops.run(sized.scenario)


def test_a_plant_is_not_operated_on_the_example_by_accident(cli, site):
    cli("design", *site)
    ran = cli("operate", "--design", "results/design.json")
    assert ran.exit_code == 2
    assert "--weather" in ran.stderr


def test_design_alone_leaves_no_stale_operation(cli, site):
    cli("run", *site)
    assert summary(cli("design", *site, "--json"))["operation"] is None
    assert set(contents()) == RESULT_FILES - {"hourly.csv"}


def test_exit_statuses_and_tracebacks(cli, site):
    bad = cli("run", "--set", "plant.min_load=20", "--json")
    assert (bad.exit_code, bad.stdout) == (2, "")
    assert "Traceback" not in bad.stderr
    assert "Traceback" in cli("run", "--set", "plant.min_load=20", "--debug").stderr

    impossible = cli("run", *site, "--set", "design.max_capacity.electrolyser_mw=1")
    assert impossible.exit_code == 1
    assert "annual output" in impossible.stderr
    assert not Path("results").exists()


@pytest.mark.parametrize(
    ("failure", "status"), [(OSError(28, "No space left on device"), 1), (KeyboardInterrupt(), 130)]
)
def test_a_failure_while_writing_leaves_earlier_results_whole(
    cli, site, monkeypatch, failure, status
):
    cli("run", *site)
    before, written = contents(), []

    def fail_on_the_third_file(descriptor):
        written.append(descriptor)
        if len(written) == 3:
            raise failure

    monkeypatch.setattr(files.os, "fsync", fail_on_the_third_file)
    assert cli("run", *site, "--set", "finance.discount_rate=0.1").exit_code == status
    assert contents() == before


def test_when_every_solver_fails_each_hour_is_counted_and_said(cli, site, monkeypatch):
    for solver in (solvers.PiqpSolver, solvers.IpoptSolver):
        monkeypatch.setattr(solver, "solve", lambda *_: None)
    found = summary(cli("run", *site, "--json", "--set", "operation.solver=piqp"))

    assert found["operation"]["solver_failures"] == 120
    assert "In 120 hours no plan was found" in " ".join(found["notes"])


def test_when_the_lp_solver_fails_earlier_results_are_whole(cli, site, monkeypatch):
    cli("design", *site)
    before = contents()
    monkeypatch.setattr("design.lp.programme.solve", lambda *_, **__: "PIQP stopped with status X")
    failed = cli("run", *site)

    assert (failed.exit_code, contents()) == (1, before)
    assert "may still have a solution. PIQP stopped with status X" in failed.stderr


def test_a_folder_that_cannot_be_written_is_refused_first(cli, site, monkeypatch):
    def refuse(*_, **__):
        raise OSError(30, "Read-only file system")

    monkeypatch.setattr(Path, "mkdir", refuse)
    refused = cli("run", *site)
    assert (refused.exit_code, "Read-only file system" in refused.stderr) == (2, True)


def test_ctrl_c_cannot_leave_old_and_new_files_mixed(tmp_path, monkeypatch, ctrl_c):
    replace = Path.replace

    def interrupted(path, target):
        signal.raise_signal(signal.SIGINT)
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        files.write_files(tmp_path, {"a": "new", "b": "new"})
    assert contents(tmp_path) == {"a": b"new", "b": b"new"}


def test_a_users_own_files_are_never_replaced(cli, site):
    assert cli("init").exit_code == 0
    mine = Path("scenario.toml").read_text()

    assert cli("init").exit_code == 2
    ran = cli("run", "scenario.toml", *site, "--out", ".")
    assert ran.exit_code == 2
    assert "would be lost" in ran.stderr
    assert Path("scenario.toml").read_text() == mine
