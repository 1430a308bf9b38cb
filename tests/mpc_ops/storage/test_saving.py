"""An output folder holds one run, whole, whatever fails. The faults of Windows are simulated."""

import errno
import itertools
import os
import signal
import stat
import subprocess
import sys
import tempfile
import types
from pathlib import Path

import pandas as pd
import pytest

import mpc_ops
from mpc_ops.signals import uninterrupted
from mpc_ops.storage.files import why_not_writable, write_files
from tests.plants import SIZES, gusty

ENVIRONMENT = os.environ | {"PYTHONPATH": str(Path(mpc_ops.__file__).parents[1])}
EARLIER = {"kept": "1", "changed": "1", "dropped": "1", "summary": "1"}
LATER = {"kept": "1", "changed": "2", "dropped": None, "added": "2", "summary": "2"}
MOVES = ("replace", "rename", "unlink", "remove")
TOWNS = "name,latitude,longitude,irradiance_kw_m2,ammonia_t_per_year\nVera,-12,-55,0.21,20500\n"
PLANT = {"capacity": SIZES, "annual_ammonia_t": 500_000}

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs fork, flock or file modes")


def listing(folder):
    """Each entry, hidden ones too, with a file's content."""
    return {p.name: p.read_bytes() if p.is_file() else None for p in Path(folder).iterdir()}


def as_saved(texts):
    return {name: text.encode() for name, text in texts.items() if text is not None}


def intercept(patch, before, functions=MOVES):
    """Call `before` with the paths of each call of these functions of `os`, which pathlib uses."""

    def intercepted(real):
        def function(*arguments, **options):
            before(*(Path(each) for each in arguments if isinstance(each, str | Path)))
            return real(*arguments, **options)

        return function

    for name in functions:
        patch.setattr(os, name, intercepted(getattr(os, name)))


def hold(patch, held):
    """As Excel does on Windows: the file can be read, but not renamed, replaced or removed."""

    def refuse(*paths):
        if Path(held).absolute() in [path.absolute() for path in paths]:
            raise PermissionError(errno.EACCES, "Access is denied", str(paths[0]))

    intercept(patch, refuse)


def fail_at(patch, step, *, lasting=False, functions=MOVES):
    """Fail that call, counting from 0, and if `lasting` all later ones. Returns those failed."""
    count, failed = itertools.count(), []

    def fail(*paths):
        if next(count) == step or (lasting and failed):
            failed.append(paths)
            raise OSError(errno.EIO, "Input/output error")

    intercept(patch, fail, functions)
    return failed


@pytest.fixture
def site(cli):
    gusty(24, seed=3).to_csv("site.csv")
    return "--weather", "site.csv"


@pytest.fixture(scope="module")
def runs():
    """Two results of weather that has no file."""
    return [mpc_ops.operate(design=PLANT, weather=gusty(12, seed=seed)) for seed in (1, 2)]


def test_a_failure_at_any_step_leaves_one_whole_set(tmp_path, monkeypatch):
    refused = 0
    for step in itertools.count():
        folder, expected = tmp_path / str(step), LATER
        write_files(folder, EARLIER)
        with monkeypatch.context() as patch:
            failed = fail_at(patch, step, functions=(*MOVES, "fsync", "mkdir", "rmdir"))
            try:
                write_files(folder, LATER)
            except OSError:
                expected, refused = EARLIER, refused + 1
        assert {k: v for k, v in listing(folder).items() if v} == as_saved(expected), failed
        assert why_not_writable(folder) is None
        assert listing(folder) == as_saved(expected)
        if not failed:
            break
    assert refused > len(LATER)


def test_when_undoing_fails_too_it_is_said_and_nothing_is_lost(tmp_path, monkeypatch):
    incomplete = 0
    for step in itertools.count():
        folder, expected, said = tmp_path / str(step), LATER, ""
        write_files(folder, EARLIER)
        with monkeypatch.context() as patch:
            failed = fail_at(patch, step, lasting=True)
            try:
                write_files(folder, LATER)
            except OSError as error:
                expected, said = EARLIER, str(error)
        visible = {name: text for name, text in listing(folder).items() if text}
        assert any(visible.items() <= as_saved(each).items() for each in (EARLIER, LATER))
        if visible != as_saved(expected):
            incomplete += 1
            [kept] = folder.glob(".*/*/earlier")
            assert ("is incomplete" in said, str(kept) in said) == (True, True)
            assert "is whole" not in said
            assert listing(kept) == as_saved(EARLIER)
        assert why_not_writable(folder) is None
        assert listing(folder) == as_saved(expected)
        if not failed:
            break
    assert incomplete


KILLED_AT_EACH_STEP = f"""
import itertools, os, signal, sys
from pathlib import Path
from mpc_ops.storage.files import why_not_writable, write_files

def killed_at(step, action):
    if child := os.fork():
        return os.waitpid(child, 0)[1] != 0
    count = itertools.count()
    def deadly(real):
        def function(*arguments, **options):
            if next(count) == step:
                os.kill(os.getpid(), signal.SIGKILL)
            return real(*arguments, **options)
        return function
    for name in ("replace", "unlink", "fsync", "rmdir"):
        setattr(os, name, deadly(getattr(os, name)))
    action()
    os._exit(0)

for step in itertools.count():
    for folder in (Path(f"once-{{step}}"), Path(f"twice-{{step}}")):
        write_files(folder, {EARLIER})
        died = killed_at(step, lambda: write_files(folder, {LATER}))
    killed_at(step % 5 + 1, lambda: why_not_writable(folder))
    if not died:
        break
"""


@posix
def test_the_next_command_recovers_from_a_kill_at_any_step_even_of_a_recovery(tmp_path):
    subprocess.run(
        [sys.executable, "-c", KILLED_AT_EACH_STEP], cwd=tmp_path, env=ENVIRONMENT, check=True
    )
    sets, ends = [as_saved(EARLIER), as_saved(LATER)], set()
    for folder in tmp_path.iterdir():
        visible = {name: text for name, text in listing(folder).items() if text}
        assert any(visible.items() <= each.items() for each in sets), "two sets are mixed"
        assert why_not_writable(folder) is None
        ends.add(sets.index(listing(folder)))
    assert ends == {0, 1}


def test_recovery_never_replaces_a_file_that_was_saved_since(cli, site, monkeypatch):
    write_files(Path("results"), EARLIER)

    def fail_once_a_file_has_moved_in(*_):
        if Path("results/added").exists():
            raise OSError(errno.EIO, "Input/output error")

    with monkeypatch.context() as patch:
        intercept(patch, fail_once_a_file_has_moved_in)
        with pytest.raises(OSError, match="is incomplete"):
            write_files(Path("results"), LATER)
    Path("results/changed").write_text("mine")
    refused = cli("design", *site)

    assert (refused.exit_code, Path("results/changed").read_text()) == (2, "mine")
    assert "changed could not be put back (another file has taken its name)" in refused.stderr
    Path("results/changed").rename("mine")
    assert why_not_writable(Path("results")) is None
    assert listing("results") == as_saved(EARLIER)


@pytest.mark.parametrize(
    "name", ["hourly.csv", "summary.json", "report.html", "capacity-factors.csv"]
)
def test_a_held_file_leaves_the_earlier_run_and_is_named(tmp_path, monkeypatch, runs, name):
    mpc_ops.save(runs[0], tmp_path)
    before = listing(tmp_path)
    hold(monkeypatch, tmp_path / name)
    with pytest.raises(PermissionError) as caught:
        mpc_ops.save(runs[1], tmp_path)

    assert listing(tmp_path) == before
    assert f"{name} could not be replaced (Access is denied)" in str(caught.value)
    assert "close it" in str(caught.value)


def test_a_file_opened_during_the_run_ends_it_with_the_cause(cli, site, monkeypatch):
    cli("run", *site)
    before, render = listing("results"), mpc_ops.output.run_folder.report_html

    def opened_meanwhile(result):
        hold(monkeypatch, "results/hourly.csv")
        return render(result)

    monkeypatch.setattr(mpc_ops.output.run_folder, "report_html", opened_meanwhile)
    failed = cli("design", *site, "--set", "finance.discount_rate=0.1")

    assert (failed.exit_code, listing("results")) == (1, before)
    assert "hourly.csv could not be removed (Access is denied)" in failed.stderr
    assert "any earlier result is whole" in failed.stderr


@pytest.mark.parametrize("command", ["run", "design", "sweep", "tune", "robust", "locate"])
def test_a_held_file_is_noticed_before_the_work_starts(cli, site, monkeypatch, done_here, command):
    Path("towns.csv").write_text(TOWNS)
    write_files(Path("out"), {"summary.json": '{\n  "format": 1\n}\n'})
    before = listing("out")
    hold(monkeypatch, "out/summary.json")
    words = {"locate": ["towns.csv"], "sweep": [*site, "--vary", "plant.min_load=0.2"]}
    refused = cli(command, *words.get(command, site), "--out", "out")

    assert (refused.exit_code, done_here, listing("out")) == (2, [], before)
    assert "summary.json could not be replaced" in refused.stderr


def test_a_file_that_cannot_be_read_is_not_called_the_users_own(cli, site, monkeypatch):
    write_files(Path("results"), {"hourly.csv": "time,available_mw,"})
    real = Path.open

    def refuse(path, *arguments, **options):
        if path.name == "hourly.csv":
            raise PermissionError(errno.EACCES, "Permission denied")
        return real(path, *arguments, **options)

    monkeypatch.setattr(Path, "open", refuse)
    assert "hourly.csv could not be read (Permission denied)" in cli("run", *site).stderr


def test_a_held_weather_file_is_named_and_kept(cli, site, monkeypatch):
    write_files(Path("out"), {"factors.csv": "earlier"})
    hold(monkeypatch, "out/factors.csv")
    failed = cli("weather", "site.csv", "--out", "out/factors.csv")

    assert (failed.exit_code != 0, listing("out")) == (True, {"factors.csv": b"earlier"})
    assert "factors.csv could not be replaced" in failed.stderr


@pytest.fixture
def fetch(cli, monkeypatch):
    """Downloads 2019 from a stand-in for the service, and lists the years asked for."""
    from weather.services import SERVICES

    def download(client, site, first, last):
        fetch.asked.append(first.year)
        hours = pd.date_range(first, f"{last} 23:00", freq="h")
        return "time,wind\n" + "".join(f"{hour},0.5\n" for hour in hours)

    def fetch():
        place = "--latitude", 35, "--longitude", -101, "--url", "http://127.0.0.1:1"
        return cli("fetch", *place, "--years", 2019, "--out", "site.csv")

    fetch.asked = []
    service = types.SimpleNamespace(
        name="Stand-in", terms="", remedies={}, how_to_get_a_key="", key=str, download=download
    )
    monkeypatch.setitem(SERVICES, "open-meteo", service)
    return fetch


def test_fetch_notices_a_held_file_before_it_downloads(fetch, monkeypatch):
    assert fetch().exit_code == 0
    hold(monkeypatch, "site.csv")
    refused = fetch()
    assert (refused.exit_code, fetch.asked) == (2, [2019])
    assert "site.csv could not be replaced" in refused.stderr


def test_fetch_keeps_its_years_if_the_file_cannot_be_saved(fetch, monkeypatch):
    def refuse(*paths):
        if fetch.asked and Path("site.csv") in paths:
            raise PermissionError(errno.EACCES, "Access is denied")

    with monkeypatch.context() as patch:
        intercept(patch, refuse)
        failed = fetch()
    assert (failed.exit_code, "kept in site.csv.parts" in failed.stderr) == (1, True)
    assert (fetch().exit_code, fetch.asked, list(listing("."))) == (0, [2019], ["site.csv"])


def test_a_folder_under_a_files_name_is_never_removed(tmp_path):
    write_files(tmp_path / "dropped", {"mine": "1"})
    with pytest.raises(OSError, match=r"dropped could not be removed \(it is a folder\)"):
        write_files(tmp_path, LATER)
    assert (listing(tmp_path), listing(tmp_path / "dropped")) == ({"dropped": None}, {"mine": b"1"})


@pytest.mark.parametrize("failure", [OSError(errno.EIO, "Input/output error"), KeyboardInterrupt()])
def test_no_claim_is_made_about_results_after_any_other_failure(cli, monkeypatch, failure):
    def fail(*_, **__):
        raise failure

    monkeypatch.setattr(mpc_ops, "run", fail)
    failed = cli("run")
    assert (failed.exit_code in (1, 130), "whole" in failed.stderr) == (True, False)


def test_ctrl_c_does_not_hide_a_save_that_could_not_be_undone(cli, monkeypatch, ctrl_c):
    def fail_once_a_file_has_moved_in(*paths):
        if Path("results/added").exists():
            if len(paths) == 2:
                signal.raise_signal(signal.SIGINT)
            raise OSError(errno.EIO, "Input/output error")

    write_files(Path("results"), EARLIER)
    intercept(monkeypatch, fail_once_a_file_has_moved_in)
    monkeypatch.setattr(mpc_ops, "run", lambda *_, **__: write_files(Path("results"), LATER))
    failed = cli("run")
    assert (failed.exit_code, "is incomplete" in failed.stderr) == (130, True)


def test_saved_weather_goes_with_its_run_unless_the_next_reads_it(cli, site, runs):
    mpc_ops.save(runs[0], "results")
    weather = Path("results/capacity-factors.csv").read_bytes()

    assert cli("run", "results/scenario.toml").exit_code == 0
    assert listing("results")["capacity-factors.csv"] == weather
    assert cli("design", *site).exit_code == 0
    assert "capacity-factors.csv" not in listing("results")


def test_weather_saved_with_no_record_of_its_hash_is_known_too(tmp_path, runs):
    mpc_ops.save(runs[0], tmp_path)
    scenario = tmp_path / "scenario.toml"
    scenario.write_text(scenario.read_text().partition("# mpc-ops saved")[0])
    before = listing(tmp_path)
    mpc_ops.save(runs[1], tmp_path)

    assert listing(tmp_path).keys() == before.keys()
    assert listing(tmp_path)["capacity-factors.csv"] != before["capacity-factors.csv"]


@pytest.mark.parametrize("in_place_of_ours", [False, True])
def test_a_users_capacity_factors_are_never_touched(cli, site, runs, in_place_of_ours):
    if in_place_of_ours:
        mpc_ops.save(runs[0], "results")
    assert cli("weather", "site.csv", "--out", "results/capacity-factors.csv").exit_code == 0
    mine = Path("results/capacity-factors.csv").read_bytes()

    mpc_ops.save(runs[1], "results")
    assert listing("results")["capacity-factors.csv"] == mine
    again = mpc_ops.run("results/scenario.toml").operation
    assert again.annual_ammonia_t == pytest.approx(runs[1].operation.annual_ammonia_t)
    assert cli("design", *site).exit_code == 0
    left = {name: text for name, text in listing("results").items() if "factors" in name}
    assert left == {"capacity-factors.csv": mine}


def test_the_made_up_towns_go_with_their_plan_unless_edited_or_read(cli):
    from mpc_ops.studies.siting.example import made_up_towns

    example = made_up_towns().to_csv(index=False, lineterminator="\n")
    Path("towns.csv").write_text(TOWNS)
    for text, towns, stays in [
        (example + "\n", "towns.csv", True),
        (example, "locate/made-up-towns.csv", True),
        (example, "towns.csv", False),
    ]:
        write_files(Path("locate"), {"made-up-towns.csv": text})
        assert cli("locate", towns, "--set", "gap=0.5").exit_code == 0
        assert ("made-up-towns.csv" in listing("locate")) == stays


def test_a_sweep_is_not_saved_beside_what_is_left_of_a_run(cli, site, done_here):
    write_files(Path("sweep"), {"hourly.csv": "time,available_mw,"})
    refused = cli("sweep", *site, "--vary", "plant.min_load=0.2")
    assert (refused.exit_code, "holds a run" in refused.stderr) == (2, True)


WRITERS = """
import errno, fcntl, os, sys
from pathlib import Path
from mpc_ops.storage.files import write_files

def no_locks(*_):
    raise OSError(errno.ENOLCK, "No locks available")

if sys.argv[1] == "no locks":
    fcntl.flock = no_locks
me = "a" if (child := os.fork()) else "b"
for number in range(50):
    write_files(Path("cache"), {"shared": me * 1000})
    write_files(Path("cache"), {f"{me}{number}": me})
    assert Path("cache/shared").read_text() in ("a" * 1000, "b" * 1000)
    if sys.argv[1] == "locks":
        write_files(Path("results"), dict.fromkeys("xyz", me))
sys.exit(child and os.waitpid(child, 0)[1] != 0)
"""


@posix
@pytest.mark.parametrize("file_system", ["locks", "no locks"])
def test_two_processes_can_write_to_one_folder(tmp_path, file_system):
    command = [sys.executable, "-c", WRITERS, file_system]
    subprocess.run(command, cwd=tmp_path, env=ENVIRONMENT, check=True)
    assert len(listing(tmp_path / "cache")) == 101
    if file_system == "locks":
        assert listing(tmp_path / "results") in [dict.fromkeys("xyz", me) for me in (b"a", b"b")]


@pytest.mark.parametrize(
    "words",
    [
        ["run", "--weather", "site.csv", "--out", "denied/results"],
        ["run", "--weather", "site.csv", "--out", "denied"],
        ["weather", "site.csv", "--out", "denied/factors.csv"],
        ["init", "denied/scenario.toml"],
    ],
)
def test_a_folder_that_windows_denies_is_refused_at_once(cli, site, monkeypatch, words):
    """There `os.access` overlooks the access list, and `tempfile` tries 2**31 other names."""
    Path("denied").mkdir()
    tries = []

    def deny(path, *_):
        if Path("denied").absolute() in (path.absolute(), *path.absolute().parents):
            tries.append(path)
            assert len(tries) < 100, "it retries without end"
            raise PermissionError(errno.EACCES, "Access is denied")

    intercept(monkeypatch, deny, ["open", "mkdir"])
    monkeypatch.setattr(tempfile, "_os", types.SimpleNamespace(**vars(os) | {"name": "nt"}))
    refused = cli(*words)

    assert refused.exit_code == 2, refused.stderr
    assert "nothing can be written in denied" in refused.stderr
    assert "(Access is denied)" in refused.stderr


@posix
def test_files_are_made_where_they_inherit_the_usual_permissions(tmp_path, monkeypatch):
    """On Windows a file keeps the access list of the folder that it was made in."""
    modes, usual = set(), os.umask(0o002)

    def note(source, _):
        made_in = [folder for folder in source.parents if tmp_path in folder.parents]
        modes.update(stat.S_IMODE(path.stat().st_mode) & 0o777 for path in (source, *made_in))

    try:
        intercept(monkeypatch, note, ["replace"])
        write_files(tmp_path, EARLIER)
    finally:
        os.umask(usual)
    assert modes == {0o664, 0o775}


def test_a_handler_that_a_host_program_set_in_c_is_left_in_place(tmp_path, monkeypatch):
    """Python reports such a handler as None, and refuses None as a handler."""
    handlers = {signal.SIGINT: None, signal.SIGTERM: signal.SIG_DFL}

    def set_handler(number, handler):
        if handler is None:
            raise TypeError("signal handler must be signal.SIG_IGN, signal.SIG_DFL, or a callable")
        earlier, handlers[number] = handlers[number], handler
        return earlier

    monkeypatch.setattr(signal, "getsignal", handlers.get)
    monkeypatch.setattr(signal, "signal", set_handler)
    with uninterrupted():
        during = dict(handlers)
    mpc_ops.operate(design=PLANT, weather=gusty(3), out=tmp_path)

    assert (during[signal.SIGINT], callable(during[signal.SIGTERM])) == (None, True)
    assert handlers == {signal.SIGINT: None, signal.SIGTERM: signal.SIG_DFL}


def test_a_solver_that_gives_up_ends_the_command_with_its_own_message(cli, monkeypatch):
    def give_up(*_, **__):
        raise mpc_ops.SolverError("The solver gave up.")

    monkeypatch.setattr(mpc_ops, "run", give_up)
    failed = cli("run")
    assert (failed.exit_code, failed.stderr) == (1, "Error: The solver gave up.\n")
