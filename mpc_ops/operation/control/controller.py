"""The controller, which proposes each hour's flows, decides on restarts and has a fallback."""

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
    """The controller's proposal for the present hour, and the status of the plan behind it."""

    flows: Flows
    restart: bool = False
    """Whether to restart a tripped loop, because the plan holds minimum load for long enough."""
    infeasible: bool = False
    """Whether the plan fails to hold minimum load throughout the horizon."""
    solver_failed: bool = False
    """Whether no solver found a plan, so that the flows are the fallback."""


class Controller:
    """Model predictive control of a plant.

    Args:
        plant: The plant to control.
        settings: The horizon, the weights and the solver.
        annual_ammonia_t: The output that the plant was sized for, in t a year.
        valuation: The values of stored energy, and any reserves, market and delivery contract. None
            gives the paper's controller.
    """

    def __init__(
        self,
        plant: Plant,
        settings: ControllerSettings,
        annual_ammonia_t: float,
        valuation: Valuation | None = None,
    ) -> None:
        with uninterrupted():  # do-mpc swallows Ctrl-C
            self._planner = Planner(plant, settings, annual_ammonia_t, valuation)
        self._contract, self._market = (
            (valuation.contract, valuation.market) if valuation else (None, None)
        )
        self._proposed = Flows()
        self._stock_t = self._contract.start_t if self._contract else 0.0
        storing = (Role.ELECTROLYSIS, Role.CHARGE, Role.TURBINE)
        self._storing = Flows(
            **{f.name: plant.ratings[f.name] for f in plant.network.flows if f.role in storing}
        )
        self._horizon_hours = settings.horizon_hours
        self._restart_hold_hours = min(max(plant.loop.restart_hours, 1), settings.horizon_hours)

    def decide(
        self, state: State, forecast_mw: Vector, now: int = 0, heat_mw: Vector | None = None
    ) -> Decision:
        """Plan over the horizon, and propose the plan's first hour.

        Args:
            state: The plant's state at the start of the present hour.
            forecast_mw: The available power in each hour of the horizon, in MW.
            now: The present hour's position in the run, counted from 0.
            heat_mw: The solar heat in each hour of the horizon, in MW, if the plant collects any.
        """
        if state.load_t is not None:
            self._keep_accounts(now - 1, state.load_t)
        decision = self._decide(state, Outlook(now, forecast_mw, heat_mw, self._stock_t))
        self._proposed = decision.flows
        return decision

    def _keep_accounts(self, hour: int, made_t: float) -> None:
        """Update the contract's stock and the market's mean cost with a finished hour."""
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
        """Return the fallback: keep the last load, and store any of the plant's spare power."""
        return Decision(self._storing._replace(ammonia_t=state.load_t or 0.0), solver_failed=True)
