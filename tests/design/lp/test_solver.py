"""What happens when a solver gives up, or when its own process fails."""

import signal
import subprocess
import sys
import venv

import piqp
import pytest
import scipy.optimize

import design
import mpc_ops
from design import NoSolutionError, Requirements, SizingProblem, Stores, best_dispatch, size_plant
from design.lp import solver
from design.lp.programme import Programme
from tests.plants import E_EL, E_HB, H2, gusty, hours, plant

MWH_PER_T = H2 * E_EL + E_HB
ONE_T_PER_H = SizingProblem(needs=Requirements(annual_ammonia_t=8424))


@pytest.fixture
def own_process(monkeypatch):
    monkeypatch.setattr(solver, "_LARGE", 0)


@pytest.fixture(params=["PIQP_MAX_ITER_REACHED", "PIQP_PRIMAL_INFEASIBLE"])
def piqp_gives_up(request, monkeypatch):
    class Stuck(piqp.SparseSolver):
        def solve(self):
            return getattr(piqp, request.param)

    monkeypatch.setattr(piqp, "SparseSolver", Stuck)
    monkeypatch.setattr(solver, "_LARGE", 10**9)


def cheapest(most, least=3.0):
    lp = Programme()
    x, y = lp.variables("x", at_most=most), lp.variables("y", at_most=most)
    lp.require("enough", x + y >= least)
    return lp.minimise(x + 2 * y)


def test_the_process_gives_the_optimum_or_says_that_there_is_none(own_process):
    assert cheapest(2.0) == pytest.approx([2, 1], abs=1e-6)
    with pytest.raises(NoSolutionError):
        cheapest(1.0)


def test_the_process_finds_the_packages_that_its_parent_found(own_process, monkeypatch, tmp_path):
    """As under a host program whose interpreter has none of them, and which extends sys.path."""
    builder = venv.EnvBuilder(symlinks=sys.platform != "win32")
    builder.create(tmp_path)
    monkeypatch.setattr(sys, "executable", builder.ensure_directories(tmp_path).env_exe)
    monkeypatch.delenv("PYTHONPATH", raising=False)
    assert cheapest(2.0) == pytest.approx([2, 1], abs=1e-6)


@pytest.mark.parametrize(
    ("fault", "says"),
    [
        ("raise ImportError('libpiqp is missing')", "could not import .*libpiqp is missing"),
        ("raise RuntimeError('wrong CPU')", "status 1 .*wrong CPU"),
        ("raise SystemExit", "no answer"),
        ("raise MemoryError", "lack of memory"),
    ],
)
def test_a_failed_process_is_given_its_true_cause(own_process, monkeypatch, tmp_path, fault, says):
    (tmp_path / "numpy.py").write_text(fault)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with pytest.raises(ChildProcessError, match=says) as failure:
        cheapest(2.0)
    assert ("lack of memory" in str(failure.value)) == ("Memory" in fault)


def test_a_missing_interpreter_is_named(own_process, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "gone"))
    with pytest.raises(ChildProcessError, match=r"could not be started .*gone"):
        cheapest(2.0)


@pytest.mark.parametrize(
    ("status", "outcome", "says"),
    [
        (-9, ChildProcessError, "lack of memory"),
        (-signal.SIGSEGV, ChildProcessError, "Segmentation fault"),
        (-signal.SIGINT, KeyboardInterrupt, None),
    ],
)
def test_a_signal_is_not_taken_for_an_answer(own_process, monkeypatch, status, outcome, says):
    monkeypatch.setattr(subprocess, "run", lambda *_, **__: subprocess.CompletedProcess([], status))
    with pytest.raises(outcome, match=says):
        cheapest(2.0)


@pytest.mark.parametrize(
    "remote",
    [
        {"grid.limit_mw": 1e7},
        {"grid.limit_mw": 1e7, "design.annual_ammonia_t": 1},
        {"design.max_capacity": dict.fromkeys(["wind_mw", "battery_mwh", "hydrogen_store_t"], 1e9)},
    ],
)
def test_a_limit_far_above_the_plants_size_changes_nothing(remote):
    small = {"weather.example": "miami", "design.stretches": 4, "design.annual_ammonia_t": 100}
    small["grid.price_usd_per_mwh"] = 50
    limited, free = (mpc_ops.design(settings=small | keys).design for keys in (remote, {}))
    assert limited.lcoa_usd_per_t == pytest.approx(free.lcoa_usd_per_t, rel=1e-6)
    # A regression pin: the same plant costs this when it is sized on every hour.
    assert limited.lcoa_usd_per_t == pytest.approx(672.7, rel=0.005)


def test_a_remote_limit_still_binds():
    assert cheapest(2e6, least=3e6) == pytest.approx([2e6, 1e6])


def test_highs_answers_when_piqp_gives_up(piqp_gives_up):
    steady = hours([0.5] * 24)
    assert size_plant(steady, ONE_T_PER_H).capacity.wind_mw == pytest.approx(MWH_PER_T / 0.5)
    assert best_dispatch(plant(), steady, Stores(0, 0)).ammonia_t.mean() == pytest.approx(85)
    with pytest.raises(NoSolutionError):
        best_dispatch(plant(), hours([0] * 24), Stores(0, 0))


def test_solvers_that_give_up_do_not_say_that_there_is_no_solution(piqp_gives_up, monkeypatch):
    out_of_time = scipy.optimize.OptimizeResult(status=1, message="Time limit reached")
    monkeypatch.setattr(scipy.optimize, "linprog", lambda *_, **__: out_of_time)
    for attempt in (
        lambda: size_plant(gusty(24), ONE_T_PER_H),
        lambda: best_dispatch(plant(), gusty(24), Stores(100, 0)),
    ):
        with pytest.raises(RuntimeError, match="PIQP stopped") as failure:
            attempt()
        assert not isinstance(failure.value, NoSolutionError)
        assert isinstance(failure.value, design.SolverError)


def test_a_plant_that_is_only_absurdly_dear_is_not_called_impossible():
    wind_mw = size_plant(hours([1e-7] * 24), ONE_T_PER_H).capacity.wind_mw
    assert wind_mw == pytest.approx(MWH_PER_T / 1e-7, rel=1e-4)
