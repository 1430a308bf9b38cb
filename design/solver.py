"""PIQP on an LP: here or, if it is large, in a process of its own.

PIQP holds Python's lock until it ends, so minutes of it would keep out Ctrl-C and a worker's
heartbeat. That process runs this file alone, which is why it imports nothing of ours.
"""

import pickle
import signal
import subprocess
import sys
from typing import Any

import numpy as np
import piqp
from numpy.typing import NDArray
from scipy import sparse

_LARGE = 100_000
"""Variables. A design year has about 60,000, and takes seconds."""


def solve(lp: dict[str, Any], *, refine: bool) -> NDArray[np.float64] | str:
    """The optimum of `lp`, which has PIQP's c, A, b, G, h_u and x_u; or why it was not found."""
    if len(lp["c"]) < _LARGE:
        return _solve(lp, refine)
    command = [sys.executable, "-P", __file__]
    done = subprocess.run(command, input=pickle.dumps((lp, refine)), capture_output=True)
    if done.returncode == -signal.SIGINT:
        raise KeyboardInterrupt
    if done.returncode:
        raise ChildProcessError(
            f"The solver died with status {done.returncode}, most likely for lack of memory. "
            "Use fewer years, or set design.stretches."
        )
    return pickle.loads(done.stdout)


def _solve(lp: dict[str, Any], refine: bool) -> NDArray[np.float64] | str:
    size = len(lp["c"])
    solver = piqp.SparseSolver()
    solver.settings.max_iter = 500  # four years take about 200
    solver.settings.iterative_refinement_always_enabled = refine
    if refine:
        solver.settings.reg_lower_limit = 1e-9
    solver.setup(P=sparse.csc_matrix((size, size)), x_l=np.zeros(size), **lp)
    status = solver.solve()
    if status == piqp.PIQP_SOLVED:
        return np.clip(solver.result.x, 0, lp["x_u"])
    if not refine and solver.result.info.primal_res < 1e-3:
        return _solve(lp, refine=True)
    return f"PIQP stopped with status {status.name}"


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    pickle.dump(_solve(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
