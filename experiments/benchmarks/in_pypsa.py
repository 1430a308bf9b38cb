"""The same islanded plant as a PyPSA network, at a mean output of 1 t/h, solved by HiGHS."""

import logging
import time
import warnings
from typing import Any

import pandas as pd
import pypsa

import mpc_ops
from design import GENERATORS, HYDROGEN_PER_AMMONIA
from design.economics.levelised import water_usd_per_t
from mpc_ops.operation.control.valuation import HYDROGEN_MWH_PER_T

logging.disable(logging.WARNING)
warnings.simplefilter("ignore", FutureWarning)
_HIGHS = {"solver_name": "highs", "io_api": "direct", "log_to_console": False}


def design(
    sized: mpc_ops.Result, factors: pd.DataFrame, limit_s: float
) -> tuple[float, float | None]:
    """The seconds that sizing takes, and the LCOA unless HiGHS ran out of time."""
    brief, began = sized.scenario.sizing_problem, time.perf_counter()
    network = _network(sized, factors, brief.loop.min_load)
    yearly = brief.yearly_usd
    for table, name, unit, per_nominal in _units(sized, factors):
        size = "e_nom" if table == "stores" else "p_nom"
        getattr(network, table).loc[name, f"{size}_extendable"] = True
        getattr(network, table).loc[name, "capital_cost"] = yearly[unit] * per_nominal
    network.links.loc["discharge", "capital_cost"] = 0.0
    network.stores["e_cyclic"] = True
    network.add("Store", "ammonia", bus="ammonia", e_nom=len(factors), e_cyclic=True)
    network.add("Load", "offtake", bus="ammonia", p_set=1.0)

    def link_battery_and_wrap_ramps(network: Any, hours: pd.Index) -> None:
        model, loop = network.model, brief.loop
        size, load = model["Link-p_nom"], model["Link-p"].sel(name="synthesis", drop=True)
        ratings = (size.sel(name=name, drop=True) for name in ("charge", "discharge", "synthesis"))
        charge, discharge, full = ratings
        rise = load.isel(snapshot=0, drop=True) - load.isel(snapshot=-1, drop=True)
        model.add_constraints(charge - discharge == 0)
        model.add_constraints(rise - loop.ramp_up_per_hour * full <= 0)
        model.add_constraints(-rise - loop.ramp_down_per_hour * full <= 0)

    _, condition = network.optimize(
        extra_functionality=link_battery_and_wrap_ramps, time_limit=limit_s, **_HIGHS
    )
    seconds = time.perf_counter() - began
    if condition != "optimal":
        return seconds, None
    return seconds, network.objective / brief.loop.available_hours + water_usd_per_t(brief.costs)


def step_seconds(sized: mpc_ops.Result, factors: pd.DataFrame) -> float:
    """The time for each step of a rolling horizon, on the paper's objective without its k_R."""
    scenario, sizes = sized.scenario, dict(sized.design.capacity)
    tuning, network = scenario.operation, _network(sized, factors, scenario.plant.min_load)
    for table, name, unit, per_nominal in _units(sized, factors):
        size = sizes[unit] / per_nominal / scenario.sizing_problem.scale
        getattr(network, table).loc[name, "e_nom" if table == "stores" else "p_nom"] = size
    network.stores["e_initial"] = network.stores["e_nom"]
    # A price on what leaves a store is a value on what is left at the horizon's end.
    network.stores["marginal_cost"] = [tuning.k_h * HYDROGEN_MWH_PER_T, tuning.k_b]
    network.add(
        "Generator", "sales", bus="ammonia", p_nom=9, p_min_pu=-1, p_max_pu=0, marginal_cost=1
    )

    began, horizon = time.perf_counter(), tuning.horizon_hours
    network.optimize.optimize_with_rolling_horizon(horizon=horizon, overlap=horizon - 1, **_HIGHS)
    seconds = time.perf_counter() - began
    if not (network.generators_t.p["sales"] < 0).all():
        raise RuntimeError("PyPSA did not solve every step")
    return seconds / len(factors)


def _units(sized: mpc_ops.Result, factors: pd.DataFrame) -> list[tuple[str, str, str, float]]:
    """Each component's table and name, our unit, and how much of that one of PyPSA's is."""
    return [
        *(("generators", name, GENERATORS[name], 1.0) for name in factors),
        ("links", "electrolyser", "electrolyser_mw", 1.0),
        ("links", "fuel cell", "fuel_cell_mw", sized.scenario.costs.fuel_cell_mwh_per_t),
        ("links", "charge", "battery_mw", 1.0),
        ("links", "discharge", "battery_mw", 1.0),
        ("links", "synthesis", "synthesis_t_per_h", 1 / sized.scenario.costs.synthesis_mwh_per_t),
        ("stores", "hydrogen", "hydrogen_store_t", 1.0),
        ("stores", "battery", "battery_mwh", 1.0),
    ]


def _network(sized: mpc_ops.Result, factors: pd.DataFrame, min_load: float) -> Any:
    costs, loop, factors = sized.scenario.costs, sized.scenario.plant, factors.tz_localize(None)
    network = pypsa.Network(snapshots=factors.index)
    network.add("Bus", ["power", "hydrogen", "battery", "ammonia"])
    for name in factors:
        network.add("Generator", name, bus="power", p_max_pu=factors[name])
    network.add("Store", "hydrogen", bus="hydrogen")
    network.add("Store", "battery", bus="battery", standing_loss=costs.battery_loss_per_hour)
    for name, source, sink, efficiency in [
        ("electrolyser", "power", "hydrogen", 1 / costs.electrolyser_mwh_per_t),
        ("fuel cell", "hydrogen", "power", costs.fuel_cell_mwh_per_t),
        ("charge", "power", "battery", costs.battery_efficiency),
        ("discharge", "battery", "power", 1.0),
    ]:
        network.add("Link", name, bus0=source, bus1=sink, efficiency=efficiency)
    network.add(
        "Link",
        "synthesis",
        bus0="power",
        bus1="ammonia",
        bus2="hydrogen",
        efficiency=1 / costs.synthesis_mwh_per_t,
        efficiency2=-HYDROGEN_PER_AMMONIA / costs.synthesis_mwh_per_t,
        p_min_pu=min_load,
        ramp_limit_up=loop.ramp_up_per_hour,
        ramp_limit_down=loop.ramp_down_per_hour,
    )
    return network
