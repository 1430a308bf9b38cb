"""The closed loop: forecast, decide, emulate, record."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from mpc_ops.operation.control.controller import Controller, Decision
from mpc_ops.operation.emulator import Emulator, Hour
from mpc_ops.operation.forecast.power import Forecast
from mpc_ops.operation.state import Flows, State


def closed_loop(
    available_mw: pd.Series,
    forecast: Forecast,
    controller: Controller,
    emulator: Emulator,
    state: State,
    on_hour: Callable[[], None] = lambda: None,
    heat_mw: pd.Series | None = None,
) -> pd.DataFrame:
    """Operate every hour of `available_mw` and `heat_mw` from `state`, and give a row for each."""
    log = np.empty(len(available_mw), dtype=_ROW)
    heat = [0.0] * len(log) if heat_mw is None else heat_mw.tolist()
    for now, power_mw in enumerate(available_mw.tolist()):
        decision = controller.decide(state, forecast(now), now, forecast.heat_mw(now))
        hour = emulator.step(state, power_mw, decision.flows, decision.restart, heat[now])
        log[now] = _row(power_mw, decision, hour)
        state = hour.state
        on_hour()
    return pd.DataFrame(log, index=available_mw.index)


_ROW = np.dtype(
    [
        *((name, float) for name in ("available_mw", *Flows._fields, "curtailed_mw")),
        *((name, float) for name in ("hydrogen_t", "battery_mwh", "heat_mwh", "heat_dumped_mw")),
        *((name, np.int8) for name in ("failed", "infeasible_plan", "ramp_violation")),
        ("solver_failure", np.int8),
        ("trip_cause", object),
    ]
)


def _row(available_mw: float, decision: Decision, hour: Hour) -> tuple[object, ...]:
    return (
        available_mw,
        *hour.flows,
        hour.curtailed_mw,
        hour.state.hydrogen_t,
        hour.state.battery_mwh,
        hour.state.heat_mwh,
        hour.heat_dumped_mw,
        hour.state.down,
        decision.infeasible,
        hour.ramp_violation,
        decision.solver_failed,
        hour.trip_cause,
    )
