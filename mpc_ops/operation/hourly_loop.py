"""The compiled part of the closed loop: each hour, decide, emulate, keep accounts and record."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from design.compiling import compilable
from design.lp.expressions import Vector
from mpc_ops.operation.control.controller import Controller, decide
from mpc_ops.operation.control.planner import Outlook
from mpc_ops.operation.deliveries import deliver
from mpc_ops.operation.emulator.constants import Emulator
from mpc_ops.operation.emulator.hour import run_hour
from mpc_ops.operation.market import settle
from mpc_ops.operation.state import State

FLAGS = {
    "failed": "1 if the synthesis loop was down after a trip, and otherwise 0.",
    "infeasible_plan": "1 if the hour's plan could not hold minimum load over the whole horizon.",
    "ramp_violation": "1 if the loop's load changed faster than its ramp limits allow.",
    "solver_failure": "1 if no plan was found, so that the last load was held.",
}
"""The columns of the record that are 0 or 1, and the meaning of each."""

EVENTS = np.dtype(
    [
        *((name, float) for name in ("curtailed_mw", "heat_dumped_mw")),
        *((name, float) for name in ("undelivered_t", "ammonia_stock_t")),
        *((name, np.int8) for name in (*FLAGS, "trip_cause")),
    ],
    align=True,
)
"""What is recorded of each hour, apart from its flows and levels."""

POSITION = np.dtype(
    [
        ("now", np.int64),
        ("load_t", float),
        ("down", bool),
        ("wait_hours", np.int64),
        ("stock_t", float),
    ],
    align=True,
)
"""Where a run stands between two calls: the next hour, the loop's state and the ammonia stock."""


class Run(NamedTuple):
    """All that the compiled loop reads and writes, for one run."""

    controller: Controller
    emulator: Emulator
    available_mw: Vector
    """The power that wind and PV really deliver in each hour."""
    heat_mw: Vector
    """The heat that the solar field really delivers in each hour."""
    position: NDArray[np.void]
    """One record of `POSITION`."""
    levels: Vector
    """The present level of each store, in the order of `Levels`."""
    flow_log: Vector
    """Each flow (a row) in each hour (a column)."""
    level_log: Vector
    events: NDArray[np.void]
    """A record of `EVENTS` for each hour."""


@compilable
def run_hours(run: Run, first: int, power_mw: Vector, heat_mw: Vector) -> int:
    """Operate the plant until the forecasts end, or until a plan waits for a reference solver.

    Args:
        run: The run, which goes on from its `position`.
        first: The hour in which the first of the forecasts is issued.
        power_mw: The forecasts of available power, with a row for each hour of issue.
        heat_mw: The forecasts of solar heat, likewise.

    Returns:
        The first hour that has not been operated.
    """
    controller, emulator, position = run.controller, run.emulator, run.position[0]
    market, contract, proposal = (
        controller.planner.market,
        controller.planner.contract,
        controller.proposal,
    )
    for now in range(position["now"], first + len(power_mw)):
        state = State(run.levels, position["load_t"], position["down"], position["wait_hours"])
        ahead = Outlook(now, power_mw[now - first], heat_mw[now - first], position["stock_t"])
        decision = decide(controller, state, ahead)
        if not decision.is_made:
            break
        hour = run_hour(
            emulator, state, run.available_mw[now], run.heat_mw[now], proposal, decision.restart
        )
        position["now"], position["load_t"] = now + 1, hour.load_t
        position["down"], position["wait_hours"] = hour.down, hour.wait_hours

        events = run.events[now]
        if len(contract.due_t):
            position["stock_t"], short_t = deliver(contract, position["stock_t"], hour.load_t, now)
            events["undelivered_t"], events["ammonia_stock_t"] = short_t, position["stock_t"]
        if len(market.rows):
            bought, sold = proposal[emulator.grid_import], proposal[emulator.grid_export]
            settle(market, now, bought, sold, hour.load_t)

        for n in range(len(emulator.flows)):
            run.flow_log[n, now] = emulator.flows[n]
        for n in range(len(run.levels)):
            run.level_log[n, now] = run.levels[n]
        events["curtailed_mw"], events["heat_dumped_mw"] = hour.curtailed_mw, hour.heat_dumped_mw
        events["failed"], events["infeasible_plan"] = hour.down, decision.infeasible
        events["ramp_violation"], events["trip_cause"] = hour.ramp_violation, hour.trip_cause
        events["solver_failure"] = decision.solver_failed
    return position["now"]
