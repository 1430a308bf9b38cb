"""The closed loop. Python prepares the forecasts a chunk of hours at a time, and compiled code
decides, emulates and records each hour. Python also solves any plan that the compiled code leaves.
"""

import math
from collections.abc import Callable

import numpy as np
import pandas as pd

from design import Plant
from design.compiling import Compiled
from design.units.description import Role
from mpc_ops.config.controller_settings import ControllerSettings
from mpc_ops.operation.control.controller import controller_for
from mpc_ops.operation.control.planner_setup import planner_for, solve_waiting
from mpc_ops.operation.control.valuation import Valuation
from mpc_ops.operation.emulator.constants import emulator_for
from mpc_ops.operation.emulator.trips import TRIP_CAUSES
from mpc_ops.operation.forecast.power import Forecast
from mpc_ops.operation.hourly_loop import EVENTS, POSITION, Run, Stacks, run_hours
from mpc_ops.operation.plan_log import PlanLog
from mpc_ops.operation.state import Flows, Levels, Mode

_STAGES_IN_A_CHUNK = 12_000
"""A chunk's hours times the horizon. Even a chunk of hard plans then ends well within a second."""

_LEAST_MODULE_LOAD = 0.2
"""The load at which modules run, when not all are needed, if the efficiency is constant. It is an
assumption, and is where the "pem" curve is most efficient."""

_run_hours = Compiled(run_hours)


class ClosedLoop:
    """One run of a plant under its controller, ready to start.

    Args:
        plant: The plant to operate.
        factors: The true capacity factors of the hours to operate, after outages and wear.
        start: The stores' levels before the first hour.
        settings: The horizon, the weights and the solver.
        annual_ammonia_t: The output that the plant was sized for, in t a year.
        valuation: The values of stored energy, and any reserves, market and delivery contract.
        most_stack_hours: The run ends early once the electrolyser's stacks have run this long.
        plans: Is given every hour's forecast and plan, if the caller wants some of them kept.

    Attributes:
        reference: The solvers for the plans that the compiled solver does not make.
    """

    def __init__(
        self,
        plant: Plant,
        factors: pd.DataFrame,
        start: Levels,
        settings: ControllerSettings,
        annual_ammonia_t: float,
        valuation: Valuation,
        most_stack_hours: float = math.inf,
        plans: PlanLog | None = None,
    ) -> None:
        planner, self.reference = planner_for(plant, settings, annual_ammonia_t, valuation)
        self._index, hours = factors.index, len(factors)
        self._fell_back = np.zeros(hours, np.int8)
        self._counts_fallbacks = settings.solver == "compiled"
        self._plans = plans
        self._chunk = max(_STAGES_IN_A_CHUNK // settings.horizon_hours, 1)
        logged_hours = self._chunk if plans else 0
        self._run = Run(
            controller=controller_for(plant, planner, settings),
            emulator=emulator_for(plant, enforce_ramps=settings.enforce_ramps),
            stacks=Stacks(all_running_mw(plant), float(most_stack_hours)),
            available_mw=np.array(plant.capacity.available_mw(factors), float),
            heat_mw=np.array(plant.capacity.heat_mw(factors), float),
            position=np.array(
                [(0, np.nan, Mode.RUNNING, 0, planner.contract.start_t, 0, -1)], POSITION
            ),
            levels=np.array(start, float),
            flow_log=np.zeros((len(Flows._fields), hours)),
            level_log=np.zeros((len(Levels._fields), hours)),
            events=np.zeros(hours, EVENTS),
            plan_log=np.zeros((logged_hours, *planner.plans[0].shape)),
            parameter_log=np.zeros((logged_hours, *planner.hours.shape)),
        )
        # Binding the arguments loads the machine code, and compiles it first if it is not cached.
        _run_hours.bound_to(self._run, 0, *np.zeros((2, 0, 0)))

    def follow(self, earlier: "ClosedLoop") -> None:
        """Start from the state in which an earlier run of the same plant ended."""
        self._run.levels[:], self._run.position[:] = earlier._run.levels, earlier._run.position
        self._run.position["now"] = self._run.position["stack_hours"] = 0

    def operate(
        self, forecast: Forecast, on_hours: Callable[[int], None] = lambda _: None, offset: int = 0
    ) -> pd.DataFrame:
        """Operate the plant through all of its hours, or until its stacks are spent.

        Args:
            forecast: Gives the controller its view of the hours ahead.
            on_hours: Is called with the number of hours done since its last call, to show progress.
            offset: The position of this run's first hour among the forecast's hours.

        Returns:
            A row for each hour, with every flow, every level above its store's floor, the `EVENTS`,
            and `solver_fallback`, which is 1 if the compiled solver left a plan to PIQP.
        """
        run, hours, now = self._run, len(self._index), 0
        while now < hours and not self._are_stacks_spent():
            first, end = now, min(now + self._chunk, hours)
            power_mw, heat_mw = forecast.issued(offset + first, offset + end)
            go_on = _run_hours.bound_to(run, first, power_mw, heat_mw)
            run.plan_log[:] = np.nan
            while now < end:
                before, now = now, int(go_on())
                on_hours(now - before)
                if self._are_stacks_spent():
                    break
                if now < end:
                    solve_waiting(run.controller.planner, self.reference)
                    self._fell_back[now] = self._counts_fallbacks
            if self._plans:
                self._plans.add(run, range(first, now), power_mw, heat_mw)
        return self._log()[:now]

    def _are_stacks_spent(self) -> bool:
        position = self._run.position[0]
        return position["now"] > 0 and position["stack_hours"] >= self._run.stacks.most_hours

    def _log(self) -> pd.DataFrame:
        run = self._run
        columns = {
            "available_mw": run.available_mw,
            **dict(zip(Flows._fields, run.flow_log, strict=True)),
            **dict(zip(Levels._fields, run.level_log, strict=True)),
            **{name: run.events[name] for name in EVENTS.names or ()},
            "solver_fallback": self._fell_back,
        }
        log = pd.DataFrame(columns, self._index, copy=False)
        return log.assign(trip_cause=log["trip_cause"].map(TRIP_CAUSES))


def all_running_mw(plant: Plant) -> float:
    """Return the power above which all of the electrolyser's modules run."""
    envelope = plant.network.envelope
    is_constant = plant.efficiency.electrolyser_curve == "constant"
    share = _LEAST_MODULE_LOAD if is_constant else envelope.power[1]
    return float(share * plant.rating(Role.ELECTROLYSIS))
