"""The closed loop: forecast, decide, emulate, record."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from mpc_ops.operation.control.controller import Controller, Decision
from mpc_ops.operation.emulator import Emulator, Hour
from mpc_ops.operation.emulator.hour import TRIP_CAUSES
from mpc_ops.operation.forecast.power import Forecast
from mpc_ops.operation.state import Flows, Levels, State

FLAGS = {
    "failed": "1 if the synthesis loop was down after a trip, and otherwise 0.",
    "infeasible_plan": "1 if the hour's plan could not hold minimum load over the whole horizon.",
    "ramp_violation": "1 if the loop's load changed faster than its ramp limits allow.",
    "solver_failure": "1 if no plan was found, so that the last load was held.",
}
"""The columns of the record that are 0 or 1, and the meaning of each."""

_COLUMNS = (
    *("available_mw", *Flows._fields, "curtailed_mw", *Levels._fields, "heat_dumped_mw"),
    *FLAGS,
    "trip_cause",
)


def closed_loop(
    available_mw: pd.Series,
    forecast: Forecast,
    controller: Controller,
    emulator: Emulator,
    state: State,
    on_hour: Callable[[], None] = lambda: None,
    heat_mw: pd.Series | None = None,
) -> pd.DataFrame:
    """Operate a plant hour by hour.

    Args:
        available_mw: The power that wind and PV really deliver in each hour.
        forecast: Gives the controller its view of the hours ahead.
        controller: Proposes each hour's flows.
        emulator: Decides what comes of each proposal.
        state: The plant before the first hour.
        on_hour: Is called after each hour, to show progress.
        heat_mw: The heat that the solar field really delivers in each hour, if there is a field.

    Returns:
        A row for each hour, with every flow, every level above its store's floor, the `FLAGS`, and
        the cause of a trip that begins in that hour.
    """
    log = np.empty((len(available_mw), len(_COLUMNS)))
    heat = [0.0] * len(log) if heat_mw is None else heat_mw.tolist()
    for now, power_mw in enumerate(available_mw.tolist()):
        decision = controller.decide(state, forecast(now), now, forecast.heat_mw(now))
        hour = emulator.step(state, power_mw, decision.flows, decision.restart, heat[now])
        log[now] = _row(power_mw, decision, hour)
        state = hour.state
        on_hour()
    record = pd.DataFrame(log, available_mw.index, _COLUMNS).astype(dict.fromkeys(FLAGS, np.int8))
    return record.assign(trip_cause=record["trip_cause"].astype(int).map(TRIP_CAUSES))


def _row(available_mw: float, decision: Decision, hour: Hour) -> tuple[float, ...]:
    return (
        available_mw,
        *hour.flows,
        hour.curtailed_mw,
        *hour.state.levels,
        hour.heat_dumped_mw,
        hour.state.down,
        decision.infeasible,
        hour.ramp_violation,
        decision.solver_failed,
        hour.trip_cause,
    )
