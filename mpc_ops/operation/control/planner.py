"""One plan: the plant's state and a forecast go into the MPC, and the first hour comes out."""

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
    """What is known when a plan is made, besides the plant's state."""

    now: int
    available_mw: Vector
    heat_mw: Vector | None = None
    stock_t: float = 0.0
    """The ammonia in hand for a contract."""


class Plan(NamedTuple):
    """What a solved plan means for now."""

    flows: Flows
    """Its first hour."""
    hours_held: int
    """Hours from now before it first falls short of minimum load; the horizon if it never does."""


class Planner:
    """Plans for the plant shrunk to a loop of 1 t/h, where every variable is near 1."""

    def __init__(
        self,
        plant: Plant,
        tuning: ControllerSettings,
        annual_ammonia_t: float,
        values: Valuation | None = None,
    ) -> None:
        self._values = values = values or Valuation(tuning.k_h, tuning.k_b)
        self._scale = plant.capacity.synthesis_t_per_h
        self._min_load = plant.loop.min_load
        small = replace(plant, capacity=plant.capacity.scaled(1 / self._scale))
        # k_R is stated for a plant of 1 Mt a year. It is the only weight that depends on size.
        k_r = tuning.ramp_weight * self._scale * _REFERENCE_T_PER_YEAR / annual_ammonia_t
        mpc = build_mpc(small, tuning, values, k_r)

        inputs = [name for name in Flows._fields if name in mpc.model.u.keys()]  # noqa: SIM118
        self._flow_numbers = [Flows._fields.index(name) for name in inputs]
        wanted = [number for name in inputs for number in mpc.opt_x.f["_u", 0, 0, name]]
        wanted += mpc.opt_x.f["_x", 1, 0, -1, "margin_t"] + mpc.opt_x.f["_u", :, 0, "shortfall_t"]
        self._solvers = _solvers(mpc, tuning, wanted)
        self._fell_short = False
        self._reserves = [
            (f"{name} reserve", reserve.level, reserve.is_priced / self._scale)
            for name, reserve in values.reserves.items()
        ]
        # `plan` lists the stores' levels, the margin and the stock. The model has some of these.
        listed = (*Levels._fields, "margin_t", "stock_t")
        self._states = [listed.index(_bare(label)) for label in mpc.model.x.labels()]

        # The solvers take one vector. `_hours` gives each parameter's part of it, by name.
        usual = _usual_outlook(mpc.model.tvp.labels(), small, tuning, values, k_r)
        self._usual = np.concatenate([np.zeros(len(self._states)), usual.view(float), [1.0]])
        self._parameters = self._usual.copy()
        named = self._parameters[len(self._states) : -1].view(usual.dtype)[:-1]
        self._hours = {name: named[name] for name in usual.dtype.names or ()}

    def plan(self, state: State, ahead: Outlook, down_hours: int) -> Plan | None:
        """The best plan if the loop stays down for `down_hours`; None if no solver found it."""
        parameters, hours, scale = self._parameters, self._hours, self._scale
        parameters[:] = self._usual
        self._fill_in(ahead)
        if state.load_t is None:
            # Any load is allowed at the start: begin at full load, with the fall from it free.
            margin = 1 - self._min_load
            hours["excess_fall_price"][0] = 0
        else:
            margin = min(max(state.load_t / scale - self._min_load, 0), 1 - self._min_load)
        if state.down:
            hours["min_load_t"][:down_hours] = 0
            hours["max_ramp_t"][: down_hours + 1] = 0  # it comes back at minimum load

        listed = (*state.levels, margin * scale, ahead.stock_t)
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
        if market := self._values.market:
            self._fill_in_prices(*market.expected(ahead.now))
        if contract := self._values.contract:
            hours["due_t"][:] = contract.due_t[span] / scale
            hours["due_t"][-1] += contract.aim_t[span][-1] / scale
            hours["room_t"][:] = contract.room_t[span] / scale

    def _fill_in_prices(self, buying: Vector, selling: Vector) -> None:
        hours = self._hours
        hours["buying_price"][:], hours["selling_price"][:] = buying, selling
        hours["waste_price"][:] = np.maximum(-buying, 0)
        # Drawing on a store can save the dearest hour's power, and make room for the cheapest's.
        for name, reserve in self._values.reserves.items():
            gain = max(buying.max(), 0) - min(buying.min(), 0)
            np.copyto(hours[f"{name} dip price"], reserve.price_at(gain), where=reserve.is_priced)

    def _read(self, solution: Vector, min_load: float) -> Plan:
        """`solution` is the first hour's inputs and margin, and then each hour's shortfall."""
        values, count = solution.tolist(), len(self._flow_numbers)
        margin, shortfalls = values[count], values[count + 1 :]
        flows = [0.0] * len(Flows._fields)
        flows[0] = self._scale * (min_load - shortfalls[0] + margin)
        for number, value in zip(self._flow_numbers, values, strict=False):
            flows[number] = self._scale * value
        self._fell_short = max(shortfalls) > NOISE
        held = [t > NOISE for t in shortfalls].index(True) if self._fell_short else len(shortfalls)
        return Plan(Flows(*flows), held)


def _solvers(mpc: MPC, tuning: ControllerSettings, wanted: list[int]) -> list[Solver]:
    """The solvers to try, in order."""
    if tuning.solver == "ipopt":
        return [IpoptSolver(mpc, wanted)]
    # The penalties are exact, so a plan that can keep every limit leaves the slacks at zero.
    # Most can, and that smaller QP has the same answer in two thirds of the time.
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


def _usual_outlook(
    labels: list[str], plant: Plant, tuning: ControllerSettings, values: Valuation, k_r: float
) -> np.ndarray:
    """The model's time-varying parameters while the loop runs: a row an hour, one for the end."""
    outlook = np.zeros(tuning.horizon_hours + 1, dtype=[(_bare(name), float) for name in labels])
    outlook["min_load_t"] = plant.loop.min_load
    outlook["max_ramp_t"] = plant.loop.ramp_up_per_hour if tuning.enforce_ramps else 1.0

    # Penalties fall along the horizon, so that no plan fails now to avoid failing later. The
    # first hour's are doubled: a tonne may take more hydrogen now, on the fuel cell, than later.
    fading = np.linspace(1.2, 1.0, len(outlook))
    fading[0] *= 2
    shortfall_price, excess_fall_price = penalty_prices(plant, tuning, values, k_r)
    outlook["shortfall_price"] = shortfall_price * fading
    outlook["excess_fall_price"] = excess_fall_price * fading
    for name, reserve in values.reserves.items():
        # An hour with no reserve still needs its dip held down.
        outlook[f"{name} dip price"][:-1] = np.where(reserve.is_priced, reserve.price, 1.0)
    return outlook


def _bare(label: str) -> str:
    """`name`, from CasADi's label `[name,0]`."""
    return label.strip("[]").split(",")[0]
