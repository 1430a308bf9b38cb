"""A plant's units, reduced to the tuples of numbers that the emulator computes with."""

from typing import NamedTuple

from design import Plant
from design.units.description import HEAT, HYDROGEN, POWER, Role, Store
from design.units.network import STORE_ROLES, Opposites, Terms
from mpc_ops.operation.emulator.order_of_merit import Conversion, RoleTotals
from mpc_ops.operation.state import NOISE


class StoreConstants(NamedTuple):
    """What the emulator knows of one installed store."""

    position: int
    """The store's position in `Levels`."""
    full: float
    """What the store holds above its floor when it is full, in MWh or t."""
    loss_per_hour: float
    efficiency: float
    inflow_terms: Terms
    takes_heat: bool
    """Whether the store is the buffer of heat, which the solar field supplies."""


class StoreFlows(NamedTuple):
    """The flows into and out of a store that is not a buffer."""

    store: StoreConstants
    holds_hydrogen: bool
    into: int
    """The position in `Flows` of the flow that fills the store."""
    out_of: int
    added: float
    """What one unit of the flow into the store adds to the level."""
    taken: float
    """What one unit of the flow out of the store takes from the level."""


class LoopConstants(NamedTuple):
    """The limits of the synthesis loop. Loads and ramps are in t/h."""

    min_t: float
    rise_t: float
    fall_t: float
    relative_ramp: float
    """The limit on a ramp as a share of the last load. It is zero if there is no such limit."""
    noise_t: float
    restart_hours: int
    enforce_ramps: bool


class PlantConstants(NamedTuple):
    """All that the emulator knows of a plant."""

    loop: LoopConstants
    conversion: Conversion
    ratings: tuple[float, ...]
    """The rating of each flow, in the order of `Flows`."""
    rated: RoleTotals
    roles: tuple[tuple[int, int], ...]
    """For each flow that has a rating, its position in `Flows` and its role."""
    turbine: int
    """The position in `Flows` of the turbo-generator's flow."""
    grid_import: int
    """The position in `Flows` of the power bought."""
    power_terms: Terms
    hydrogen_stored_terms: Terms
    opposites: Opposites
    stores: tuple[StoreConstants, ...]
    store_flows: tuple[StoreFlows, ...]
    hydrogen_buffer: StoreConstants
    heat_buffer: StoreConstants


def plant_constants(plant: Plant, *, enforce_ramps: bool) -> PlantConstants:
    """Read the emulator's constants from the descriptions of a plant's units."""
    network, ratings = plant.network, tuple(plant.ratings.values())
    installed = network.installed_stores
    buffers = {s.carrier: _store_constants(plant, s) for s in network.stores if s.is_buffer}
    return PlantConstants(
        loop=_loop_constants(plant, enforce_ramps),
        conversion=_conversion(plant),
        ratings=ratings,
        rated=RoleTotals._make(plant.rating(role) for role in Role),
        roles=tuple((n, int(flow.role)) for n, flow in enumerate(network.flows) if ratings[n]),
        turbine=network.position(Role.TURBINE),
        grid_import=network.position(Role.IMPORT),
        power_terms=network.terms(POWER),
        hydrogen_stored_terms=network.hydrogen_stored_terms,
        opposites=tuple(
            pair for pair in network.opposites if ratings[pair[0]] and ratings[pair[1]]
        ),
        stores=tuple(_store_constants(plant, store) for store in installed),
        store_flows=tuple(_store_flows(plant, store) for store in installed if not store.is_buffer),
        hydrogen_buffer=buffers[HYDROGEN],
        heat_buffer=buffers[HEAT],
    )


def _loop_constants(plant: Plant, enforce_ramps: bool) -> LoopConstants:
    loop, full_t = plant.loop, plant.rating(Role.SYNTHESIS)
    return LoopConstants(
        min_t=loop.min_load * full_t,
        rise_t=loop.ramp_up_per_hour * full_t,
        fall_t=loop.ramp_down_per_hour * full_t,
        relative_ramp=loop.ramp_relative_per_hour or 0.0,
        noise_t=NOISE * full_t,
        restart_hours=loop.restart_hours,
        enforce_ramps=enforce_ramps,
    )


def _conversion(plant: Plant) -> Conversion:
    flow = plant.network.flow
    return Conversion(
        synthesis_mwh_per_t=-flow(Role.SYNTHESIS).gives[POWER],
        hydrogen_per_ammonia=-flow(Role.SYNTHESIS).gives[HYDROGEN],
        electrolyser_mwh_per_t=1 / flow(Role.ELECTROLYSIS).gives[HYDROGEN],
        fuel_cell_mwh_per_t=-1 / flow(Role.FUEL_CELL).gives[HYDROGEN],
        compressor_mwh_per_t=plant.network.compressor_mwh_per_t,
        turbine_efficiency=-1 / flow(Role.TURBINE).gives[HEAT],
    )


def _store_constants(plant: Plant, store: Store) -> StoreConstants:
    return StoreConstants(
        position=plant.network.stores.index(store),
        full=plant.usable[store.name],
        loss_per_hour=store.loss_per_hour,
        efficiency=store.efficiency,
        inflow_terms=plant.network.inflow_terms(store),
        takes_heat=store.carrier == HEAT,
    )


def _store_flows(plant: Plant, store: Store) -> StoreFlows:
    network = plant.network
    into, out_of = (network.position(role, store) for role in STORE_ROLES[store.carrier])
    return StoreFlows(
        _store_constants(plant, store),
        store.carrier == HYDROGEN,
        into,
        out_of,
        added=network.flows[into].gives[store.name],
        taken=-network.flows[out_of].gives[store.name],
    )
