"""The compiled part of the closed loop: each hour, decide, emulate, keep accounts and record."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from design.compiling import compilable
from design.lp.expressions import Vector
from mpc_ops.operation.control.controller import Controller, Decision, decide
from mpc_ops.operation.control.planner import Outlook
from mpc_ops.operation.deliveries import deliver
from mpc_ops.operation.emulator.constants import Emulator
from mpc_ops.operation.emulator.hour import Hour, run_hour
from mpc_ops.operation.market import settle
from mpc_ops.operation.outages import expected_rating, is_loop_out
from mpc_ops.operation.state import Mode, State

FLAGS = {
    "failed": "1 if the synthesis loop was down after a trip, and otherwise 0.",
    "infeasible_plan": "1 if the hour's plan could not hold minimum load over the whole horizon.",
    "ramp_violation": "1 if the loop's load changed faster than its ramp limits allow.",
    "solver_failure": "1 if no plan was found, so that the last load was held.",
}
"""The columns of the record that are 0 or 1, and the meaning of each."""

EVENTS = np.dtype(
    [
        *((name, float) for name in ("curtailed_mw", "heat_dumped_mw", "standby_mw")),
        *((name, float) for name in ("hydrogen_made_t", "stack_hours")),
        *((name, float) for name in ("undelivered_t", "ammonia_stock_t")),
        *((name, np.int8) for name in (*FLAGS, "standby", "trip_cause")),
    ],
    align=True,
)
"""What is recorded of each hour, apart from its flows and levels."""

POSITION = np.dtype(
    [
        ("now", np.int64),
        ("load_t", float),
        ("mode", np.int64),
        ("wait_hours", np.int64),
        ("stock_t", float),
        ("stack_hours", float),
        ("plan", np.int64),
    ],
    align=True,
)
"""Where a run stands between two calls: the next hour, the loop's state, the ammonia stock, the
hours that the electrolyser's stacks have run, and the `Decision.plan` of the last hour."""


class Stacks(NamedTuple):
    """How the running hours of the electrolyser's stacks are counted."""

    all_running_mw: float
    """The power above which every module runs. Below it, only as many run as are needed."""
    most_hours: float
    """The running hours at which the run stops, so that the stacks can be replaced."""


class Run(NamedTuple):
    """All that the compiled loop reads and writes, for one run."""

    controller: Controller
    emulator: Emulator
    stacks: Stacks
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
    plan_log: Vector
    """The plan that was followed in each hour of the present chunk. Empty unless plans are kept."""
    parameter_log: Vector
    """The parameters that each of those plans was made with."""


@compilable
def run_hours(run: Run, first: int, power_mw: Vector, heat_mw: Vector) -> int:
    """Operate the plant until the forecasts end, the stacks are spent, or a plan waits for Python.

    Args:
        run: The run, which goes on from its `position`.
        first: The hour in which the first of the forecasts is issued.
        power_mw: The forecasts of available power, with a row for each hour of issue.
        heat_mw: The forecasts of solar heat, likewise.

    Returns:
        The first hour that has not been operated.
    """
    position, planner, last = run.position[0], run.controller.planner, first + len(power_mw)
    # Plans are copied out here, between single hours. Within `_run_until`, even a copy that is
    # never made slows the machine code of every run by a twentieth.
    while position["now"] < last:
        end = position["now"] + 1 if len(run.plan_log) else last
        _run_until(run, end, first, power_mw, heat_mw)
        if position["now"] < end:
            break
        if len(run.plan_log) and position["plan"] >= 0:
            _copy(planner.plans[position["plan"]], run.plan_log[end - 1 - first])
            _copy(planner.hours, run.parameter_log[end - 1 - first])
        if position["stack_hours"] >= run.stacks.most_hours:
            break
    return position["now"]


@compilable
def _run_until(run: Run, end: int, first: int, power_mw: Vector, heat_mw: Vector) -> None:
    """Operate the plant as `run_hours` describes, but stop before the hour `end`."""
    controller, emulator, position = run.controller, run.emulator, run.position[0]
    outages = controller.planner.outages
    for now in range(position["now"], end):
        state = State(run.levels, position["load_t"], position["mode"], position["wait_hours"])
        ahead = Outlook(now, power_mw[now - first], heat_mw[now - first], position["stock_t"])
        decision = decide(controller, state, ahead)
        if not decision.is_made:
            break
        for n, flow in enumerate(outages.positions):
            emulator.ratings[flow] = expected_rating(outages, n, now, 0)
        available_mw, proposal = run.available_mw[now], controller.proposal
        hour = run_hour(emulator, state, available_mw, run.heat_mw[now], proposal, decision.order)
        position["now"], position["load_t"] = now + 1, hour.load_t
        position["mode"], position["wait_hours"] = hour.mode, hour.wait_hours
        position["plan"] = decision.plan
        _keep_accounts(run, now, hour.load_t)
        _record(run, now, decision, hour)
        if position["stack_hours"] >= run.stacks.most_hours:
            break


@compilable
def _copy(source: Vector, target: Vector) -> None:
    for row in range(source.shape[0]):
        for column in range(source.shape[1]):
            target[row, column] = source[row, column]


@compilable
def _keep_accounts(run: Run, now: int, made_t: float) -> None:
    """Count an hour's deliveries, its bill for power, and the time that the stacks ran."""
    emulator, proposal, planner = run.emulator, run.controller.proposal, run.controller.planner
    position, events = run.position[0], run.events[now]
    if len(planner.contract.due_t):
        position["stock_t"], short_t = deliver(planner.contract, position["stock_t"], made_t, now)
        events["undelivered_t"], events["ammonia_stock_t"] = short_t, position["stock_t"]
    if len(planner.market.rows):
        bought, sold = proposal[emulator.grid_import], proposal[emulator.grid_export]
        settle(planner.market, now, bought, sold, made_t)
    power_mw = emulator.flows[emulator.electrolyser]
    if power_mw > 0:
        in_service = emulator.ratings[emulator.electrolyser] / emulator.rated.electrolyser_mw
        running = min(power_mw / run.stacks.all_running_mw, in_service)
        events["stack_hours"], position["stack_hours"] = running, position["stack_hours"] + running


@compilable
def _record(run: Run, now: int, decision: Decision, hour: Hour) -> None:
    for n in range(len(run.emulator.flows)):
        run.flow_log[n, now] = run.emulator.flows[n]
    for n in range(len(run.levels)):
        run.level_log[n, now] = run.levels[n]
    events, is_out = run.events[now], is_loop_out(run.controller.planner.outages, now)
    events["curtailed_mw"], events["heat_dumped_mw"] = hour.curtailed_mw, hour.heat_dumped_mw
    events["standby_mw"], events["hydrogen_made_t"] = hour.standby_mw, hour.hydrogen_made_t
    events["failed"] = hour.mode == Mode.TRIPPED.value and not is_out
    events["standby"] = hour.mode == Mode.STANDBY.value
    events["infeasible_plan"], events["solver_failure"] = (
        decision.infeasible,
        decision.solver_failed,
    )
    events["ramp_violation"], events["trip_cause"] = hour.ramp_violation, hour.trip_cause
