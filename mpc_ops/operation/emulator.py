"""The plant itself: what happens to a proposal under the true weather.

The emulator shares only the balances with the controller, and never breaks one, whatever it is
asked.
"""

from typing import NamedTuple

from design import HYDROGEN_PER_AMMONIA, Plant
from mpc_ops.operation.state import (
    NOISE,
    Flows,
    State,
    battery_after,
    curtailed_mw,
    hydrogen_after,
    most_heat_after,
)

_IDLE = Flows()


class Hour(NamedTuple):
    """What happened in one hour."""

    flows: Flows
    curtailed_mw: float
    state: State
    """The plant at the end of the hour."""
    ramp_violation: bool
    trip_cause: str | None
    """Why the loop went down in this hour, if it did."""
    heat_dumped_mw: float = 0.0


class Emulator:
    """Applies proposals to a plant. With `enforce_ramps`, the loop never rises too fast."""

    def __init__(self, plant: Plant, *, enforce_ramps: bool) -> None:
        self._size, self._efficiency = plant.capacity, plant.efficiency
        self._restart_hours = plant.loop.restart_hours
        self._enforce_ramps = enforce_ramps
        self._full_t = plant.capacity.synthesis_t_per_h
        self._min_t = plant.loop.min_load * self._full_t
        self._rise_t = plant.loop.ramp_up_per_hour * self._full_t
        self._fall_t = plant.loop.ramp_down_per_hour * self._full_t
        self._noise_t = NOISE * self._full_t
        self._relative_ramp = plant.loop.ramp_relative_per_hour
        self._battery_mwh = plant.usable_battery_mwh
        size = plant.capacity
        self._ratings = Flows(
            *(self._full_t, size.electrolyser_mw, size.battery_mw, size.battery_mw),
            fuel_cell_mw=size.fuel_cell_mw,
            compressor_mw=size.compressor_t_per_h * plant.efficiency.compressor_mwh_per_t,
            grid_import_mw=size.grid_mw,
            grid_export_mw=plant.export_mw,
        )

    def step(
        self, state: State, available_mw: float, proposal: Flows, restart: bool, heat_mw: float = 0
    ) -> Hour:
        """Run one hour. A loop that is down comes back only on `restart`, once it has waited."""
        if not self._size.turbine_mw:
            return self._step(state, available_mw, proposal, restart)
        # To the rest of the plant, the turbine is more wind and sun: as much as was proposed or,
        # if the loop would trip on that, all that it can give. What is not used stays as heat.
        efficiency = self._efficiency
        most_mw = heat_mw + state.heat_mwh * efficiency.heat_store_efficiency
        most_mw = min(most_mw * efficiency.turbine_efficiency, self._size.turbine_mw)
        turbine_mw = _within(proposal.turbine_mw, most_mw)
        hour = self._step(state, available_mw + turbine_mw, proposal, restart)
        if hour.state.down and turbine_mw < most_mw:
            rescued = self._step(state, available_mw + most_mw, proposal, restart)
            if not rescued.state.down or rescued.trip_cause:
                hour, turbine_mw = rescued, most_mw
        unused_mw = min(hour.curtailed_mw, turbine_mw)
        flows = hour.flows._replace(turbine_mw=turbine_mw - unused_mw)
        heat_mwh = min(most_heat_after(state.heat_mwh, heat_mw, flows, efficiency))
        is_cold = hour.trip_cause and most_mw < self._size.turbine_mw
        return Hour(
            flows,
            hour.curtailed_mw - unused_mw,
            hour.state._replace(heat_mwh=_within(heat_mwh, self._size.heat_store_mwh)),
            hour.ramp_violation,
            "heat ran out" if is_cold else hour.trip_cause,
            max(heat_mwh - self._size.heat_store_mwh, 0.0) / efficiency.heat_store_efficiency,
        )

    def _step(self, state: State, available_mw: float, proposal: Flows, restart: bool) -> Hour:
        limits = self._limits(state)
        proposal = Flows._make(map(_within, proposal, self._ratings))
        asked = Flows._make(map(_within, self._net(proposal), limits))

        attempt = not state.down or (restart and not state.wait_hours)
        most_t = self._most_ammonia(state, available_mw, limits)
        running = attempt and most_t >= self._min_t - self._noise_t
        load_t = 0.0
        if running:
            wanted_t = min(asked.ammonia_t, self._most_ammonia(state, available_mw, asked))
            load_t = max(wanted_t, min(self._min_t, most_t))
        flows = self._serve(load_t, state, available_mw, asked, limits)
        if flows.grid_import_mw:
            flows = self._buy_no_more_than_needed(flows, available_mw, proposal)

        tripped = not running and not state.down
        wait_hours = self._restart_hours if tripped else state.wait_hours
        after = State(
            _within(
                hydrogen_after(state.hydrogen_t, flows, self._efficiency),
                self._size.hydrogen_store_t,
            ),
            _within(battery_after(state.battery_mwh, flows, self._efficiency), self._battery_mwh),
            load_t,
            down=not running,
            wait_hours=max(wait_hours - 1, 0),
        )
        return Hour(
            flows,
            max(curtailed_mw(available_mw, flows, self._efficiency), 0.0),
            after,
            ramp_violation=running and self._too_fast(state, load_t),
            trip_cause=self._cause(state, available_mw, limits) if tripped else None,
        )

    def _limits(self, state: State) -> Flows:
        """The most that each unit could do in this hour."""
        size = self._size
        load_t = self._full_t
        if state.down:
            load_t = self._min_t
        elif self._enforce_ramps and state.load_t is not None:
            load_t = min(load_t, state.load_t + self._ramp_t(self._rise_t, state.load_t))
        kept_mwh = max(battery_after(state.battery_mwh, _IDLE, self._efficiency), 0.0)
        room_mw = (self._battery_mwh - kept_mwh) / self._efficiency.battery_efficiency
        return Flows(
            ammonia_t=load_t,
            electrolyser_mw=size.electrolyser_mw,
            battery_charge_mw=_within(room_mw, size.battery_mw),
            battery_discharge_mw=min(
                kept_mwh * self._efficiency.battery_discharge_efficiency, size.battery_mw
            ),
            fuel_cell_mw=size.fuel_cell_mw,
            compressor_mw=self._ratings.compressor_mw,
            grid_import_mw=size.grid_mw,
            grid_export_mw=self._ratings.grid_export_mw,
        )

    def _ramp_t(self, most_t: float, load_t: float) -> float:
        """`most_t`, or the relative limit at this load if that is tighter."""
        return most_t if self._relative_ramp is None else min(most_t, self._relative_ramp * load_t)

    def _net(self, flows: Flows) -> Flows:
        """The same change in both stores and the same net purchase, with no opposite flows."""
        efficiency = self._efficiency
        hydrogen_t = hydrogen_after(0.0, Flows(0.0, *flows[1:]), efficiency)
        battery_mwh = battery_after(0.0, flows, efficiency)
        bought_mw = flows.grid_import_mw - flows.grid_export_mw
        return Flows(
            flows.ammonia_t,
            electrolyser_mw=max(hydrogen_t, 0.0) * efficiency.electrolyser_mwh_per_t,
            battery_charge_mw=max(battery_mwh, 0.0) / efficiency.battery_efficiency,
            battery_discharge_mw=max(-battery_mwh, 0.0) * efficiency.battery_discharge_efficiency,
            fuel_cell_mw=max(-hydrogen_t, 0.0) * efficiency.fuel_cell_mwh_per_t,
            grid_import_mw=max(bought_mw, 0.0),
            grid_export_mw=max(-bought_mw, 0.0),
        )

    def _most_ammonia(self, state: State, available_mw: float, limits: Flows) -> float:
        """The highest load that can be fed with the other units kept within `limits`."""
        efficiency = self._efficiency
        power_mw = available_mw + limits.battery_discharge_mw + limits.grid_import_mw
        made_t = limits.electrolyser_mw / efficiency.electrolyser_mwh_per_t

        def trading_at(mwh_per_t: float) -> float:
            """Power and hydrogen used up together, with one turned into the other at this rate."""
            return (power_mw + state.hydrogen_t * mwh_per_t) / (
                efficiency.synthesis_mwh_per_t + HYDROGEN_PER_AMMONIA * mwh_per_t
            )

        return min(
            (power_mw + limits.fuel_cell_mw) / efficiency.synthesis_mwh_per_t,
            (state.hydrogen_t + made_t) / HYDROGEN_PER_AMMONIA,
            trading_at(efficiency.electrolyser_mwh_per_t),
            trading_at(efficiency.fuel_cell_mwh_per_t),
        )

    def _serve(
        self, load_t: float, state: State, available_mw: float, asked: Flows, limits: Flows
    ) -> Flows:
        """Feed the loop at `load_t` first, and the rest of the proposal from what is left."""
        efficiency = self._efficiency
        spare_t = state.hydrogen_t - HYDROGEN_PER_AMMONIA * load_t
        feed_mw = max(-spare_t, 0.0) * efficiency.electrolyser_mwh_per_t
        room_mw = (self._size.hydrogen_store_t - spare_t) * efficiency.electrolyser_mwh_per_t
        fuel_cell_limit = _within(spare_t * efficiency.fuel_cell_mwh_per_t, limits.fuel_cell_mw)
        fuel_cell = min(asked.fuel_cell_mw, fuel_cell_limit)
        discharge, bought = asked.battery_discharge_mw, asked.grid_import_mw

        left_mw = available_mw + bought + fuel_cell + discharge - feed_mw
        left_mw -= efficiency.synthesis_mwh_per_t * load_t
        if left_mw < 0:
            more_mw = min(-left_mw, limits.grid_import_mw - bought)
            discharge, fuel_cell = _share_out(
                -left_mw - more_mw,
                (discharge, fuel_cell),
                (limits.battery_discharge_mw, fuel_cell_limit),
            )
            return Flows(load_t, feed_mw, 0.0, discharge, fuel_cell, 0.0, bought + more_mw)

        charge = min(asked.battery_charge_mw, left_mw)
        extra_mw = _within(min(asked.electrolyser_mw, room_mw) - feed_mw, left_mw - charge)
        compressor = 0.0
        if efficiency.compressor_mwh_per_t:
            direct_mw = HYDROGEN_PER_AMMONIA * load_t * efficiency.electrolyser_mwh_per_t - feed_mw
            extra_mw, compressor = self._compress(extra_mw, direct_mw, left_mw - charge)
        unused_mw = left_mw - charge - extra_mw - compressor
        sold = _within(unused_mw, asked.grid_export_mw)
        # Back-up that would only be curtailed stays in its store.
        back_up_mw = discharge + fuel_cell
        used = _within(1 - (unused_mw - sold) / back_up_mw, 1.0) if back_up_mw else 0.0
        discharge, fuel_cell = used * discharge, used * fuel_cell
        return Flows(
            load_t, feed_mw + extra_mw, charge, discharge, fuel_cell, compressor, bought, sold
        )

    def _compress(self, wanted_mw: float, direct_mw: float, power_mw: float) -> tuple[float, float]:
        """The electrolyser's and the compressor's share of `power_mw`.

        Hydrogen beyond the `direct_mw` that the loop takes enters the store, and is compressed.
        """
        if wanted_mw <= direct_mw:
            return wanted_mw, 0.0
        ratio = self._efficiency.compressor_mwh_per_t / self._efficiency.electrolyser_mwh_per_t
        stored_mw = min(
            wanted_mw - direct_mw,
            (power_mw - direct_mw) / (1 + ratio),
            self._ratings.compressor_mw / ratio,
        )
        return direct_mw + stored_mw, ratio * stored_mw

    def _buy_no_more_than_needed(self, flows: Flows, available_mw: float, proposal: Flows) -> Flows:
        """Curtail for the sake of bought power only as far as proposed: at a negative price."""
        meant_mw = _within(curtailed_mw(available_mw, proposal, self._efficiency), available_mw)
        excess_mw = curtailed_mw(available_mw, flows, self._efficiency) - meant_mw
        bought = flows.grid_import_mw
        return flows._replace(grid_import_mw=bought - _within(excess_mw, bought))

    def _too_fast(self, state: State, load_t: float) -> bool:
        if state.down or state.load_t is None:
            return False
        rise_t = load_t - state.load_t
        most_t = self._ramp_t(self._rise_t if rise_t > 0 else self._fall_t, state.load_t)
        return abs(rise_t) > most_t + self._noise_t

    def _cause(self, state: State, available_mw: float, limits: Flows) -> str:
        """What kept the loop below its minimum load."""
        needed_mw = self._efficiency.synthesis_mwh_per_t * (self._min_t - self._noise_t)
        needed_mw -= self._size.grid_mw
        if available_mw + self._size.battery_mw + self._size.fuel_cell_mw < needed_mw:
            return "too little back-up power"
        if available_mw + limits.battery_discharge_mw + limits.fuel_cell_mw < needed_mw:
            return "battery ran out"
        return "hydrogen ran out"


def _share_out(
    more_mw: float, drawn: tuple[float, float], limits: tuple[float, float]
) -> tuple[float, float]:
    """Draw `more_mw` on two sources, in their present split for as long as their limits allow."""
    weights = drawn if any(drawn) else limits
    total = sum(drawn) + more_mw
    first = total * weights[0] / sum(weights) if any(weights) else 0.0
    first = min(max(first, total - limits[1]), limits[0])
    return first, _within(total - first, limits[1])


def _within(value: float, most: float) -> float:
    """`value` kept between zero and `most`. NaN becomes zero."""
    return (value if value < most else most) if value > 0 and most > 0 else 0.0
