"""Taking the compilable emulator and controller through single hours, as plain Python."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from mpc_ops.operation import state as loop_state
from mpc_ops.operation.control.controller import controller_for, decide
from mpc_ops.operation.control.planner import Outlook
from mpc_ops.operation.control.planner_setup import planner_for, solve_waiting
from mpc_ops.operation.control.valuation import weights_of
from mpc_ops.operation.emulator.constants import emulator_for
from mpc_ops.operation.emulator.hour import run_hour
from mpc_ops.operation.emulator.trips import TRIP_CAUSES
from mpc_ops.operation.state import Flows, Levels


class State(NamedTuple):
    levels: Levels
    load_t: float | None = None
    down: bool = False
    wait_hours: int = 0

    def as_arrays(self):
        load_t = np.nan if self.load_t is None else float(self.load_t)
        return loop_state.State(
            np.array(self.levels, float), load_t, int(self.down), self.wait_hours
        )


class Hour(NamedTuple):
    flows: Flows
    curtailed_mw: float
    heat_dumped_mw: float
    state: State
    ramp_violation: bool
    trip_cause: int


class Emulator:
    def __init__(self, plant, *, enforce_ramps):
        self.plant = emulator_for(plant, enforce_ramps=enforce_ramps)

    def step(self, state, available_mw, proposal, restart, heat_mw=0.0):
        start = state.as_arrays()
        hour = run_hour(self.plant, start, available_mw, heat_mw, np.array(proposal), restart)
        end = State(Levels(*start.levels.tolist()), hour.load_t, hour.mode, hour.wait_hours)
        flows = Flows(*self.plant.flows.tolist())
        return Hour(flows, *hour[:2], end, hour.ramp_violation, hour.trip_cause)


def emulate(emulator, state, propose, available_mw, heat_mw=None):
    """The record of a run in which `propose()` gives each hour's flows and whether to restart."""
    rows, heat_mw = [], 0 * available_mw if heat_mw is None else heat_mw
    for power, heat in zip(available_mw, heat_mw, strict=True):
        hour = emulator.step(state, power, *propose(), heat)
        state = hour.state
        rows.append(
            hour.flows._asdict()
            | state.levels._asdict()
            | {"available_mw": power, "curtailed_mw": hour.curtailed_mw}
            | {"heat_dumped_mw": hour.heat_dumped_mw, "failed": int(state.down)}
            | {"ramp_violation": int(hour.ramp_violation)}
            | {"trip_cause": TRIP_CAUSES.get(hour.trip_cause)}
        )
    return pd.DataFrame(rows, available_mw.index)


def first_hour(plant, settings, state, forecast_mw, output_t=1e6):
    """The paper's controller's proposal, and its whole plan for a loop of 1 t/h."""
    valuation = weights_of(settings)
    planner, solvers = planner_for(plant, settings, output_t, valuation)
    controller, power_mw = (
        controller_for(plant, planner, settings),
        np.array(forecast_mw, float),
    )
    while not decide(
        controller, state.as_arrays(), Outlook(0, power_mw, 0 * power_mw, 0.0)
    ).is_made:
        solve_waiting(planner, solvers)
    return Flows(*controller.proposal.tolist()), planner.plans[0]
