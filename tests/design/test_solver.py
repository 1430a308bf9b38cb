"""A large LP is solved in a process of its own."""

import signal
import subprocess

import pytest

from design import NoSolutionError, solver
from design.programme import Programme


@pytest.fixture(autouse=True)
def every_lp_is_large(monkeypatch):
    monkeypatch.setattr(solver, "_LARGE", 0)


def cheapest(most):
    lp = Programme()
    x, y = lp.variables("x", at_most=most), lp.variables("y", at_most=most)
    lp.require("enough", x + y >= 3)
    return lp.minimise(x + 2 * y)


def test_it_gives_the_optimum_or_says_that_there_is_none():
    assert cheapest(2.0) == pytest.approx([2, 1], abs=1e-6)
    with pytest.raises(NoSolutionError, match="PIQP stopped"):
        cheapest(1.0)


@pytest.mark.parametrize(
    ("status", "outcome"), [(-9, ChildProcessError), (-signal.SIGINT, KeyboardInterrupt)]
)
def test_its_death_is_not_taken_for_an_answer(monkeypatch, status, outcome):
    monkeypatch.setattr(subprocess, "run", lambda *_, **__: subprocess.CompletedProcess([], status))
    with pytest.raises(outcome):
        cheapest(2.0)
