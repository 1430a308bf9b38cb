"""The controller: what to propose for this hour, when to restart, and what to do with no plan."""

from typing import NamedTuple

from design import Plant
from design.lp.expressions import Vector
from design.units.description import Role
from mpc_ops.config.controller_settings import ControllerSettings
from mpc_ops.operation.control.planner import Outlook, Planner
from mpc_ops.operation.control.valuation import Valuation
from mpc_ops.operation.state import Flows, State
from mpc_ops.signals import uninterrupted


class Decision(NamedTuple):
    """What the controller proposes for this hour, and what it found on the way."""

    flows: Flows
    restart: bool = False
    """The loop is down, and the plan would hold it at minimum load for long enough."""
    infeasible: bool = False
    """The plan could not hold minimum load throughout the horizon."""
    solver_failed: bool = False


class Controller:
    """Model predictive control of a plant that was sized to make `annual_ammonia_t`.

    Without `values`, it is the paper's controller.
    """

    def __init__(
        self,
        plant: Plant,
        tuning: ControllerSettings,
        annual_ammonia_t: float,
        values: Valuation | None = None,
    ) -> None:
        with uninterrupted():  # do-mpc swallows Ctrl-C
            self._planner = Planner(plant, tuning, annual_ammonia_t, values)
        self._contract, self._market = (values.contract, values.market) if values else (None, None)
        self._proposed = Flows()
        self._stock_t = self._contract.start_t if self._contract else 0.0
        storing = (Role.ELECTROLYSIS, Role.CHARGE, Role.TURBINE)
        self._storing = Flows(
            **{f.name: plant.ratings[f.name] for f in plant.network.flows if f.role in storing}
        )
        self._horizon_hours = tuning.horizon_hours
        self._restart_hold_hours = min(max(plant.loop.restart_hours, 1), tuning.horizon_hours)

    def decide(
        self, state: State, forecast_mw: Vector, now: int = 0, heat_mw: Vector | None = None
    ) -> Decision:
        """Plan over the forecasts, which start with hour `now`, and propose the first step."""
        if state.load_t is not None:
            self._keep_accounts(now - 1, state.load_t)
        decision = self._decide(state, Outlook(now, forecast_mw, heat_mw, self._stock_t))
        self._proposed = decision.flows
        return decision

    def _keep_accounts(self, hour: int, made_t: float) -> None:
        if self._contract:
            self._stock_t, _ = self._contract.after(self._stock_t, made_t, hour)
        if self._market:
            self._market.settle(hour, self._proposed._replace(ammonia_t=made_t))

    def _decide(self, state: State, outlook: Outlook) -> Decision:
        plan = self._planner.plan(state, outlook, state.wait_hours)
        if plan is None:
            return self._hold(state)

        infeasible = plan.hours_held < self._horizon_hours
        may_restart = state.down and not state.wait_hours
        if may_restart and plan.hours_held < self._restart_hold_hours:
            # That plan fed a loop that will now stay down, so plan the stores again without it.
            plan = self._planner.plan(state, outlook, 1)
            return Decision(plan.flows, infeasible=True) if plan else self._hold(state)
        return Decision(plan.flows, restart=may_restart, infeasible=infeasible)

    def _hold(self, state: State) -> Decision:
        """With no plan, keep the last load and store whatever power of its own is left."""
        return Decision(self._storing._replace(ammonia_t=state.load_t or 0.0), solver_failed=True)
