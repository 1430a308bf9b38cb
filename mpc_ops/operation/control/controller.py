"""The controller, which proposes each hour's flows, decides on restarts and has a fallback."""

from typing import NamedTuple

import numpy as np

from design import Plant
from design.compiling import compilable
from design.lp.expressions import Vector
from design.units.description import Role
from mpc_ops.operation.control.planner import (
    Outlook,
    Planner,
    Status,
    hours_held,
    make_plan,
    read_first_hour,
)
from mpc_ops.operation.state import State


class Controller(NamedTuple):
    """The constants and the working arrays of model predictive control for one plant."""

    planner: Planner
    restart_hold_hours: int
    """The hours for which a plan must hold minimum load before a tripped loop restarts."""
    storing: Vector
    """The flows that store all the power they can, in the order of `Flows`."""
    proposal: Vector
    """What the controller asks of each unit in the present hour, in the same order."""


class Decision(NamedTuple):
    """The status of the controller's proposal for the present hour."""

    is_made: bool
    """False if a plan is waiting for a reference solver. Decide again once that plan is solved."""
    restart: bool
    """Whether to restart a tripped loop, because the plan holds minimum load for long enough."""
    infeasible: bool
    """Whether the plan fails to hold minimum load throughout the horizon."""
    solver_failed: bool
    """Whether no solver found a plan, so that the proposal is the fallback."""


def controller_for(plant: Plant, planner: Planner) -> Controller:
    """Return the controller of a plant, given the plant's planner."""
    roles = (Role.ELECTROLYSIS, Role.CHARGE, Role.TURBINE)
    storing = [plant.ratings[f.name] if f.role in roles else 0.0 for f in plant.network.flows]
    hold_hours = min(max(plant.loop.restart_hours, 1), len(planner.hours))
    return Controller(planner, hold_hours, np.array(storing, float), np.zeros(len(storing)))


@compilable
def decide(controller: Controller, state: State, ahead: Outlook) -> Decision:
    """Plan over the horizon, and put the plan's first hour in `controller.proposal`.

    Args:
        controller: The plant's controller.
        state: The plant's state at the start of the present hour.
        ahead: The forecasts and the ammonia in stock.
    """
    planner, down_hours = controller.planner, state.wait_hours
    restart = state.down and not state.wait_hours
    infeasible = solver_failed = False
    for number in range(len(planner.plans)):
        status = make_plan(planner, number, state, ahead, down_hours)
        if status == Status.WAITING.value:
            return Decision(False, False, False, False)
        if status == Status.FAILED.value:
            _hold(controller, state)
            restart, infeasible, solver_failed = False, False, True
            break
        plan = planner.plans[number]
        held = hours_held(plan)
        infeasible |= held < len(plan)
        if not restart or held >= controller.restart_hold_hours:
            read_first_hour(planner, plan, down_hours, controller.proposal)
            break
        # That plan fed a loop that will now stay down, so plan the stores again without it.
        restart, down_hours = False, 1

    for number in range(len(planner.plans)):
        planner.statuses[number] = Status.UNTRIED.value
    return Decision(True, restart, infeasible, solver_failed)


@compilable
def _hold(controller: Controller, state: State) -> None:
    """Propose the fallback: keep the last load, and store any of the plant's spare power."""
    for position in range(len(controller.proposal)):
        controller.proposal[position] = controller.storing[position]
    controller.proposal[0] = 0.0 if np.isnan(state.load_t) else state.load_t
