"""The compiled solver against PIQP, which solves do-mpc's own problem over the whole horizon."""

import signal
from contextlib import contextmanager
from functools import partial
from types import SimpleNamespace

import casadi
import numpy as np
import pandas as pd
import pytest

import mpc_ops
from design import PRICE
from design.compiling import machine_code
from mpc_ops.operation import closed_loop, replay
from mpc_ops.operation.control import planner as planner_module
from mpc_ops.operation.control import solvers
from mpc_ops.operation.control.planner import SHORTFALL, Outlook, Status, make_plan
from mpc_ops.operation.control.planner_setup import parameter_vector
from mpc_ops.operation.control.staged import interior_point
from mpc_ops.operation.control.staged.interior_point import solve
from mpc_ops.operation.control.staged.stage import name_in, read_stage
from mpc_ops.operation.control.staged.workspace import workspace_for
from mpc_ops.operation.hourly_loop import run_hours
from mpc_ops.operation.state import State
from tests.plants import gusty, operate

HOURS = 40
SIZES_PER_T_PER_H = {
    "wind_mw": 30,
    "electrolyser_mw": 20,
    "hydrogen_store_t": 5,
    "battery_mw": 2,
    "battery_mwh": 10,
    "fuel_cell_mw": 1,
}
OPTIONS = {
    "grid": {"grid_mw": 15},
    "cavern": {"cavern_t": 60},
    "heat": {"solar_heat_mw": 30, "turbine_mw": 8, "heat_store_mwh": 100},
    "compressor": {"compressor_t_per_h": 0.3},
    "steady": {"ammonia_store_t": 50},
    "window": {},
}
DEGENERATE = {
    "no store": ["hydrogen_store_t"],
    "no battery": ["battery_mw", "battery_mwh"],
    "no electrolyser": ["electrolyser_mw"],
    "nothing": ["hydrogen_store_t", "battery_mw", "battery_mwh", "fuel_cell_mw"],
    "everything": [],
}


def random_case(seed):
    """A scenario and its weather. The kinds of plant come in turn, and the rest is random."""
    random = np.random.default_rng(seed)

    def one_of(*values):
        return values[random.integers(len(values))]

    options = [name for name in OPTIONS if random.random() < 0.3]
    t_per_h = one_of(0.01, 1, 85, 3000)
    sizes = SIZES_PER_T_PER_H | {k: v for name in options for k, v in OPTIONS[name].items()}
    capacity = {name: t_per_h * size * random.uniform(0.05, 1) for name, size in sizes.items()}
    capacity |= dict.fromkeys(list(DEGENERATE.values())[seed % len(DEGENERATE)], 0.0)
    keys = {
        "design.capacity": capacity | {"synthesis_t_per_h": t_per_h},
        "design.annual_ammonia_t": 6000 * t_per_h,
        "plant.min_load": one_of(0, 0.2, 0.2, 0.6),
        "plant.ramp_up_per_hour": one_of(0.02, 0.05, 1),
        "operation.controller": one_of("paper", "reserve"),
        "operation.horizon_hours": one_of(1, 2, 7, 12, 24),
        "operation.storage_weight": one_of(0, 0.1, 0.5, 5),
        "operation.ramp_weight": one_of(0, 0.1, 0.1, 2),
        "operation.enforce_ramps": one_of(True, True, False),
        "forecast.kind": one_of("perfect", "persistence"),
    }
    if keys["plant.min_load"]:
        keys |= one_of({}, {}, {"plant.ramp_relative_per_hour": 0.15})
    if "grid" in options:
        keys |= {"grid.price_usd_per_mwh": 0, "grid.limit_mw": capacity["grid_mw"]}
        keys["grid.export"] = one_of(True, False)
    if "compressor" in options:
        keys["costs.compressor_mwh_per_t"] = 2
    if "cavern" in options:
        keys["costs.cavern_usd_per_kg"] = 20
    if "window" in options:
        keys |= {"delivery.kind": "window", "delivery.window_hours": 9}
    elif "steady" in options:
        keys["delivery.kind"] = "steady"

    weather = gusty(HOURS, seed)
    weather["wind"] *= random.random(HOURS) > 0.3
    prices = random.choice([-900.0, -20, 0, 30, 90, 9000], HOURS)
    return mpc_ops.load_scenario(None, keys), weather.assign(
        solar_heat=weather.solar, **{PRICE: prices}
    )


def set_up_loop(scenario, weather, monkeypatch):
    """The planner and the reference solvers that a run would use, and the plant."""
    found, usual = [], closed_loop.planner_for

    def keep(plant, *others):
        found.extend([*usual(plant, *others), plant])
        raise InterruptedError

    with monkeypatch.context() as patch, pytest.raises(InterruptedError):  # noqa: PT012
        patch.setattr(closed_loop, "planner_for", keep)
        replay.operate(scenario, weather, None, [], progress=False)
    return found


def random_state(plant, random):
    """Each store is empty, full or in between, and the loop is new, running or down."""
    shares = random.choice([0, 1, random.random(), random.random()], len(plant.usable))
    levels = shares * np.array(list(plant.usable.values()))
    load_t = plant.capacity.synthesis_t_per_h * random.uniform(plant.loop.min_load, 1)
    kind = random.choice(["new", "running", "running", "down"])
    if kind == "down":
        return State(levels, 0.0, True, int(random.choice([0, 1, 5, 30])))
    return State(levels, np.nan if kind == "new" else load_t, False, 0)


def do_mpcs_judge(mpc):
    """A function of parameters and inputs: do-mpc's own cost, and its largest breach of a limit."""
    model, horizon, at = mpc.model, mpc.settings.n_horizon, mpc.opt_x.f
    evaluate = casadi.Function("nlp", [mpc.nlp["x"], mpc.nlp["p"]], [mpc.nlp["f"], mpc.nlp["g"]])
    places = at["_x", :, 0, -1] + at["_u", :, 0]
    given = mpc.opt_p.f["_x0"] + mpc.opt_p.f["_tvp"]

    def judge(parameters, inputs):
        start, hours = np.split(parameters[:-1], [model.n_x])
        states = [start]
        for k, tvp in enumerate(hours.reshape(-1, model.n_tvp)[:horizon]):
            states.append(model._rhs_fun(states[k], inputs[k], [], tvp, [], []).full().ravel())
        x, p = np.zeros(mpc.n_opt_x), np.zeros(mpc.n_opt_p)
        x[places], p[given] = np.concatenate([*states, *inputs]), parameters[:-1]
        (cost, rows), x = evaluate(x, p), casadi.DM(x)
        breaches = [rows - mpc.nlp_cons_ub, x - mpc._ub_opt_x.cat, mpc._lb_opt_x.cat - x]
        return float(cost), max(each.full().max() for each in breaches)

    return judge


@pytest.mark.parametrize(
    ("seed", "reading"), [*((n, "end") for n in range(20)), *((n, "hourly") for n in range(20, 30))]
)
def test_its_plans_are_as_good_as_piqps_on_random_plants_options_and_states(
    seed, reading, monkeypatch
):
    """Both plans are judged by do-mpc's own problem, so a misread stage fails too."""
    scenario, weather = random_case(seed)
    if reading == "hourly":
        scenario = scenario.changed(operation={"controller": "paper", "storage_value": reading})
    planner, reference, plant = set_up_loop(scenario, weather, monkeypatch)
    mpc, horizon = reference._mpc, scenario.operation.horizon_hours
    names = [name_in(label) for label in mpc.model.u.labels()]
    work = workspace_for(read_stage(mpc, names), horizon)
    piqp = solvers.ReferenceSolvers(mpc, [*names, "margin_t"], "compiled")
    assert isinstance(piqp.solvers[0], solvers.PiqpSolver)
    judge = do_mpcs_judge(mpc)
    size, random = plant.capacity, np.random.default_rng(seed)
    power_mw, heat_mw = size.available_mw(weather).to_numpy(), size.heat_mw(weather).to_numpy()

    left_to_piqp = 0
    for now in range(8):
        state, span = random_state(plant, random), slice(now, now + horizon)
        ahead = Outlook(now, power_mw[span], heat_mw[span], random.random() * size.ammonia_store_t)
        planner.statuses[0] = Status.UNTRIED
        status = make_plan(planner, 0, state, ahead, state.wait_hours)
        ours, parameters = np.zeros((horizon, len(names))), parameter_vector(planner)
        if status != Status.SOLVED or not solve(work, now, planner.start, planner.hours, ours):
            left_to_piqp += 1
            continue

        cost, breach = judge(parameters, ours)
        theirs, margin = np.hsplit(piqp.solve(parameters), [len(names)])
        rise = np.diff(margin.ravel(), prepend=planner.start[planner.states == len(state.levels)])
        # PIQP's problem has the ramp substituted out.
        theirs[:, names.index("ramp_t")] = rise + theirs[:, names.index("excess_fall_t")]
        least, their_breach = judge(parameters, theirs)
        assert max(breach, their_breach) < 1e-5
        # A plan that breaks a limit by a rounding error saves that much of the penalty.
        slack = horizon * planner.hours.max() * max(breach, their_breach)
        assert cost == pytest.approx(least, rel=1e-6, abs=1e-3 + slack)
        assert cost < least + 1e-4 + slack  # Where the two differ by more, PIQP has stopped short.
        shortfalls = ours[:, names.index("shortfall_t")]
        assert planner.plans[0, :, SHORTFALL] == pytest.approx(shortfalls, abs=1e-4)
    assert left_to_piqp <= 1


def test_the_random_cases_cover_every_option_and_a_negative_price():
    cases = [random_case(seed) for seed in range(20)]
    sizes = {name for scenario, _ in cases for name, size in scenario.design.capacity if size}
    assert sizes >= {name for more in OPTIONS.values() for name in more}
    assert {scenario.delivery.kind for scenario, _ in cases} == {"annual", "steady", "window"}
    assert any(each.grid.connected and weather[PRICE][:8].min() < 0 for each, weather in cases)


@pytest.mark.parametrize("controller", ["paper", "reserve"])
@pytest.mark.parametrize("kind", ["perfect", "error"])
def test_a_run_makes_what_it_makes_with_piqp(controller, kind):
    keys = {"controller": controller, "forecast.kind": kind, "perfect_foresight": False}
    ours, piqp = (
        operate(gusty(600, seed=2), keys | {"solver": solver}, hydrogen_store_t=600).operation
        for solver in ("compiled", "piqp")
    )
    assert (ours.trips, ours.solver_fallbacks) == (piqp.trips, piqp.solver_fallbacks) == (0, 0)
    assert ours.annual_ammonia_t == pytest.approx(piqp.annual_ammonia_t, rel=1e-4)


@pytest.fixture
def as_python(monkeypatch):
    """Runs the loop's functions as they are written, so that a test can change them."""
    bound = SimpleNamespace(bound_to=lambda *arguments: partial(run_hours, *arguments))
    return lambda: monkeypatch.setattr(closed_loop, "_run_hours", bound)


def test_the_compiled_loop_does_what_its_python_does(as_python):
    weather = gusty(90, seed=4)
    weather.iloc[20:50] = 0
    keys = {"controller": "reserve", "grid.price_usd_per_mwh": 60, "delivery.kind": "steady"}
    sizes = {"grid_mw": 5, "ammonia_store_t": 300, "hydrogen_store_t": 30, "cavern_t": 50}
    keys |= {"plant.restart_hours": 3, "costs.cavern_usd_per_kg": 20}
    compiled = operate(weather, keys, **sizes).hourly
    as_python()
    python = operate(weather, keys, **sizes).hourly

    assert compiled.failed.diff().min() == -1  # It trips, and restarts.
    pd.testing.assert_frame_equal(compiled, python, atol=1e-3)


@pytest.mark.parametrize("name", ["_PRIMAL_TOLERANCE", "_DUAL_TOLERANCE", "_GAP_ROUNDING"])
def test_a_plan_that_fails_a_check_goes_to_piqp_and_is_counted(name, as_python, monkeypatch):
    keys = {"horizon_hours": 4, "perfect_foresight": False}
    expected = operate(gusty(6), keys | {"solver": "piqp"})
    as_python()
    monkeypatch.setattr(interior_point, name, -1.0)
    found = operate(gusty(6), keys)

    assert found.summary["operation"]["solver_fallbacks"] == 6
    assert (found.operation.years[2019].solver_fallbacks, found.operation.solver_failures) == (6, 0)
    assert expected.operation.solver_fallbacks == 0
    np.testing.assert_allclose(found.hourly.ammonia_t, expected.hourly.ammonia_t, rtol=1e-4)


@pytest.mark.parametrize("spoiled", ["input", "state", "dual", "not a number"])
def test_the_check_is_of_the_solution_itself_and_not_of_the_iteration(spoiled, monkeypatch):
    planner, _, plant = set_up_loop(*random_case(4), monkeypatch)
    work, power_mw = planner.solver, np.zeros(len(planner.hours))
    state = random_state(plant, np.random.default_rng(0))
    make_plan(planner, 0, state, Outlook(0, power_mw, power_mw, 0.0), 0)
    assert interior_point._is_optimal(work, 1.0)

    field = {"state": work.duals_at - 1, "dual": work.duals_at}.get(spoiled, work.variables_at)
    work.records[0, field, 0] += np.nan if spoiled == "not a number" else -0.01
    assert not interior_point._is_optimal(work, 1.0)


def test_the_solver_goes_on_by_itself_after_an_hour_that_piqp_planned(as_python, monkeypatch):
    expected, usual = operate(gusty(30)), planner_module.solve
    as_python()
    monkeypatch.setattr(
        planner_module, "solve", lambda work, now, *rest: now != 7 and usual(work, now, *rest)
    )
    found = operate(gusty(30))

    assert found.operation.solver_fallbacks == 1
    np.testing.assert_allclose(found.hourly.ammonia_t, expected.hourly.ammonia_t, rtol=1e-3)


def test_plants_that_differ_only_in_sizes_weights_and_horizon_share_their_machine_code():
    operate(gusty(5))
    before = set(machine_code._loaded)
    keys = {"horizon_hours": 7, "storage_weight": 0.1, "ramp_weight": 1, "plant.min_load": 0.5}
    operate(gusty(5), keys, hydrogen_store_t=85, battery_mw=85, electrolyser_mw=900)
    assert set(machine_code._loaded) == before


def test_progress_is_reported_and_ctrl_c_answered_chunk_by_chunk(monkeypatch, ctrl_c):
    reported = []

    @contextmanager
    def stage(*_, **__):
        def on_hours(count):
            reported.append(count)
            if len(reported) == 3:
                signal.raise_signal(signal.SIGINT)

        yield on_hours

    monkeypatch.setattr(replay, "stage", stage)
    with pytest.raises(KeyboardInterrupt):
        operate(gusty(1000), {"horizon_hours": 120})
    assert reported == [100, 100, 100]
