"""One hour of the plant: its limits, whether the loop runs, each flow, and the stores' levels."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from design.compiling import compilable
from design.lp.expressions import Vector
from design.units.description import Role
from design.units.network import balance, cancel_opposites, level_after
from mpc_ops.operation.emulator.constants import Emulator, LoopConstants
from mpc_ops.operation.emulator.order_of_merit import (
    RoleTotals,
    most_ammonia,
    route_hydrogen,
    serve,
    within,
)
from mpc_ops.operation.state import State


class TripCause(IntEnum):
    """What kept the synthesis loop below its minimum load."""

    NONE = 0
    BACK_UP = 1
    BATTERY = 2
    HYDROGEN = 3
    HYDROGEN_RATE = 4
    HEAT = 5


TRIP_CAUSES = {
    TripCause.BACK_UP: "too little back-up power",
    TripCause.BATTERY: "battery ran out",
    TripCause.HYDROGEN: "hydrogen ran out",
    TripCause.HYDROGEN_RATE: "hydrogen could not be drawn fast enough",
    TripCause.HEAT: "heat ran out",
}
"""The words for each cause in the trip log."""


class Hour(NamedTuple):
    """What happened in one hour, apart from the flows and the levels."""

    curtailed_mw: float
    heat_dumped_mw: float
    load_t: float
    down: bool
    wait_hours: int
    """As in `State`, for the end of the hour."""
    ramp_violation: bool
    trip_cause: int
    """The `TripCause`, which is NONE in every hour but the first of a trip."""


@compilable
def run_hour(
    plant: Emulator,
    state: State,
    available_mw: float,
    heat_mw: float,
    proposal: Vector,
    restart: bool,
) -> Hour:
    """Carry out as much of a proposal as the plant and the true weather allow.

    The hour's flows are left in `plant.flows`, and `state.levels` moves on to the hour's end.

    Args:
        plant: The plant's constants and working arrays.
        state: The plant at the start of the hour.
        available_mw: The power that wind and PV can deliver in this hour.
        heat_mw: The heat that the solar field can deliver in this hour.
        proposal: What the controller asks of each unit. Any value is safe, even NaN.
        restart: Whether to restart a loop that is down. It restarts only once it has waited.
    """
    loop, conversion, buffer = plant.loop, plant.conversion, plant.hydrogen_buffer
    flows, scratch = plant.flows, plant.scratch
    proposed, asked_flows, flow_limits, by_role = scratch[0], scratch[1], scratch[2], scratch[3]
    for n in range(len(flows)):
        proposed[n] = asked_flows[n] = within(proposal[n], plant.ratings[n])
    _limit_flows(plant, state, heat_mw, flow_limits)
    cancel_opposites(asked_flows, plant.opposites)
    for n in range(len(flows)):
        asked_flows[n] = within(asked_flows[n], flow_limits[n])
    asked = _totals(plant.roles, asked_flows, by_role)
    limits = _totals(plant.roles, flow_limits, by_role)

    buffer_t = state.levels[buffer.position]
    hydrogen_t = buffer_t + limits.withdrawal_t
    room_t = buffer.full - buffer_t + limits.injection_t

    # To the rest of the plant, the turbine is more wind and sun. It gives as much as was proposed
    # or, if the loop would trip on that, all that it can.
    may_run = not state.down or (restart and not state.wait_hours)
    turbine_mw = asked.turbine_mw
    most_t = most_ammonia(conversion, available_mw + turbine_mw, hydrogen_t, limits)
    running = may_run and most_t >= loop.min_t - loop.noise_t
    if may_run and not running and turbine_mw < limits.turbine_mw:
        most_t = most_ammonia(conversion, available_mw + limits.turbine_mw, hydrogen_t, limits)
        running = most_t >= loop.min_t - loop.noise_t
        if running or not state.down:
            turbine_mw = limits.turbine_mw
    supply_mw = available_mw + turbine_mw

    load_t = 0.0
    if running:  # back-up that was not proposed is drawn only to hold minimum load
        wanted_t = min(asked.ammonia_t, most_ammonia(conversion, supply_mw, hydrogen_t, asked))
        load_t = max(wanted_t, min(loop.min_t, most_t))
    served = serve(conversion, load_t, supply_mw, hydrogen_t, room_t, asked, limits)
    for role in range(len(served)):
        by_role[role] = served[role]
    _share_out(plant, by_role, asked_flows, flow_limits, asked, limits)
    if limits.injection_t or limits.withdrawal_t:
        buffer_t += balance(plant.hydrogen_stored_terms, flows)
        injection_t, withdrawal_t = route_hydrogen(buffer_t, buffer.full, asked, limits)
        by_role[Role.INJECTION.value], by_role[Role.WITHDRAWAL.value] = injection_t, withdrawal_t
        _share_out(plant, by_role, asked_flows, flow_limits, asked, limits)
    curtailed_mw = _cut_unused_supply(plant, flows, proposed, available_mw, turbine_mw)

    dumped_mw = _update_levels(plant, state.levels, heat_mw)
    tripped = not running and not state.down
    wait_hours = loop.restart_hours if tripped else state.wait_hours
    cause = TripCause.NONE
    if tripped:
        cause = _trip_cause(plant, available_mw, hydrogen_t, flow_limits, limits)
    return Hour(
        curtailed_mw,
        dumped_mw,
        load_t,
        not running,
        max(wait_hours - 1, 0),
        running and _is_too_fast(loop, state, load_t),
        cause.value,
    )


@compilable
def _limit_flows(plant: Emulator, state: State, heat_mw: float, limits: Vector) -> None:
    """Fill in the most that each flow can be in this hour, given the load and the levels."""
    loop = plant.loop
    for n in range(len(plant.ratings)):
        limits[n] = plant.ratings[n]
    if state.down:
        limits[0] = loop.min_t
    elif loop.enforce_ramps and not np.isnan(state.load_t):
        limits[0] = min(limits[0], state.load_t + _ramp_limit(loop, loop.rise_t, state.load_t))

    for store in plant.store_flows:
        kept = max(level_after(state.levels[store.position], 0.0, store.loss_per_hour, 1.0)[0], 0.0)
        limits[store.into] = within((store.full - kept) / store.added, limits[store.into])
        limits[store.out_of] = min(kept / store.taken, limits[store.out_of])

    if limits[plant.turbine]:
        heat = plant.heat_buffer
        most_heat_mw = heat_mw + state.levels[heat.position] * heat.efficiency
        most_mw = most_heat_mw * plant.conversion.turbine_efficiency
        limits[plant.turbine] = min(most_mw, limits[plant.turbine])


@compilable
def _totals(roles: NDArray[np.int64], flows: Vector, sums: Vector) -> RoleTotals:
    """Add up the flows in each role. `sums` is an array to do that in."""
    for role in range(len(sums)):
        sums[role] = 0.0
    for position, role in roles:
        sums[role] += flows[position]
    return RoleTotals(
        sums[0],
        sums[1],
        sums[2],
        sums[3],
        sums[4],
        sums[5],
        sums[6],
        sums[7],
        sums[8],
        sums[9],
        sums[10],
    )


@compilable
def _share_out(
    plant: Emulator,
    served: Vector,
    asked_flows: Vector,
    flow_limits: Vector,
    asked: RoleTotals,
    limits: RoleTotals,
) -> None:
    """Share each role's total in `served` among its flows, in `plant.flows`.

    If the total is less than was proposed, every flow is cut by the same share. If it is more, the
    flows share the excess in proportion to the room that each has left.
    """
    flows = plant.flows
    for position, role in plant.roles:
        total, own = served[role], asked_flows[position]
        if flow_limits[position] == limits[role]:  # no other flow can take this role
            flows[position] = total
        elif total < asked[role]:
            flows[position] = own * total / asked[role]
        elif asked[role] < limits[role]:
            share = (total - asked[role]) / (limits[role] - asked[role])
            flows[position] = own + share * (flow_limits[position] - own)
        else:
            flows[position] = own


@compilable
def _cut_unused_supply(
    plant: Emulator,
    flows: Vector,
    proposed: Vector,
    available_mw: float,
    turbine_mw: float,
) -> float:
    """Cut the import and the turbine by what they would only add to curtailment, in `flows`.

    Bought power displaces the plant's own only as far as the controller proposed, which it does at
    a negative price. Returns the power that is still curtailed, in MW.
    """
    supply_mw = available_mw + turbine_mw
    surplus_mw = balance(plant.power_terms, flows, supply_mw)
    if flows[plant.grid_import]:
        meant_mw = balance(plant.power_terms, proposed, supply_mw - proposed[plant.turbine])
        needless_mw = within(surplus_mw - within(meant_mw, supply_mw), flows[plant.grid_import])
        flows[plant.grid_import] -= needless_mw
        surplus_mw -= needless_mw
    unused_mw = within(surplus_mw, turbine_mw)
    flows[plant.turbine] = turbine_mw - unused_mw
    return max(surplus_mw - unused_mw, 0.0)


@compilable
def _update_levels(plant: Emulator, levels: Vector, heat_mw: float) -> float:
    """Move the levels on to the end of the hour, and return the heat that found no room, in MW."""
    dumped_mw = 0.0
    for n, store in enumerate(plant.stores):
        inflow = balance(plant.inflow_terms[n], plant.flows, heat_mw if store.takes_heat else 0.0)
        level = min(
            level_after(levels[store.position], inflow, store.loss_per_hour, store.efficiency)
        )
        levels[store.position] = within(level, store.full)
        if store.takes_heat:
            dumped_mw = max(level - store.full, 0.0) / store.efficiency
    return dumped_mw


@compilable
def _ramp_limit(loop: LoopConstants, absolute_t: float, load_t: float) -> float:
    """Return the tighter of an absolute ramp limit and the relative limit at this load."""
    return min(absolute_t, loop.relative_ramp * load_t) if loop.relative_ramp else absolute_t


@compilable
def _is_too_fast(loop: LoopConstants, state: State, load_t: float) -> bool:
    if state.down or np.isnan(state.load_t):
        return False
    rise_t = load_t - state.load_t
    most_t = _ramp_limit(loop, loop.rise_t if rise_t > 0 else loop.fall_t, state.load_t)
    return abs(rise_t) > most_t + loop.noise_t


@compilable
def _trip_cause(
    plant: Emulator,
    available_mw: float,
    hydrogen_t: float,
    flow_limits: Vector,
    limits: RoleTotals,
) -> TripCause:
    """Return what kept the loop below its minimum load.

    Heat is the cause only if the turbine, at its rating, would have held that load.
    """
    rated, supply_mw = plant.rated, available_mw + plant.rated.turbine_mw
    least_t = plant.loop.min_t - plant.loop.noise_t
    if most_ammonia(plant.conversion, supply_mw, hydrogen_t, limits) >= least_t:
        return TripCause.HEAT
    needed_mw = plant.conversion.synthesis_mwh_per_t * least_t
    lacking_mw = needed_mw - supply_mw - rated.import_mw - rated.fuel_cell_mw
    if rated.discharge_mw < lacking_mw:
        return TripCause.BACK_UP
    if limits.discharge_mw < lacking_mw:
        return TripCause.BATTERY
    for each in plant.store_flows:
        if each.holds_hydrogen and flow_limits[each.out_of] == plant.ratings[each.out_of]:
            return TripCause.HYDROGEN_RATE
    return TripCause.HYDROGEN
