"""Compiling a function, and keeping its machine code in a cache that can never break a run."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

from design.compiling import Compiled, cache, compilable, machine_code
from tests.plants import gusty, operate

ROOT = Path(__file__).parents[3]
OFFSET = 1.0


class Table(NamedTuple):
    values: np.ndarray
    is_negated: bool
    weights: tuple[float, int]


@compilable
def offset():
    return OFFSET


@compilable
def weighted(table, row):
    total = table.weights[0] * table.values[row, 0] + table.weights[1] * table.values[row, 1]
    table.values[row, 0] = 0
    return offset() + (-total if table.is_negated else total)


def call():
    """1 - (0.5 * 2 + 10 * 3), from a function object that has loaded nothing yet."""
    return Compiled(weighted)(Table(np.arange(4.0).reshape(2, 2), True, (0.5, 10)), 1)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv(cache.FOLDER_VARIABLE, str(tmp_path / "cache"))
    monkeypatch.setattr(machine_code, "_loaded", {})
    return tmp_path / "cache"


@pytest.fixture
def compilations(monkeypatch):
    done, usual = [], machine_code._object_code
    monkeypatch.setattr(machine_code, "_object_code", lambda ir: done.append(1) or usual(ir))
    return done


def as_a_new_process():
    machine_code._loaded.clear()
    return call()


def test_nested_arguments_arrive_and_arrays_are_shared(folder):
    function = Compiled(weighted)
    for kind in (float, np.int32):
        table = Table(np.array([[0, 1], [2, 3]], kind), False, (0.5, 10))
        assert function(table, 1) == 32
        assert table.values.tolist() == [[0, 1], [0, 3]]


@pytest.mark.parametrize("values", [np.zeros((2, 4))[:, ::2], [[0.0, 1.0]], None])
def test_an_argument_that_would_be_misread_is_refused(values):
    with pytest.raises(TypeError, match="Compiled code"):
        Compiled(weighted)(Table(values, False, (0.5, 10)), 0)


def test_an_exception_in_compiled_code_is_not_taken_for_a_result(folder):
    @compilable
    def checked(value):
        if value < 0:
            raise ValueError("negative")
        return value

    assert Compiled(checked)(2.0) == 2
    with pytest.raises(RuntimeError, match="checked raised an exception"):
        Compiled(checked)(-2.0)


def test_code_is_compiled_once_and_again_when_a_constant_that_it_reads_changes(
    folder, compilations, monkeypatch
):
    assert (call(), as_a_new_process(), len(compilations)) == (-30, -30, 1)
    monkeypatch.setitem(globals(), "OFFSET", 2.0)
    # Numba remembers a function that it has seen, so only the key is checked in this process.
    as_a_new_process()
    assert len(compilations) == len(list(folder.iterdir())) == 2


@pytest.mark.parametrize("changed", ["_versions", "_cpu"])
def test_code_for_another_version_or_cpu_is_not_used(changed, folder, compilations, monkeypatch):
    call()
    other = {"_versions": "another", "_cpu": (machine_code._cpu()[0], "generic", "")}[changed]
    monkeypatch.setattr(machine_code, changed, lambda: other)
    assert (as_a_new_process(), len(compilations)) == (-30, 2)


@pytest.mark.parametrize(
    "damage",
    [
        lambda code: b"",
        lambda code: code[: len(code) // 2],
        lambda code: code[:200] + bytes([code[200] ^ 1]) + code[201:],
    ],
)
def test_a_damaged_file_is_built_again_and_mended(damage, folder, compilations):
    call()
    (file,) = folder.iterdir()
    file.write_bytes(damage(file.read_bytes()))
    assert (as_a_new_process(), as_a_new_process(), len(compilations)) == (-30, -30, 2)


@pytest.mark.parametrize(
    "obstacle", ["a file for the folder", "a folder for the file", "read-only"]
)
def test_a_cache_that_cannot_be_written_only_costs_time(obstacle, folder, monkeypatch):
    def refuse(*_, **__):
        raise OSError(30, "Read-only file system")

    if obstacle == "a file for the folder":
        folder.write_text("mine")
    elif obstacle == "read-only":
        monkeypatch.setattr(cache.tempfile, "mkstemp", refuse)
    else:
        call()
        (file,) = folder.iterdir()
        file.unlink()
        file.mkdir()
    assert (as_a_new_process(), as_a_new_process()) == (-30, -30)
    assert not [path for path in folder.parent.rglob("*") if path.is_file() and path != folder]


def test_only_our_own_long_unused_files_are_removed(folder):
    folder.mkdir()
    names = ["mpc-ops-old.code", "mpc-ops-old.part", "mine.code", "mpc-ops-notes.txt"]
    for name in names:
        (folder / name).touch()
        os.utime(folder / name, (0, time.time() - 61 * 86_400))
    (folder / "mpc-ops-new.code").touch()
    call()
    assert [(folder / name).exists() for name in names] == [False, False, True, True]
    assert (folder / "mpc-ops-new.code").exists()


SCRIPT = """
import json, sys
from tests.plants import gusty, operate
run = operate(gusty(60)).operation
print(json.dumps([run.annual_ammonia_t, run.solver_fallbacks, "numba" in sys.modules]))
"""


def start_run(**environment):
    return subprocess.Popen(
        [sys.executable, "-c", SCRIPT],
        cwd=ROOT,
        env=os.environ | environment,
        stdout=subprocess.PIPE,
    )


def test_a_warm_start_does_not_import_numba():
    made_t = operate(gusty(60)).operation.annual_ammonia_t
    assert json.loads(start_run().communicate()[0]) == [made_t, 0, False]


def test_two_processes_at_once_compile_for_a_cpu_with_no_vector_extensions(tmp_path):
    plain = {cache.FOLDER_VARIABLE: str(tmp_path), "NUMBA_CPU_NAME": "generic"}
    runs = [start_run(**plain), start_run(**plain)]
    made_t = operate(gusty(60), {"solver": "piqp"}).operation.annual_ammonia_t
    for run in runs:
        assert json.loads(run.communicate()[0]) == [pytest.approx(made_t, rel=1e-5), 0, True]
    assert {path.suffix for path in tmp_path.iterdir()} == {".code"}


@pytest.mark.parametrize("setting", [{"NUMBA_DISABLE_JIT": "1"}, {"NUMBA_OPT": "0"}])
def test_numbas_settings_for_debugging_do_not_stop_compiling(setting, tmp_path):
    script = "from tests.design.compiling.test_compiled import call; assert call() == -30"
    environment = os.environ | setting | {cache.FOLDER_VARIABLE: str(tmp_path)}
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, env=environment, check=True)
