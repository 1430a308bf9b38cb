"""The order of merit: who gives and who gets power and hydrogen when there is too little for all.

1. The synthesis loop is fed first, from stored hydrogen and then from the electrolyser.
2. Power that the loop lacks is bought, and then drawn from the batteries and the fuel cell.
3. Power that is left goes to the batteries, then to the electrolyser and compressor, and then to
   the grid, each as far as the controller proposed. The rest is curtailed.

The order works on roles and not on units: all stores of power count as one battery, and all stores
of hydrogen as one store. `hour` shares each total out among the units.
"""

from typing import NamedTuple

from design.compiling import compilable


class RoleTotals(NamedTuple):
    """The sum of the flows in each `Role`, in that enumeration's order, in MW or t/h."""

    ammonia_t: float
    electrolyser_mw: float
    charge_mw: float
    discharge_mw: float
    fuel_cell_mw: float
    compressor_mw: float
    import_mw: float
    export_mw: float
    turbine_mw: float
    injection_t: float
    withdrawal_t: float


class Conversion(NamedTuple):
    """The conversion factors that the order of merit needs."""

    synthesis_mwh_per_t: float
    hydrogen_per_ammonia: float
    electrolyser_mwh_per_t: float
    fuel_cell_mwh_per_t: float
    compressor_mwh_per_t: float
    turbine_efficiency: float


@compilable
def most_ammonia(
    conversion: Conversion, supply_mw: float, hydrogen_t: float, limits: RoleTotals
) -> float:
    """Return the highest load, in t/h, that can be fed with power and hydrogen for one hour.

    Args:
        conversion: The plant's conversion factors.
        supply_mw: The power from wind, sun and the turbo-generator.
        hydrogen_t: The stored hydrogen that can be drawn within the hour.
        limits: The most that the other units may do.
    """
    loop_mwh, feed_t = conversion.synthesis_mwh_per_t, conversion.hydrogen_per_ammonia
    making_mwh, burning_mwh = conversion.electrolyser_mwh_per_t, conversion.fuel_cell_mwh_per_t
    power_mw = supply_mw + limits.discharge_mw + limits.import_mw
    return min(
        (power_mw + limits.fuel_cell_mw) / loop_mwh,
        (hydrogen_t + limits.electrolyser_mw / making_mwh) / feed_t,
        # Power and hydrogen run out together, with the electrolyser or the fuel cell between them.
        (power_mw + hydrogen_t * making_mwh) / (loop_mwh + feed_t * making_mwh),
        (power_mw + hydrogen_t * burning_mwh) / (loop_mwh + feed_t * burning_mwh),
    )


@compilable
def serve(
    conversion: Conversion,
    load_t: float,
    supply_mw: float,
    hydrogen_t: float,
    room_t: float,
    asked: RoleTotals,
    limits: RoleTotals,
) -> RoleTotals:
    """Feed the synthesis loop first, and carry out the rest of a proposal with what is left.

    Args:
        conversion: The plant's conversion factors.
        load_t: The loop's load in t/h, which is no more than `most_ammonia` allows.
        supply_mw: The power from wind, sun and the turbo-generator.
        hydrogen_t: The stored hydrogen that can be drawn within the hour.
        room_t: The hydrogen that the stores can take in within the hour.
        asked: The controller's proposal, within `limits`.
        limits: The most that each role can do in this hour.

    Returns:
        What each role does. The turbo-generator, injection and withdrawal are left at zero.
    """
    making_mwh = conversion.electrolyser_mwh_per_t
    fed_t = conversion.hydrogen_per_ammonia * load_t
    feed_mw = max(fed_t - hydrogen_t, 0.0) * making_mwh
    most_fuel_cell = within(
        (hydrogen_t - fed_t) * conversion.fuel_cell_mwh_per_t, limits.fuel_cell_mw
    )
    fuel_cell = min(asked.fuel_cell_mw, most_fuel_cell)
    discharge, bought = asked.discharge_mw, asked.import_mw

    left_mw = supply_mw + bought + fuel_cell + discharge - feed_mw
    left_mw -= conversion.synthesis_mwh_per_t * load_t
    if left_mw < 0:
        more_mw = min(-left_mw, limits.import_mw - bought)
        discharge, fuel_cell = _draw_on_back_up(
            -left_mw - more_mw, (discharge, fuel_cell), (limits.discharge_mw, most_fuel_cell)
        )
        return RoleTotals(
            load_t, feed_mw, 0.0, discharge, fuel_cell, 0.0, bought + more_mw, 0.0, 0.0, 0.0, 0.0
        )

    charge = min(asked.charge_mw, left_mw)
    wanted_mw = min(asked.electrolyser_mw, (room_t + fed_t) * making_mwh)
    extra_mw = within(wanted_mw - feed_mw, left_mw - charge)
    compressor = 0.0
    direct_mw = fed_t * making_mwh - feed_mw
    if conversion.compressor_mwh_per_t and extra_mw > direct_mw:
        # Hydrogen beyond what the loop takes enters the stores, and so must be compressed.
        ratio = conversion.compressor_mwh_per_t / making_mwh
        stored_mw = min(
            extra_mw - direct_mw,
            (left_mw - charge - direct_mw) / (1 + ratio),
            limits.compressor_mw / ratio,
        )
        extra_mw, compressor = direct_mw + stored_mw, ratio * stored_mw
    unused_mw = left_mw - charge - extra_mw - compressor
    sold = within(unused_mw, asked.export_mw)

    # Back-up power that would only be curtailed stays in its store.
    back_up_mw = discharge + fuel_cell
    used = within(1 - (unused_mw - sold) / back_up_mw, 1.0) if back_up_mw else 0.0
    discharge, fuel_cell = used * discharge, used * fuel_cell
    return RoleTotals(
        load_t,
        feed_mw + extra_mw,
        charge,
        discharge,
        fuel_cell,
        compressor,
        bought,
        sold,
        0.0,
        0.0,
        0.0,
    )


@compilable
def route_hydrogen(
    buffer_t: float, full_t: float, asked: RoleTotals, limits: RoleTotals
) -> tuple[float, float]:
    """Decide what the rate-limited hydrogen stores take in and give out.

    They do what was proposed, unless the buffer would then overflow or run dry.

    Args:
        buffer_t: The level at which the buffer would end the hour if those stores did nothing.
        full_t: The buffer's size.
        asked: The controller's proposal, within `limits`.
        limits: The most that each role can do in this hour.

    Returns:
        The injection and the withdrawal, in t/h.
    """
    asked_t = asked.injection_t - asked.withdrawal_t
    net_t = min(max(asked_t, buffer_t - full_t), buffer_t)
    net_t = min(max(net_t, -limits.withdrawal_t), limits.injection_t)
    if net_t <= asked_t:
        return max(net_t + asked.withdrawal_t, 0.0), max(asked.withdrawal_t, -net_t)
    return max(asked.injection_t, net_t), max(asked.injection_t - net_t, 0.0)


@compilable
def _draw_on_back_up(
    more_mw: float, drawn: tuple[float, float], limits: tuple[float, float]
) -> tuple[float, float]:
    """Draw `more_mw` on two sources, in their present split for as long as their limits allow."""
    weights = drawn if drawn[0] or drawn[1] else limits
    total = drawn[0] + drawn[1] + more_mw
    first = total * weights[0] / (weights[0] + weights[1]) if weights[0] else 0.0
    first = min(max(first, total - limits[1]), limits[0])
    return first, within(total - first, limits[1])


@compilable
def within(value: float, most: float) -> float:
    """Return `value` kept between zero and `most`. NaN becomes zero."""
    return (value if value < most else most) if value > 0 and most > 0 else 0.0
