"""Run PIQP or HiGHS on an LP, in a subprocess if the solve may take long.

A solver holds Python's global interpreter lock until it ends, so a long solve would block Ctrl-C
and a worker's heartbeat. The subprocess runs this file as a script, which is why the file imports
nothing from this project.
"""

import os
import pickle
import signal
import subprocess
import sys
from pathlib import Path
from typing import Any, Literal, TypeAlias

import numpy as np
import piqp
import scipy
from numpy.typing import NDArray
from scipy import sparse

Method: TypeAlias = Literal["piqp", "refined piqp", "highs"]

INFEASIBLE = "no point meets all of the constraints"
UNBOUNDED = "the cost can fall without limit"
"""Only HiGHS gives these two answers, as PIQP also reports infeasibility when it has stalled."""

_LARGE = 100_000
"""Number of variables from which PIQP runs in a subprocess.

Sizing on one year takes about 60,000 variables, which PIQP solves in seconds.
"""
_HIGHS_SLOWDOWN = 20
_HIGHS_SECONDS = 900.0
_ANSWER = b"\0answer\0"
"""The marker before the subprocess's result, since a start-up script may print before it."""
_OUT_OF_MEMORY = (-9, 137, 0xC0000017, 0xC000012D)
"""Exit statuses that suggest lack of memory: SIGKILL, SIGKILL in a shell, and two of Windows."""


def solve(lp: dict[str, Any], method: Method) -> NDArray[np.float64] | str:
    """Solve a linear programme.

    Args:
        lp: The arrays `c`, `A`, `b`, `G`, `h_u` and `x_u`, as PIQP names them.
        method: The solver to use.

    Returns:
        The optimal variables, or a text that says why they were not found.

    Raises:
        ChildProcessError: If the solver's subprocess fails. The message gives the cause.
    """
    if len(lp["c"]) * (_HIGHS_SLOWDOWN if method == "highs" else 1) < _LARGE:
        return _solve(lp, method)
    try:
        done = subprocess.run(
            [sys.executable or "", "-P", __file__],
            input=pickle.dumps((lp, method)),
            capture_output=True,
            env=os.environ | {"PYTHONPATH": _import_path()},
        )
    except OSError as error:
        raise ChildProcessError(
            f"The solver's process could not be started with {sys.executable!r}: {error}."
        ) from error
    if done.returncode == -signal.SIGINT:
        raise KeyboardInterrupt
    if done.returncode or _ANSWER not in done.stdout:
        raise ChildProcessError(_failure_message(done.returncode, done.stderr or b""))
    return pickle.loads(done.stdout.partition(_ANSWER)[2])


def _import_path() -> str:
    """Return a PYTHONPATH with which the subprocess finds the same packages as this process.

    A host program may have changed `sys.path` since the interpreter started.
    """
    folders = [entry for entry in sys.path if isinstance(entry, str) and os.path.isabs(entry)]
    folders += [str(Path(each.__file__).parents[1]) for each in (np, scipy, piqp) if each.__file__]
    return os.pathsep.join(dict.fromkeys(folders))


def _failure_message(status: int, stderr: bytes) -> str:
    said = stderr.decode(errors="replace").strip()
    last_line = said.rpartition("\n")[2][:300].rstrip(".")
    if status in _OUT_OF_MEMORY or "MemoryError" in last_line or "bad_alloc" in last_line:
        return (
            f"The solver died with status {status}, most likely for lack of memory. "
            "Use fewer years, or set design.stretches."
        )
    if "ImportError" in said or "ModuleNotFoundError" in said:
        return (
            f"The solver's process could not import its packages: {last_line}. "
            f"Check that {sys.executable} can import numpy, scipy and piqp."
        )
    how = f"status {status}"
    if status < 0:
        how += f" ({signal.strsignal(-status)})"
    return f"The solver's process ({sys.executable}) ended with {how} and no answer" + (
        f": {last_line}." if last_line else "."
    )


def _solve(lp: dict[str, Any], method: Method) -> NDArray[np.float64] | str:
    return _highs(lp) if method == "highs" else _piqp(lp, refine=method == "refined piqp")


def _piqp(lp: dict[str, Any], *, refine: bool) -> NDArray[np.float64] | str:
    size = len(lp["c"])
    solver = piqp.SparseSolver()
    solver.settings.max_iter = 500  # An LP of four years takes about 200 iterations.
    solver.settings.iterative_refinement_always_enabled = refine
    if refine:
        solver.settings.reg_lower_limit = 1e-9
    solver.setup(P=sparse.csc_matrix((size, size)), x_l=np.zeros(size), **lp)
    status = solver.solve()
    if status == piqp.PIQP_SOLVED:
        return np.clip(solver.result.x, 0, lp["x_u"])
    if not refine and solver.result.info.primal_res < 1e-3:
        return _piqp(lp, refine=True)
    return f"PIQP stopped with status {status.name}"


def _highs(lp: dict[str, Any]) -> NDArray[np.float64] | str:
    from scipy.optimize import linprog  # It is slow to import, and seldom needed.

    bounds = np.column_stack([np.zeros(len(lp["c"])), lp["x_u"]])
    found = linprog(
        lp["c"],
        lp["G"],
        lp["h_u"],
        lp["A"],
        lp["b"],
        bounds,
        options={"time_limit": _HIGHS_SECONDS},
    )
    if found.status == 0:
        return np.clip(found.x, 0, lp["x_u"])
    # SciPy gives a model that HiGHS refuses to load the same status as an infeasible one.
    if found.status == 2 and "infeasible" in found.message:
        return INFEASIBLE
    return UNBOUNDED if found.status == 3 else f"HiGHS reported: {found.message}"


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    answer = _solve(*pickle.load(sys.stdin.buffer))
    sys.stdout.buffer.write(_ANSWER + pickle.dumps(answer))
