"""The reserve controller: stored energy is dear below a seasonal reserve, and cheap above it.

The reserve is what the plant would have needed to hold minimum load through the training years'
worst lull in that season, times a margin. `reserve_needs` learns those needs.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from design import HYDROGEN_PER_AMMONIA
from design.lp.expressions import Vector
from design.units.description import HEAT, HYDROGEN, POWER, Role
from mpc_ops.config.controller_settings import MAX_HORIZON_HOURS, ControllerSettings
from mpc_ops.operation.control.reserve_needs import ReserveNeeds, back_up_stores, learn_needs
from mpc_ops.operation.control.valuation import (
    ALL_HYDROGEN,
    FAST_HYDROGEN,
    HYDROGEN_MWH_PER_T,
    ControllerInputs,
    Reserve,
    Valuation,
)
from mpc_ops.operation.seasons import extended, slots
from mpc_ops.operation.state import NOISE

# The worth of stored energy below and above its reserve, at the horizon's end. Both are multiples
# of the ammonia that the energy would make.
_BELOW, _ABOVE = 3.5, 0.5
# If the forecast may be wrong, a dip has a cost in every hour, and not only at the horizon's end.
# That cost is highest for the next hours, whose plan is the one that is carried out. It must exceed
# the ramp penalty, or the controller would spend the reserve to slow down gently.
_HOURLY_DIP_PRICE, _HOURLY_DIP_FADES_HOURS = 2.0, 12
# On the grid, a dip costs at least this multiple of the power that would refill the store. As the
# multiple is above 1, the controller refills the reserve before it buys power to make ammonia.
_OVER_MARKET = 2.0
# Heat can power the loop as well as make hydrogen, so its reserve is spent after the hydrogen's.
# A fuel cell's round trip costs over twice the power, so heat is still spent before that runs.
_HEAT_PREMIUM = 1.5

_SAME_WITHOUT = "as the other keys and the store's size give the same reserve in every hour."


class _Rates(NamedTuple):
    """How the content of a store, in t or MWh, converts into tonnes of ammonia."""

    worth_t: float
    """The ammonia that one t or MWh in the store allows the plant to make."""
    used_in_a_lull: float
    """What a tonne of ammonia takes from the store when there is no wind or sun."""
    most_used: float
    """The most that a tonne of ammonia takes from the store."""


def reserve_valuation(inputs: ControllerInputs, notes: list[str]) -> Valuation:
    """Learn the plant's needs from the training years, and return the reserves to keep."""
    plant, settings = inputs.plant, inputs.settings
    needs = learn_needs(plant, inputs.training)
    notes += _notes(inputs, needs)

    uncertainty, leads = inputs.forecast_uncertainty, np.arange(settings.horizon_hours)
    price = uncertainty * _HOURLY_DIP_PRICE * np.exp(-leads / _HOURLY_DIP_FADES_HOURS)
    price[-1] += _BELOW - _ABOVE
    market_mwh = _market_mwh(inputs)
    slowing_t = _ammonia_while_slowing_down(inputs)
    reserves = {}

    def keep(name: str, stores: list[str], wanted: Vector, rates: _Rates) -> None:
        """Add a reserve of the level that is `wanted`, as far as these stores can hold it."""
        full = sum(plant.usable[store] for store in stores)
        if np.minimum(wanted, full).any():
            level = np.minimum(wanted + slowing_t * rates.used_in_a_lull, full)
            prices = price * rates.worth_t, market_mwh * rates.worth_t
            reserves[name] = Reserve(tuple(stores), level, *prices, rates.most_used)

    network, efficiency = plant.network, plant.efficiency
    loop_mwh, making_mwh = efficiency.synthesis_mwh_per_t, efficiency.full_load_mwh_per_t
    ends = slots(extended(inputs.hours, settings.horizon_hours)[1:])
    burned_t = loop_mwh / efficiency.fuel_cell_mwh_per_t if plant.rating(Role.FUEL_CELL) else 0.0
    hydrogen = _Rates(
        worth_t=1 / HYDROGEN_PER_AMMONIA,
        used_in_a_lull=HYDROGEN_PER_AMMONIA + burned_t,
        most_used=efficiency.mwh_per_t_ammonia / making_mwh,
    )
    stores = network.stores_of(HYDROGEN)
    wanted_t = _wanted_t(needs.hydrogen_t, needs, inputs)[ends]
    keep(ALL_HYDROGEN, [store.name for store in stores], wanted_t, hydrogen)
    if needs.fast_hydrogen_t is not None:
        fast_t = _wanted_t(needs.fast_hydrogen_t, needs, inputs)[ends]
        keep(FAST_HYDROGEN, [store.name for store in stores if store.is_buffer], fast_t, hydrogen)

    unstored_t = np.maximum(wanted_t - plant.usable_of(HYDROGEN), 0.0)
    for store in back_up_stores(plant):
        wanted = settings.reserve_margin * needs.back_up[store.name][ends]
        yield_mwh = network.yield_mwh(store)
        rates = _Rates(
            worth_t=1 / loop_mwh, used_in_a_lull=loop_mwh / yield_mwh, most_used=loop_mwh
        )
        if store.carrier == HEAT:
            # The heat store is run down on most nights, so a dull day in any season could find it
            # empty. The loop's own power takes little heat, so the year's largest need is always
            # kept. Heat also stands in for the hydrogen that the hydrogen stores cannot hold.
            for_loop = settings.reserve_margin * needs.back_up[store.name].max()
            wanted = for_loop + unstored_t * making_mwh / yield_mwh
            rates = rates._replace(
                worth_t=_HEAT_PREMIUM * yield_mwh / (making_mwh * HYDROGEN_PER_AMMONIA),
                most_used=efficiency.mwh_per_t_ammonia / yield_mwh,
            )
        keep(store.name, [store.name], wanted, rates)

    # Above its reserve, a MWh in a battery is worth the hydrogen that it would make.
    per_t = _ABOVE / HYDROGEN_PER_AMMONIA
    return Valuation(per_t / HYDROGEN_MWH_PER_T, per_t / making_mwh, reserves)


def _wanted_t(need_t: Vector, needs: ReserveNeeds, inputs: ControllerInputs) -> Vector:
    """Return the reserve that a need for hydrogen calls for, by day of the year and hour."""
    floor_t = (inputs.settings.reserve_floor_share or 0.0) * need_t.max()
    return inputs.settings.reserve_margin * _cautious(need_t, needs, inputs).clip(floor_t)


def _cautious(need_t: Vector, needs: ReserveNeeds, inputs: ControllerInputs) -> Vector:
    """Raise a need for hydrogen to allow for wind lulls at other times than those that were seen.

    Night has a fixed time, but a wind lull can come in any hour and season. So unless it sees a
    whole day exactly, a wind plant keeps the day's largest need, and at least half of the year's.
    `reserve_caution` asks for the same whatever the forecast.
    """
    caution = needs.wind_share * max(_unseen(inputs), inputs.settings.reserve_caution)
    days_most_t = need_t.max(axis=1, keepdims=True).clip(need_t.max() / 2)
    return caution * days_most_t + (1 - caution) * need_t


def _unseen(inputs: ControllerInputs) -> float:
    """Return how far the controller is from seeing a whole day exactly, from 0 to 1."""
    return max(inputs.forecast_uncertainty, 1 - inputs.settings.horizon_hours / 24)


def _is_idle(key: str, inputs: ControllerInputs, needs: ReserveNeeds) -> bool:
    """Return whether a key is above 0, yet every reserve would be the same with the key at 0."""
    without = replace(inputs, settings=inputs.settings.model_copy(update={key: 0.0}))
    # Stored heat stands in for any reserve that the hydrogen stores cannot hold.
    most_t = math.inf if inputs.plant.usable_of(HEAT) else inputs.plant.usable_of(HYDROGEN)
    return bool(getattr(inputs.settings, key)) and all(
        np.allclose(
            _wanted_t(need_t, needs, inputs).clip(max=most_t),
            _wanted_t(need_t, needs, without).clip(max=most_t),
        )
        for need_t in (needs.hydrogen_t, needs.fast_hydrogen_t)
        if need_t is not None
    )


def _notes(inputs: ControllerInputs, needs: ReserveNeeds) -> list[str]:
    """Return a note for each idle key, and for each reserve that its stores cannot hold."""
    plant, settings = inputs.plant, inputs.settings
    notes, margin, room_t = [], settings.reserve_margin, plant.usable_of(HYDROGEN)
    if 0 < settings.reserve_caution <= _unseen(inputs):
        notes.append(
            "operation.reserve_caution has no effect, as the forecast's errors or its short "
            f"horizon already call for a caution of {_unseen(inputs):.2g}."
        )
    elif needs.wind_share and _is_idle("reserve_caution", inputs, needs):
        notes.append(f"operation.reserve_caution has no effect, {_SAME_WITHOUT}")
    if room_t and _is_idle("reserve_floor_share", inputs, needs):
        notes.append(f"operation.reserve_floor_share has no effect, {_SAME_WITHOUT}")
    if needs.is_zero and margin != ControllerSettings().reserve_margin:
        notes.append(
            "operation.reserve_margin has no effect, as the plant holds minimum load in every "
            "training hour without drawing on a store."
        )
    wanted_t = margin * needs.hydrogen_t.max()
    if wanted_t > (1 + NOISE) * room_t:
        least_t = _wanted_t(needs.hydrogen_t, needs, inputs).min()
        has_heat = plant.usable_of(HEAT) > 0
        notes.append(
            f"The reserve peaks at {wanted_t:,.0f} t, more than the store's {room_t:,.0f}, so in "
            f"{'every' if least_t >= room_t else 'that'} season the store is kept full"
            + (", and stored heat makes up what it can of the rest." if has_heat else ".")
        )
    buffer_t = plant.capacity.hydrogen_store_t
    if needs.fast_hydrogen_t is not None and needs.fast_hydrogen_t.max() > buffer_t + NOISE:
        notes.append(
            "The training years' worst lull drew hydrogen faster than the rate-limited store can "
            f"give it. The hydrogen store would need {needs.fast_hydrogen_t.max():,.0f} t to "
            f"bridge that, and holds {buffer_t:,.0f}, so such a lull would trip the plant."
        )
    return notes


def _market_mwh(inputs: ControllerInputs) -> Vector:
    """Return the power that a dip costs at least, for each tonne of ammonia that the dip makes.

    The reserve counts on the grid, so no price may keep the plant from restoring it. That holds at
    the horizon's end and, if the plan for later hours may not come true, in the present hour.
    """
    network, efficiency = inputs.plant.network, inputs.plant.efficiency
    hydrogen_mwh_per_t = efficiency.full_load_mwh_per_t + network.compressor_mwh_per_t
    refill_mwh = max(
        HYDROGEN_PER_AMMONIA * hydrogen_mwh_per_t,
        *(efficiency.synthesis_mwh_per_t * network.refill_mwh(s) for s in network.stores_of(POWER)),
    )
    market_mwh = np.zeros(inputs.settings.horizon_hours)
    if inputs.plant.rating(Role.IMPORT):
        market_mwh[[0, -1] if inputs.forecast_uncertainty else -1] = _OVER_MARKET * refill_mwh
    return market_mwh


def _ammonia_while_slowing_down(inputs: ControllerInputs) -> float:
    """Return the tonnes above minimum load that an unplanned fall from full load still makes.

    On the grid, dear power can leave the loop at full load with nothing above the reserve. If a
    lull then comes unseen, the ramp limit keeps the load above its minimum for some hours, so each
    reserve must also cover this ammonia. For a plant with no grid the result is zero.
    """
    plant, loop = inputs.plant, inputs.plant.loop
    load = 1.0
    excess: list[float] = []
    while load > loop.min_load + NOISE and len(excess) < MAX_HORIZON_HOURS:
        load -= min(loop.ramp_down_per_hour, (loop.ramp_relative_per_hour or math.inf) * load)
        excess.append(max(load - loop.min_load, 0.0))
    is_seen = not inputs.forecast_uncertainty and inputs.settings.horizon_hours > len(excess)
    if is_seen or not plant.rating(Role.IMPORT):
        return 0.0
    return sum(excess) * plant.rating(Role.SYNTHESIS)
