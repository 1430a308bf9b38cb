"""Preparing the compiled solver for one controller: its machine code and its memory."""

import ctypes
import math
from functools import cache
from pathlib import Path

import numpy as np

from design.compiling.arrays import aligned_zeros
from design.compiling.machine_code import machine_code
from mpc_ops.operation.control.staged.interior_point import Workspace
from mpc_ops.operation.control.staged.layout import (
    ARGUMENTS,
    IS_LIVE,
    LANES,
    PARAMETERS,
    RESULTS,
    Pass,
)
from mpc_ops.operation.control.staged.pattern import split
from mpc_ops.operation.control.staged.stage import Stage


def workspace_for(stage: Stage, stages: int) -> Workspace:
    """Return a workspace for QPs of so many stages, compiling the passes if they are not cached."""
    pattern, numbers = split(stage)

    def write_ir() -> str:
        from mpc_ops.operation.control.staged.passes import passes_ir  # A warm start needs no IR.

        return passes_ir(pattern)

    code = machine_code(f"{_source()}\n{pattern!r}", write_ir)
    fields = ctypes.CFUNCTYPE(ctypes.c_int64)(code.address("field_count"))()
    (rows, size), blocks = stage.G.shape, math.ceil(stages / LANES)
    variables_at = PARAMETERS + stage.H.shape[1]

    records, hours = (
        aligned_zeros(blocks, fields, LANES),
        np.arange(blocks * LANES).reshape(-1, LANES),
    )
    records[:, IS_LIVE] = hours < stages
    records[:, variables_at - 2], records[:, variables_at - 1] = hours == stages - 1, 1.0
    registers = aligned_zeros(ARGUMENTS + RESULTS + len(numbers), LANES)
    registers[ARGUMENTS + RESULTS :] = numbers[:, None]
    return Workspace(
        stages=stages,
        states=stage.states,
        rows=rows,
        variables_at=variables_at,
        duals_at=variables_at + size,
        outputs_at=variables_at + size + rows,
        addresses=np.array([code.address(each.name) for each in Pass], np.int64),
        records=records,
        registers=registers,
        kept=aligned_zeros(blocks, size + rows, LANES),
        kept_hour=np.full(1, -1, np.int64),
    )


def no_workspace() -> Workspace:
    """Return a workspace that solves nothing. It has the usual types, so it needs no new code."""
    none, records = np.zeros(1, np.int64), np.zeros((0, 0, LANES))
    return Workspace(0, 0, 0, 0, 0, 0, none, records, np.zeros((0, LANES)), records, none)


@cache
def _source() -> str:
    """Return the source of the files that write the passes, which identifies the passes' code."""
    names = ("elimination", "layout", "loops", "passes", "schedule", "symbols")
    return "".join(Path(__file__).with_name(f"{name}.py").read_text("utf-8") for name in names)
