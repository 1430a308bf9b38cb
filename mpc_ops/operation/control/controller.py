"""The controller, which proposes each hour's flows, stops and restarts the loop, or falls back."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from design import Plant
from design.compiling import compilable
from design.lp.expressions import Vector
from design.units.description import HYDROGEN, POWER, Role
from mpc_ops.config.controller_settings import ControllerSettings
from mpc_ops.operation.control.planner import (
    Outlook,
    Planner,
    Status,
    hours_held,
    make_plan,
    read_first_hour,
)
from mpc_ops.operation.control.standby import fill_in_kept
from mpc_ops.operation.outages import is_loop_out, present_rating
from mpc_ops.operation.state import NOISE, Mode, Order, State


class Controller(NamedTuple):
    """The constants and the working arrays of model predictive control for one plant."""

    planner: Planner
    restart_hold_hours: int
    """The hours for which a plan must hold minimum load before the loop restarts."""
    hydrogen_stores: NDArray[np.int64]
    """The position in `Levels` of each store of hydrogen."""
    has_standby: bool
    fuel_cell: int
    """The position in `Flows` of the fuel cell's flow."""
    grid_import: int
    import_mw: float
    """The rating of the grid connection."""
    turbine_mw: float
    turbine_efficiency: float
    plenty_mw: float
    """The power above which minimum load takes nothing that the stores could have had."""
    refills: Vector
    """For each store, in the order of `Levels`, the position in `Flows` of the flow of power that
    fills the store, and the MWh that one unit of its level takes."""
    powered_hours: NDArray[np.int64]
    """One count: the hours in a row in which an idle loop has had the power for minimum load."""
    storing: Vector
    """The flows that store all the power they can, in the order of `Flows`."""
    proposal: Vector
    """What the controller asks of each unit in the present hour, in the same order."""


class Decision(NamedTuple):
    """The status of the controller's proposal for the present hour."""

    is_made: bool
    """False if a plan is waiting for a reference solver. Decide again once that plan is solved."""
    order: int
    """The `Order` to the synthesis loop."""
    infeasible: bool
    """Whether the plan fails to hold minimum load throughout the horizon."""
    solver_failed: bool
    """Whether no solver found a plan, so that the proposal is the fallback."""
    plan: int
    """Which of the planner's plans the proposal follows, or -1 if it follows none."""


def controller_for(plant: Plant, planner: Planner, settings: ControllerSettings) -> Controller:
    """Return the controller of a plant, given the plant's planner."""
    network, roles = plant.network, (Role.ELECTROLYSIS, Role.CHARGE, Role.TURBINE)
    storing = [plant.ratings[f.name] if f.role in roles else 0.0 for f in network.flows]
    stores = [network.stores.index(store) for store in network.stores_of(HYDROGEN)]
    electrolyser = network.position(Role.ELECTROLYSIS)
    refills = [
        (
            network.position(Role.CHARGE, s) if s.carrier == POWER else electrolyser,
            network.refill_mwh(s),
        )
        for s in network.stores
    ]
    # A restart must be worth the risk of the next stop: a trip or, if that is allowed, standby.
    has_standby = plant.loop.has_standby
    hold_hours = settings.standby_hold_hours if has_standby else max(plant.loop.restart_hours, 1)
    return Controller(
        planner,
        restart_hold_hours=hold_hours,
        hydrogen_stores=np.array(stores, np.int64),
        has_standby=has_standby,
        fuel_cell=network.position(Role.FUEL_CELL),
        grid_import=network.position(Role.IMPORT),
        import_mw=float(plant.rating(Role.IMPORT)),
        turbine_mw=float(plant.rating(Role.TURBINE)),
        turbine_efficiency=float(plant.efficiency.turbine_efficiency),
        plenty_mw=_plenty_mw(plant),
        refills=np.array(refills, float),
        powered_hours=np.zeros(1, np.int64),
        storing=np.array(storing, float),
        proposal=np.zeros(len(storing)),
    )


def _plenty_mw(plant: Plant) -> float:
    efficiency, least_t = plant.efficiency, plant.loop.min_load * plant.rating(Role.SYNTHESIS)
    loop_mw = least_t * efficiency.synthesis_mwh_per_t
    making_mw = plant.rating(Role.ELECTROLYSIS)
    if plant.network.compressor_mwh_per_t:
        stored_mw = plant.capacity.compressor_t_per_h * efficiency.full_load_mwh_per_t
        making_mw = min(making_mw, least_t * efficiency.mwh_per_t_ammonia - loop_mw + stored_mw)
    storing_mw = plant.rating(Role.CHARGE) + plant.rating(Role.COMPRESSION)
    return float(loop_mw + making_mw + storing_mw)


@compilable
def decide(controller: Controller, state: State, ahead: Outlook) -> Decision:
    """Plan over the horizon, and put the plan's first hour in `controller.proposal`.

    Args:
        controller: The plant's controller.
        state: The plant's state at the start of the present hour.
        ahead: The forecasts and the ammonia in stock.
    """
    planner, order = controller.planner, Order.CARRY_ON.value
    fill_in_kept(planner.standby, ahead.now, ahead.available_mw, planner.kept)
    if is_loop_out(planner.outages, ahead.now):
        state = State(state.levels, 0.0, Mode.STOPPED.value, max(state.wait_hours, 1))
        if not planner.outages.scheduled[0, ahead.now]:
            order = Order.SHUT_DOWN.value
    down_hours = state.wait_hours
    if _may_restart(controller, state, ahead):
        order = Order.RESTART.value
    elif state.mode == Mode.STANDBY.value:
        down_hours += 1
    elif state.mode != Mode.RUNNING.value:
        down_hours = max(down_hours, 1)

    infeasible = solver_failed = False
    followed = -1
    for number in range(len(planner.plans)):
        status = make_plan(planner, number, state, ahead, down_hours)
        if status == Status.WAITING.value:
            return Decision(False, order, False, False, followed)
        if status == Status.FAILED.value:
            _hold(controller, state)
            order = Order.CARRY_ON.value if order == Order.RESTART.value else order
            infeasible, solver_failed = False, True
            break
        plan = planner.plans[number]
        held = hours_held(plan)
        infeasible |= held < len(plan)
        # A plan may have fed a loop that will not now run. The stores are then planned again.
        wanted = min(down_hours + controller.restart_hold_hours, len(plan))
        if order == Order.RESTART.value and held < wanted:
            order, down_hours = Order.CARRY_ON.value, down_hours + 1
        elif controller.has_standby and state.mode == Mode.RUNNING.value and not held:
            order, down_hours = Order.STAND_BY.value, 1
            state = State(state.levels, 0.0, Mode.STANDBY.value, 1)
        else:
            read_first_hour(planner, plan, down_hours, controller.proposal)
            followed = number
            break

    if controller.has_standby:
        _attend_to_standby(controller, state, ahead, down_hours)
    for number in range(len(planner.plans)):
        planner.statuses[number] = Status.UNTRIED.value
    return Decision(True, order, infeasible, solver_failed, followed)


@compilable
def _may_restart(controller: Controller, state: State, ahead: Outlook) -> bool:
    """Return whether to plan a restart. From standby, the order comes before the loop's wait."""
    if state.mode == Mode.RUNNING.value or (state.wait_hours and state.mode != Mode.STANDBY.value):
        return False
    standby, spare_t = controller.planner.standby, 0.0
    import_mw, supply_mw = _present_power_mw(controller, ahead)
    if import_mw >= standby.min_load_mw or supply_mw >= controller.plenty_mw:
        return True
    if controller.powered_hours[0] >= controller.restart_hold_hours:
        return True  # That power could have filled the stores, so the plan has chosen not to.
    kept = (1 - NOISE) * controller.planner.kept[0]
    for position in controller.hydrogen_stores:
        spare_t += state.levels[position] - kept * standby.most_kept[position]
    for position, wanted in enumerate(standby.in_hand):
        if wanted and state.levels[position] - kept * standby.most_kept[position] < wanted:
            return False
    return spare_t >= standby.in_hand_t


@compilable
def _present_power_mw(controller: Controller, ahead: Outlook) -> tuple[float, float]:
    """Return the power that can be bought now, and all the power that no store has to give."""
    outages = controller.planner.outages
    import_mw = present_rating(outages, controller.grid_import, controller.import_mw, ahead.now)
    from_heat_mw = min(controller.turbine_efficiency * ahead.heat_mw[0], controller.turbine_mw)
    return import_mw, import_mw + ahead.available_mw[0] + from_heat_mw


@compilable
def _attend_to_standby(
    controller: Controller, state: State, ahead: Outlook, down_hours: int
) -> None:
    """Add to the proposal what the plan cannot see: standby's power, and the energy kept for it."""
    planner, proposal, own_mw = controller.planner, controller.proposal, ahead.available_mw[0]
    import_mw, supply_mw = _present_power_mw(controller, ahead)
    if state.mode == Mode.STANDBY.value and down_hours:
        # The fuel cell comes first, as the battery keeps only what the fuel cell cannot give.
        lacking_mw = planner.standby_mw - import_mw - own_mw
        proposal[controller.fuel_cell] = max(proposal[controller.fuel_cell], lacking_mw)

    # A plan stores the plant's own spare power anyway, but has no reason to buy any for standby.
    kept = planner.kept[0]
    for store, (flow, mwh) in enumerate(controller.refills):
        short_mwh = mwh * (kept * planner.standby.most_kept[store] - state.levels[store])
        bought_mw = min(short_mwh, import_mw - proposal[controller.grid_import])
        if bought_mw > 0:
            proposal[int(flow)] += bought_mw
            proposal[controller.grid_import] += bought_mw

    is_powered = supply_mw >= planner.standby.min_load_mw
    is_idle = state.mode != Mode.RUNNING.value
    controller.powered_hours[0] = controller.powered_hours[0] + 1 if is_idle and is_powered else 0


@compilable
def _hold(controller: Controller, state: State) -> None:
    """Propose the fallback: keep the last load, and store any of the plant's spare power."""
    for position in range(len(controller.proposal)):
        controller.proposal[position] = controller.storing[position]
    controller.proposal[0] = 0.0 if np.isnan(state.load_t) else state.load_t
