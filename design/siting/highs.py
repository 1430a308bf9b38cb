"""A thin wrapper that runs HiGHS without log output and lets Ctrl-C interrupt it."""

import threading

import highspy
import numpy as np
from scipy import sparse

from design.lp.expressions import Vector


def new_solver(row_lower: Vector, row_upper: Vector) -> highspy.Highs:
    """Return a HiGHS model whose rows have the given bounds, and which has no columns yet."""
    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("threads", 1)
    none = np.empty(0, dtype=np.int32)
    solver.addRows(len(row_lower), row_lower, row_upper, 0, none, none, np.empty(0))
    return solver


def add_columns(
    solver: highspy.Highs,
    matrix: sparse.sparray,
    cost: Vector,
    lower: Vector | float = 0.0,
    upper: Vector | float = np.inf,
) -> None:
    """Add a variable for each column of `matrix`."""
    columns, zeros = sparse.csc_array(matrix), np.zeros(len(cost))
    starts, rows = columns.indptr[:-1].astype(np.int32), columns.indices.astype(np.int32)
    solver.addCols(
        len(cost), cost, zeros + lower, zeros + upper, columns.nnz, starts, rows, columns.data
    )


def run(solver: highspy.Highs) -> None:
    """Solve the model in a background thread, so that the main thread can receive Ctrl-C."""
    finished = threading.Event()

    def solve() -> None:
        try:
            solver.run()
        finally:
            finished.set()

    threading.Thread(target=solve, daemon=True).start()
    try:
        while not finished.wait(0.1):
            pass
    except KeyboardInterrupt:
        solver.setOptionValue("time_limit", 0.0)
        finished.wait(1)
        raise
