"""Solving the MPC problem for one hour, from the plant's state and a forecast."""

import logging
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from design import Plant
from design.lp.expressions import Vector
from mpc_ops.config.controller_settings import ControllerSettings
from mpc_ops.operation.control._do_mpc import MPC
from mpc_ops.operation.control.formulation import build_mpc
from mpc_ops.operation.control.objective import penalty_prices
from mpc_ops.operation.control.qp import NotQuadraticError
from mpc_ops.operation.control.solvers import IpoptSolver, PiqpSolver, Solver
from mpc_ops.operation.control.valuation import Valuation
from mpc_ops.operation.state import NOISE, Flows, Levels, State

_REFERENCE_T_PER_YEAR = 1e6


class Outlook(NamedTuple):
    """The information that a plan is based on, apart from the plant's state."""

    now: int
    """The present hour's position in the run, counted from 0."""
    available_mw: Vector
    """The forecast of available power in each hour of the horizon, in MW."""
    heat_mw: Vector | None = None
    """The forecast of solar heat in each hour of the horizon, in MW, if the plant collects any."""
    stock_t: float = 0.0
    """The ammonia in stock for a delivery contract, in t."""


class Plan(NamedTuple):
    """The parts of a solved plan that the controller acts on."""

    flows: Flows
    """The flows in the plan's first hour."""
    hours_held: int
    """The hours until the plan first falls below minimum load, or the horizon if it never does."""


class Planner:
    """Solves the MPC problem for the plant scaled to a loop of 1 t/h, so variables are near 1."""

    def __init__(
        self,
        plant: Plant,
        settings: ControllerSettings,
        annual_ammonia_t: float,
        valuation: Valuation | None = None,
    ) -> None:
        self._valuation = valuation = valuation or Valuation(settings.k_h, settings.k_b)
        self._scale = plant.capacity.synthesis_t_per_h
        self._min_load = plant.loop.min_load
        small = replace(plant, capacity=plant.capacity.scaled(1 / self._scale))
        # k_R is stated for a plant of 1 Mt a year. It is the only weight that depends on size.
        k_r = settings.ramp_weight * self._scale * _REFERENCE_T_PER_YEAR / annual_ammonia_t
        mpc = build_mpc(small, settings, valuation, k_r)

        inputs = [name for name in Flows._fields if name in mpc.model.u.keys()]  # noqa: SIM118
        self._flow_numbers = [Flows._fields.index(name) for name in inputs]
        wanted = [number for name in inputs for number in mpc.opt_x.f["_u", 0, 0, name]]
        wanted += mpc.opt_x.f["_x", 1, 0, -1, "margin_t"] + mpc.opt_x.f["_u", :, 0, "shortfall_t"]
        self._solvers = _solvers(mpc, settings, wanted)
        self._fell_short = False
        self._reserves = [
            (f"{name} reserve", reserve.level, reserve.is_priced / self._scale)
            for name, reserve in valuation.reserves.items()
        ]
        # `plan` lists the stores' levels, the load above minimum and the ammonia stock. The model's
        # states are a subset of that list.
        listed = (*Levels._fields, "margin_t", "stock_t")
        self._states = [listed.index(_name_in(label)) for label in mpc.model.x.labels()]

        # The solvers take one vector. `_hours` gives each parameter's part of it, by name.
        defaults = _default_parameters(mpc.model.tvp.labels(), small, settings, valuation, k_r)
        self._defaults = np.concatenate([np.zeros(len(self._states)), defaults.view(float), [1.0]])
        self._parameters = self._defaults.copy()
        named = self._parameters[len(self._states) : -1].view(defaults.dtype)[:-1]
        self._hours = {name: named[name] for name in defaults.dtype.names or ()}

    def plan(self, state: State, ahead: Outlook, down_hours: int) -> Plan | None:
        """Return the optimal plan, or None if no solver found it.

        Args:
            state: The plant's state at the start of the present hour.
            ahead: The forecasts and the ammonia in stock.
            down_hours: The hours for which a tripped loop must stay down.
        """
        parameters, hours, scale = self._parameters, self._hours, self._scale
        parameters[:] = self._defaults
        self._fill_in(ahead)
        if state.load_t is None:
            # Any load is allowed at the start: begin at full load, with the fall from it free.
            above_minimum = 1 - self._min_load
            hours["excess_fall_price"][0] = 0
        else:
            above_minimum = min(max(state.load_t / scale - self._min_load, 0), 1 - self._min_load)
        if state.down:
            hours["min_load_t"][:down_hours] = 0
            hours["max_ramp_t"][: down_hours + 1] = 0  # The loop restarts at minimum load.

        listed = (*state.levels, above_minimum * scale, ahead.stock_t)
        for number, position in enumerate(self._states):
            parameters[number] = listed[position] / scale
        may_use_slack = state.load_t is None or self._fell_short
        for solver in self._solvers[-2:] if may_use_slack else self._solvers:
            if (solution := solver.solve(parameters)) is not None:
                return self._read(solution, 0.0 if down_hours else self._min_load)
        return None

    def _fill_in(self, ahead: Outlook) -> None:
        hours, scale = self._hours, self._scale
        np.divide(ahead.available_mw, scale, out=hours["available_mw"])
        if ahead.heat_mw is not None:
            np.divide(ahead.heat_mw, scale, out=hours["heat_mw"])
        span = slice(ahead.now, ahead.now + len(ahead.available_mw))
        for name, level, scaled_if_priced in self._reserves:
            hours[name][:] = level[span] * scaled_if_priced
        if market := self._valuation.market:
            self._fill_in_prices(*market.expected(ahead.now))
        if contract := self._valuation.contract:
            hours["due_t"][:] = contract.due_t[span] / scale
            hours["due_t"][-1] += contract.aim_t[span][-1] / scale
            hours["room_t"][:] = contract.room_t[span] / scale

    def _fill_in_prices(self, buying: Vector, selling: Vector) -> None:
        hours = self._hours
        hours["buying_price"][:], hours["selling_price"][:] = buying, selling
        hours["waste_price"][:] = np.maximum(-buying, 0)
        # Drawing on a store can avoid buying at the highest price, and make room to buy at the
        # lowest.
        for name, reserve in self._valuation.reserves.items():
            gain = max(buying.max(), 0) - min(buying.min(), 0)
            np.copyto(hours[f"{name} dip price"], reserve.price_at(gain), where=reserve.is_priced)

    def _read(self, solution: Vector, min_load: float) -> Plan:
        """Convert a solver's solution into a plan at the plant's real size.

        The solution lists the first hour's inputs, its load above minimum, and then each hour's
        shortfall from minimum load.
        """
        solved, count = solution.tolist(), len(self._flow_numbers)
        above_minimum, shortfalls = solved[count], solved[count + 1 :]
        flows = [0.0] * len(Flows._fields)
        flows[0] = self._scale * (min_load - shortfalls[0] + above_minimum)
        for number, value in zip(self._flow_numbers, solved, strict=False):
            flows[number] = self._scale * value
        self._fell_short = max(shortfalls) > NOISE
        held = [t > NOISE for t in shortfalls].index(True) if self._fell_short else len(shortfalls)
        return Plan(Flows(*flows), held)


def _solvers(mpc: MPC, settings: ControllerSettings, wanted: list[int]) -> list[Solver]:
    """Return the solvers to try, in order."""
    if settings.solver == "ipopt":
        return [IpoptSolver(mpc, wanted)]
    # The penalties are exact, so a plan that can keep every limit leaves the slacks at zero.
    # Most plans can, and the QP without slacks gives the same answer in two thirds of the time.
    slacks = mpc.opt_x.f["_u", :, 0, "shortfall_t"] + mpc.opt_x.f["_u", :, 0, "excess_fall_t"]
    try:
        return [
            PiqpSolver(mpc, wanted, slacks),
            PiqpSolver(mpc, wanted),
            IpoptSolver(mpc, wanted),
        ]
    except NotQuadraticError as error:
        logging.getLogger(__name__).warning("Using IPOPT, which is slower: %s.", error)
        return [IpoptSolver(mpc, wanted)]


def _default_parameters(
    labels: list[str], plant: Plant, settings: ControllerSettings, valuation: Valuation, k_r: float
) -> np.ndarray:
    """Return the default time-varying parameters, which hold while the loop is running.

    There is a row for each hour of the horizon, and one more for the terminal state.
    """
    outlook = np.zeros(
        settings.horizon_hours + 1, dtype=[(_name_in(name), float) for name in labels]
    )
    outlook["min_load_t"] = plant.loop.min_load
    outlook["max_ramp_t"] = plant.loop.ramp_up_per_hour if settings.enforce_ramps else 1.0

    # Penalties fall along the horizon, so that no plan fails now to avoid failing later. The
    # first hour's are doubled: a tonne may take more hydrogen now, on the fuel cell, than later.
    fading = np.linspace(1.2, 1.0, len(outlook))
    fading[0] *= 2
    shortfall_price, excess_fall_price = penalty_prices(plant, settings, valuation, k_r)
    outlook["shortfall_price"] = shortfall_price * fading
    outlook["excess_fall_price"] = excess_fall_price * fading
    for name, reserve in valuation.reserves.items():
        # In an hour with no reserve, the slack for dipping into it still needs a price to bound it.
        outlook[f"{name} dip price"][:-1] = np.where(reserve.is_priced, reserve.price, 1.0)
    return outlook


def _name_in(label: str) -> str:
    """Return the name in a CasADi label of the form `[name,0]`."""
    return label.strip("[]").split(",")[0]
