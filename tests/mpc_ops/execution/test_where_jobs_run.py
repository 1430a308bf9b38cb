"""Which jobs are done in the command's own process, on a clock that the jobs themselves advance."""

import signal
from types import SimpleNamespace

import pytest

import mpc_ops
from mpc_ops.execution import dispatch, workers
from mpc_ops.execution.run_times import Effort, design_effort, operation_effort
from tests.plants import gusty


class Machine:
    """A machine whose jobs take stated times, and whose cluster only counts its workers."""

    def __init__(self, monkeypatch):
        self.now_s, self.cores, self.started = 0.0, 2, []
        monkeypatch.setattr(workers, "time", SimpleNamespace(perf_counter=lambda: self.now_s))
        monkeypatch.setattr(workers, "os", SimpleNamespace(cpu_count=lambda: 64))
        monkeypatch.setattr(workers, "_usable_cores", lambda: self.cores)
        monkeypatch.setattr(workers, "work", self._work)
        monkeypatch.setattr("mpc_ops.execution.cluster.local_client", self._client)
        monkeypatch.setattr(dispatch, "outcomes_on", self._outcomes_on)

    def _work(self, seconds):
        self.now_s += seconds
        return {"status": "ok", "place": "h"}

    def _client(self, count):
        self.started.append(count)
        return workers.ExitStack()

    def _outcomes_on(self, client, checked, queue, feed):
        while queue:
            yield queue.pop(), {"place": "w"}


@pytest.fixture
def machine(monkeypatch):
    return Machine(monkeypatch)


def places(pool, guess_s, times_s):
    """A letter for each job in turn: "h" if it was done here, and "w" if on a worker."""
    queue = [
        SimpleNamespace(effort=Effort("operate", guess_s), message=lambda s=s: s) for s in times_s
    ]
    return "".join(outcome["place"] for _, outcome in pool.outcomes(queue, len(queue)))


@pytest.mark.parametrize(
    ("guess_s", "times_s", "expected"),
    [
        pytest.param(0.5, [0.5] * 8, "hhhhhhhh", id="short work"),
        pytest.param(0.5, [19] + [0.5] * 7, "hhhhhhhh", id="the first job compiles"),
        pytest.param(0.5, [0.5] * 30, "h" + "w" * 29, id="many short jobs"),
        pytest.param(100, [100] * 2, "ww", id="long jobs do not wait for one to be timed"),
        pytest.param(100, [100], "h", id="one job cannot be shared"),
        pytest.param(0.5, [5] * 6, "hhwwww", id="a slow machine"),
        pytest.param(0.5, [60] * 4, "hwww", id="a first job too long for compiling to explain"),
    ],
)
def test_workers_start_only_if_they_save_time(machine, guess_s, times_s, expected):
    with workers.Workers(None, None) as pool:
        assert places(pool, guess_s, times_s) == expected
    assert machine.started == [2] * ("w" in expected)


@pytest.mark.parametrize(
    ("jobs", "cores", "started"), [(1, 8, []), (3, 8, [3]), (8, 2, [2]), (8, 1, []), (None, 8, [5])]
)
def test_no_more_workers_start_than_are_allowed_or_of_use(machine, jobs, cores, started):
    machine.cores = cores
    with workers.Workers(jobs, None) as pool:
        assert places(pool, 100, [100] * 5) == ("w" if started else "h") * 5
    assert machine.started == started


def test_the_short_stages_of_a_long_search_add_up_to_workers_that_then_stay(machine):
    with workers.Workers(None, None) as pool:
        stages = [places(pool, 0.5, [0.5] * count) for count in (6, 6, 6, 1)]
    assert (stages, machine.started) == (["hhhhhh", "hhhhhh", "wwwwww", "w"], [2])


def test_the_first_guess_allows_for_the_solver_the_horizon_and_the_years():
    def guess_s(years=1, **keys):
        settings = {f"operation.{key}": value for key, value in ({"solver": "piqp"} | keys).items()}
        return operation_effort(mpc_ops.load_scenario(settings=settings), years * 8760).guess_s

    assert guess_s(solver="ipopt") > 10 * guess_s()
    assert guess_s(horizon_hours=96) == pytest.approx(4 * guess_s(), rel=0.1)
    assert guess_s(years=10) == pytest.approx(10 * guess_s(), rel=0.1)
    assert guess_s(perfect_foresight=True) > guess_s()

    every_hour, some = (mpc_ops.load_scenario(settings=s) for s in ([], ["design.stretches=26"]))
    whole, reduced = (design_effort("size", each, 87_600).guess_s for each in (every_hour, some))
    assert whole == pytest.approx(20 * reduced, rel=0.01)


def test_ctrl_c_stops_a_sweep_even_if_a_library_turns_it_into_an_error(ctrl_c, monkeypatch):
    def interrupted(message):
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:
            raise RuntimeError("Error in a compiled library") from None

    monkeypatch.setattr(workers, "work", interrupted)
    with pytest.raises(KeyboardInterrupt):
        mpc_ops.sweep(weather=gusty(9), vary={"operation.horizon_hours": [1, 2]})
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
