"""Solving the MPC problem for one hour, from the plant's state and a forecast.

The problem is for the plant scaled to a loop of 1 t/h, so that its variables are near 1. The
hourly functions are compiled. `planner_setup` prepares what they work on.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from design.compiling import compilable
from design.lp.expressions import Vector
from mpc_ops.operation.control.staged.interior_point import Workspace, solve
from mpc_ops.operation.control.standby import Standby
from mpc_ops.operation.control.valuation import dip_price
from mpc_ops.operation.deliveries import Contract
from mpc_ops.operation.market import Market, expect_prices
from mpc_ops.operation.outages import FlowOutages, expected_rating
from mpc_ops.operation.state import NOISE, Flows, Levels, Mode, State

SHORTFALL, MARGIN, FIRST_FLOW = 0, 1, 2
"""The columns of a plan: the shortfall from minimum load, the load above it, and then the flows.
After those come the levels at the end of the hour, of the stores among `Planner.states`."""


class Status(IntEnum):
    """How far one of the present hour's plans has come."""

    UNTRIED = 0
    WAITING = 1
    """The parameters are filled in, for Python to solve with a reference solver."""
    SOLVED = 2
    FAILED = 3


class Columns(NamedTuple):
    """The position of each of the model's time-varying parameters, or -1 if the model lacks it."""

    available_mw: int
    heat_mw: int
    min_load_t: int
    max_ramp_t: int
    excess_fall_price: int
    buying_price: int
    selling_price: int
    waste_price: int
    due_t: int
    room_t: int


class Reserves(NamedTuple):
    """The fields of every `Reserve`, with a row for each reserve."""

    level: Vector
    price: Vector
    market_mwh: Vector
    is_priced: NDArray[np.bool_]
    columns: NDArray[np.int64]
    """The positions of the parameters for the reserve's level and for its price."""
    most_kept: Vector
    """The most that the reserve's stores keep for standby, which counts toward the reserve."""


class Planner(NamedTuple):
    """The constants and the working arrays of one plant's MPC problem."""

    scale: float
    """The loop's capacity, in t/h."""
    min_load: float
    columns: Columns
    defaults: Vector
    """The parameters of a running loop, with a row for each hour of the horizon."""
    reserves: Reserves
    market: Market
    contract: Contract
    outages: FlowOutages
    outage_columns: NDArray[np.int64]
    """For each flow in `outages`, the position of the parameter that limits the flow."""
    standby_mw: float
    standby: Standby
    full: Vector
    """What each store can hold, in the order of `Levels`."""
    kept: Vector
    """The share of the most that is kept for standby, in each hour of the present horizon."""
    keeping_columns: NDArray[np.int64]
    """For each store, the positions of the parameters for its room above what it keeps, and for
    what it releases of that. Both are -1 if it keeps nothing."""
    states: NDArray[np.int64]
    """For each of the model's states, its position among the stores' levels, followed by the load
    above minimum and the ammonia in stock."""
    flows: NDArray[np.int64]
    """For each flow in a plan, its position in `Flows`."""
    start: Vector
    """The model's state at the start of the horizon."""
    hours: Vector
    """The present parameters, laid out as `defaults`."""
    plans: Vector
    """The present hour's plans, each with a row for each hour of the horizon."""
    statuses: NDArray[np.int64]
    """The `Status` of each of those plans."""
    solver: Workspace


class Outlook(NamedTuple):
    """The information that a plan is based on, apart from the plant's state."""

    now: int
    """The present hour's position in the run, counted from 0."""
    available_mw: Vector
    """The forecast of available power in each hour of the horizon, in MW."""
    heat_mw: Vector
    """The forecast of solar heat in each hour of the horizon, in MW."""
    stock_t: float
    """The ammonia in stock for a delivery contract, in t."""


@compilable
def make_plan(planner: Planner, number: int, state: State, ahead: Outlook, down_hours: int) -> int:
    """Solve one of the present hour's plans unless that was tried, and return its `Status`.

    Args:
        planner: The MPC problem.
        number: Which of `planner.plans` to solve.
        state: The plant's state at the start of the present hour.
        ahead: The forecasts and the ammonia in stock.
        down_hours: The hours for which a loop that is not running must stay so.
    """
    if planner.statuses[number] == Status.UNTRIED.value:
        _fill_in_outlook(planner, ahead)
        _fill_in_levels(planner, state.levels)
        _fill_in_outages(planner, ahead.now)
        _fill_in_state(planner, state, ahead.stock_t, down_hours)
        is_solved = planner.solver.stages > 0 and solve(
            planner.solver, ahead.now, planner.start, planner.hours, planner.plans[number]
        )
        planner.statuses[number] = Status.SOLVED.value if is_solved else Status.WAITING.value
    return planner.statuses[number]


@compilable
def hours_held(plan: Vector) -> int:
    """Return the hours until a plan falls below minimum load, or its length if it never does."""
    for hour in range(len(plan)):
        if plan[hour, SHORTFALL] > NOISE:
            return hour
    return len(plan)


@compilable
def read_first_hour(planner: Planner, plan: Vector, down_hours: int, flows: Vector) -> None:
    """Fill in `flows` with the first hour of a plan, at the plant's real size."""
    for position in range(len(flows)):
        flows[position] = 0.0
    min_load = 0.0 if down_hours else planner.min_load
    flows[0] = planner.scale * (min_load - plan[0, SHORTFALL] + plan[0, MARGIN])
    for n in range(len(planner.flows)):
        flows[planner.flows[n]] = planner.scale * plan[0, FIRST_FLOW + n]


def read_whole_plans(planner: Planner, plans: Vector, parameters: Vector) -> dict[str, Vector]:
    """Return each flow and level of some plans by name, at the plant's real size.

    Args:
        planner: The MPC problem.
        plans: Some plans, each laid out as one of `planner.plans`.
        parameters: What `planner.hours` held when each of those plans was made.

    Returns:
        Arrays with a row for each plan and a column for each hour ahead. A level is counted from
        the store's floor, and includes what is kept for standby.
    """
    stores = [store for store in planner.states if store < len(Levels._fields)]
    names = [*(Flows._fields[n] for n in planner.flows), *(Levels._fields[n] for n in stores)]
    least = parameters[..., planner.columns.min_load_t]
    found = {Flows._fields[0]: least - plans[..., SHORTFALL] + plans[..., MARGIN]}
    found |= {name: plans[..., FIRST_FLOW + n] for n, name in enumerate(names)}
    for store in stores:
        if (room_at := planner.keeping_columns[store, 0]) >= 0:
            hidden = planner.full[store] / planner.scale - parameters[..., room_at]
            found[Levels._fields[store]] = found[Levels._fields[store]] + hidden
    return {name: planner.scale * values for name, values in found.items()}


@compilable
def _fill_in_outlook(planner: Planner, ahead: Outlook) -> None:
    hours, at, per_t, now = planner.hours, planner.columns, 1 / planner.scale, ahead.now
    reserves, contract = planner.reserves, planner.contract
    for lead in range(len(hours)):
        for column in range(hours.shape[1]):
            hours[lead, column] = planner.defaults[lead, column]
        hours[lead, at.available_mw] = ahead.available_mw[lead] * per_t
        if at.heat_mw >= 0:
            hours[lead, at.heat_mw] = ahead.heat_mw[lead] * per_t
        for n in range(len(reserves.level)):
            if reserves.is_priced[n, lead]:
                hidden = planner.kept[lead] * reserves.most_kept[n]
                level = max(reserves.level[n, now + lead] - hidden, 0.0)
                hours[lead, reserves.columns[n, 0]] = level * per_t
        if at.due_t >= 0:
            aim_t = contract.aim_t[now + lead] if lead == len(hours) - 1 else 0.0
            hours[lead, at.due_t] = (contract.due_t[now + lead] + aim_t) * per_t
            hours[lead, at.room_t] = contract.room_t[now + lead] * per_t
    if at.buying_price >= 0:
        _fill_in_prices(hours, at, planner.market, reserves, now)


@compilable
def _fill_in_prices(
    hours: Vector, at: Columns, market: Market, reserves: Reserves, now: int
) -> None:
    expect_prices(market, now, hours[:, at.buying_price], hours[:, at.selling_price])
    highest = lowest = 0.0
    for lead in range(len(hours)):
        buying = hours[lead, at.buying_price]
        hours[lead, at.waste_price] = max(-buying, 0.0)
        highest, lowest = max(highest, buying), min(lowest, buying)
    # Drawing on a store can avoid buying at the highest price, and make room to buy at the lowest.
    for n in range(len(reserves.level)):
        for lead in range(len(hours)):
            if reserves.is_priced[n, lead]:
                hours[lead, reserves.columns[n, 1]] = dip_price(
                    reserves.price[n, lead], reserves.market_mwh[n, lead], highest - lowest
                )


@compilable
def _fill_in_outages(planner: Planner, now: int) -> None:
    hours, at, outages = planner.hours, planner.columns, planner.outages
    for n in range(len(outages.positions)):
        for lead in range(len(hours)):
            rating = expected_rating(outages, n, now, lead)
            hours[lead, planner.outage_columns[n]] = rating / planner.scale
            if outages.positions[n] == 0 and not rating:
                hours[lead, at.min_load_t] = 0.0
                hours[min(lead + 1, len(hours) - 1), at.max_ramp_t] = 0.0  # for the restart


@compilable
def _fill_in_levels(planner: Planner, levels: Vector) -> None:
    """Fill in each store's level and room above what it keeps for standby, and what it releases."""
    hours, kept, scale = planner.hours, planner.kept, planner.scale
    for n, store in enumerate(planner.states):
        if store >= len(levels):
            continue
        most, full = planner.standby.most_kept[store], planner.full[store]
        level = min(levels[store], full)
        hidden = min(kept[0] * most, level)
        planner.start[n] = (level - hidden) / scale
        room_at, released_at = planner.keeping_columns[store, 0], planner.keeping_columns[store, 1]
        for lead in range(len(hours) if room_at >= 0 else 0):
            before, hidden = hidden, min(kept[lead] * most, hidden)
            hours[lead, room_at] = (full - hidden) / scale
            hours[lead, released_at] = (before - hidden) / scale


@compilable
def _fill_in_state(planner: Planner, state: State, stock_t: float, down_hours: int) -> None:
    hours, at, scale = planner.hours, planner.columns, planner.scale
    margin = 1 - planner.min_load
    if np.isnan(state.load_t):
        # Any load is allowed at the start: begin at full load, with the fall from it free.
        hours[0, at.excess_fall_price] = 0.0
    else:
        margin = min(max(state.load_t / scale - planner.min_load, 0.0), margin)
    if state.mode != Mode.RUNNING.value:
        for lead in range(min(down_hours + 1, len(hours))):
            hours[lead, at.max_ramp_t] = 0.0  # The loop restarts at minimum load.
            if lead < down_hours:
                hours[lead, at.min_load_t] = 0.0
            if lead < down_hours and state.mode == Mode.STANDBY.value:
                # Standby takes the plant's own power first, and then what is hidden in the stores.
                spare = hours[lead, at.available_mw] - planner.standby_mw / scale
                hours[lead, at.available_mw] = max(spare, 0.0)

    for n in range(len(planner.states)):
        position, stores = planner.states[n], len(state.levels)
        if position >= stores:
            planner.start[n] = margin if position == stores else stock_t / scale
