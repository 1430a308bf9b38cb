"""Preparing a plant's MPC problem: the do-mpc object, its solvers and the planner's arrays."""

from dataclasses import replace
from typing import Any

import numpy as np

from design import Plant
from design.lp.expressions import Vector
from mpc_ops.config.controller_settings import ControllerSettings
from mpc_ops.operation.control._do_mpc import MPC
from mpc_ops.operation.control.formulation import build_mpc
from mpc_ops.operation.control.objective import penalty_prices
from mpc_ops.operation.control.planner import Columns, Planner, Reserves, Status
from mpc_ops.operation.control.qp import NotQuadraticError
from mpc_ops.operation.control.solvers import ReferenceSolvers
from mpc_ops.operation.control.staged.interior_point import Workspace
from mpc_ops.operation.control.staged.stage import name_in, read_stage
from mpc_ops.operation.control.staged.workspace import no_workspace, workspace_for
from mpc_ops.operation.control.standby import NO_STANDBY
from mpc_ops.operation.control.valuation import Valuation
from mpc_ops.operation.deliveries import NO_CONTRACT
from mpc_ops.operation.market import NO_MARKET
from mpc_ops.operation.outages import NO_OUTAGES
from mpc_ops.operation.state import Flows, Levels
from mpc_ops.signals import uninterrupted

_REFERENCE_T_PER_YEAR = 1e6
_PLANS_IN_AN_HOUR = 2


def planner_for(
    plant: Plant, settings: ControllerSettings, annual_ammonia_t: float, valuation: Valuation
) -> tuple[Planner, ReferenceSolvers]:
    """Return a plant's planner, and the solvers for any plan that the planner leaves waiting.

    Args:
        plant: The plant to control.
        settings: The horizon, the weights and the solver.
        annual_ammonia_t: The output that the plant was sized for, in t a year.
        valuation: The values of stored energy, and any reserves, market and delivery contract.
    """
    scale, horizon = float(plant.capacity.synthesis_t_per_h), settings.horizon_hours
    small = replace(plant, capacity=plant.capacity.scaled(1 / scale))
    # k_R is stated for a plant of 1 Mt a year. It is the only weight that depends on size.
    k_r = settings.ramp_weight * scale * _REFERENCE_T_PER_YEAR / annual_ammonia_t
    with uninterrupted():  # do-mpc swallows Ctrl-C
        mpc = build_mpc(small, settings, valuation, k_r)

    model = mpc.model
    flows = [name for name in Flows._fields if name in model.u.keys()]  # noqa: SIM118
    stores = [name for name in map(name_in, model.x.labels()) if name in Levels._fields]
    wanted = ["shortfall_t", "margin_t", *flows, *stores]
    names = [name_in(label) for label in model.tvp.labels()]
    listed = (*Levels._fields, "margin_t", "stock_t")
    defaults = _default_parameters(names, small, settings, valuation, k_r)
    outages, standby = valuation.outages or NO_OUTAGES, valuation.standby or NO_STANDBY
    limited = [f"{Flows._fields[position]} in service" for position in outages.positions]

    def position(name: str) -> int:
        return names.index(name) if name in names else -1

    planner = Planner(
        scale=scale,
        min_load=float(plant.loop.min_load),
        columns=Columns._make(map(position, Columns._fields)),
        defaults=defaults,
        reserves=_reserves(valuation, names, horizon, Levels(*standby.most_kept)),
        market=valuation.market or NO_MARKET,
        contract=valuation.contract or NO_CONTRACT,
        outages=outages,
        outage_columns=np.array([names.index(name) for name in limited], np.int64),
        standby_mw=plant.standby_mw,
        standby=standby,
        full=np.array(Levels(**plant.usable), float),
        kept=np.zeros(horizon),
        keeping_columns=np.array(
            [[position(f"{n} room"), position(f"{n} released")] for n in Levels._fields], np.int64
        ),
        states=np.array([listed.index(name_in(label)) for label in model.x.labels()], np.int64),
        flows=np.array([Flows._fields.index(name) for name in flows], np.int64),
        start=np.zeros(model.n_x),
        hours=defaults.copy(),
        plans=np.zeros((_PLANS_IN_AN_HOUR, horizon, len(wanted))),
        statuses=np.zeros(_PLANS_IN_AN_HOUR, np.int64),
        solver=_workspace(mpc, wanted, settings),
    )
    return planner, ReferenceSolvers(mpc, wanted, settings.solver)


def solve_waiting(planner: Planner, solvers: ReferenceSolvers) -> None:
    """Solve the plan whose status is WAITING, from the parameters that the planner filled in."""
    number = planner.statuses.tolist().index(Status.WAITING)
    plan = solvers.solve(parameter_vector(planner))
    planner.statuses[number] = Status.FAILED if plan is None else Status.SOLVED
    if plan is not None:
        planner.plans[number] = plan


def parameter_vector(planner: Planner) -> Vector:
    """Return the planner's present parameters, in the form that the reference solvers take."""
    # do-mpc has a row of parameters for the terminal state too, which the problem does not use.
    unused = np.zeros(planner.hours.shape[1])
    return np.concatenate([planner.start, planner.hours.ravel(), unused, [1.0]])


def _workspace(mpc: MPC, wanted: list[str], settings: ControllerSettings) -> Workspace:
    if settings.solver != "compiled":
        return no_workspace()
    try:
        with uninterrupted():  # CasADi swallows Ctrl-C
            return workspace_for(read_stage(mpc, wanted), settings.horizon_hours)
    except NotQuadraticError:
        return no_workspace()


def _reserves(valuation: Valuation, names: list[str], horizon: int, most_kept: Levels) -> Reserves:
    reserves = valuation.reserves

    def table(rows: list[Any], kind: type, width: int) -> np.ndarray:
        return np.array(rows, kind) if rows else np.zeros((0, width), kind)

    columns = [
        [names.index(f"{name} {each}") for each in ("reserve", "dip price")] for name in reserves
    ]
    kept = [sum(getattr(most_kept, store) for store in each.stores) for each in reserves.values()]
    return Reserves(
        level=table([each.level for each in reserves.values()], float, 0),
        price=table([each.price for each in reserves.values()], float, horizon),
        market_mwh=table([each.market_mwh for each in reserves.values()], float, horizon),
        is_priced=table([each.is_priced for each in reserves.values()], bool, horizon),
        columns=table(columns, np.int64, 2),
        most_kept=np.array(kept, float),
    )


def _default_parameters(
    names: list[str], plant: Plant, settings: ControllerSettings, valuation: Valuation, k_r: float
) -> Vector:
    """Return the time-varying parameters of a running loop, with a row for each hour ahead."""
    # Penalties fall along the horizon, so that no plan fails now to avoid failing later. The
    # first hour's are doubled: a tonne may take more hydrogen now, on the fuel cell, than later.
    fading = np.linspace(1.2, 1.0, settings.horizon_hours, endpoint=False)
    fading[0] *= 2
    shortfall_price, excess_fall_price = penalty_prices(plant, settings, valuation, k_r)
    values: dict[str, Vector | float] = {
        "min_load_t": plant.loop.min_load,
        "max_ramp_t": plant.loop.ramp_up_per_hour if settings.enforce_ramps else 1.0,
        "shortfall_price": shortfall_price * fading,
        "excess_fall_price": excess_fall_price * fading,
    }
    for name, reserve in valuation.reserves.items():
        # In an hour with no reserve, the slack for dipping into it still needs a price to bound it.
        values[f"{name} dip price"] = np.where(reserve.is_priced, reserve.price, 1.0)
    defaults = np.zeros((settings.horizon_hours, len(names)))
    for name, value in values.items():
        defaults[:, names.index(name)] = value
    return defaults
