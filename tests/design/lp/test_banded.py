"""The banded solver against HiGHS, and the cases that it leaves to the general solvers."""

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

from design import (
    PRICE,
    Costs,
    Delivery,
    Grid,
    Loop,
    NoSolutionError,
    Requirements,
    SizingProblem,
    Stores,
    best_dispatch,
    size_plant,
)
from design.economics.life_periods import Life
from design.lp import programme
from design.lp.banded.interior_point import solve_banded
from design.lp.banded.iterate import Iterate
from design.lp.banded.layout import find_layout
from design.lp.banded.newton_system import NewtonSystem
from design.lp.banded.standard_form import VARIABLE, StandardForm
from design.lp.programme import Programme
from design.sizing.cheapest_plant import DUST
from tests.design.lp.random_problems import dispatch_lp, random_dispatch, random_sizing, sizing_lp
from tests.plants import E_EL, E_HB, H2, gusty, hours, plant

LONG = programme._LEAST_BANDED_HOURS
ONE_T_PER_H = SizingProblem(needs=Requirements(annual_ammonia_t=8424))
WIND_MW_AT_HALF_OUTPUT = (H2 * E_EL + E_HB) / 0.5


@pytest.fixture
def general_solves(monkeypatch):
    """Lists the method of each solve by PIQP or HiGHS."""
    methods, solve = [], programme.solve
    monkeypatch.setattr(programme, "solve", lambda lp, how: methods.append(how) or solve(lp, how))
    return methods


@pytest.fixture
def steps(monkeypatch):
    """Has an entry for each iteration of the banded solver."""
    gaps, step = [], Iterate.step
    monkeypatch.setattr(Iterate, "step", lambda self, gap: gaps.append(gap) or step(self, gap))
    return gaps


def assert_agrees_with_highs(lp):
    bounds = np.column_stack([np.zeros(len(lp.c)), lp.upper])
    expected, x = linprog(lp.c, lp.G, lp.h, lp.A, lp.b, bounds), solve_banded(lp)
    assert (x is not None) == expected.success
    if expected.success:
        assert lp.c @ x == pytest.approx(expected.fun, rel=1e-7, abs=1e-6)
        np.testing.assert_allclose(lp.A @ x, lp.b, rtol=1e-8, atol=1e-7)
        assert (lp.G @ x <= lp.h + 1e-7).all()
        assert ((x >= 0) & (x <= lp.upper)).all()


@pytest.mark.parametrize("seed", range(16))
@pytest.mark.parametrize("random_lp", [random_sizing, random_dispatch])
def test_a_random_problem_has_the_cost_that_highs_finds(random_lp, seed):
    assert_agrees_with_highs(random_lp(seed, 400).without_loose_limits())


def test_more_weather_years_than_the_usual_number_of_lanes():
    assert_agrees_with_highs(sizing_lp(gusty(600), years=50))


def test_an_lp_of_no_plant_whose_rows_reach_two_hours_back_or_skip_hours():
    rng, lp = np.random.default_rng(0), Programme([500])
    x, y, size = lp.variables("x", 500), lp.variables("y", 500, 3.0), lp.variables("size")
    lp.require("chain", x[1:] + y[1:] - 0.5 * x[:-1] == rng.uniform(1, 2, 499))
    lp.require("some hours", x[::7] <= size)
    lp.require("one hour twice", y[np.array([5, 5])] * np.array([1.0, 2.0]) <= 1.0)
    lp.require("two back", x[100:104] + x[98:102] >= 2.5)
    assert_agrees_with_highs(lp.matrices(20 * size + (y * rng.uniform(0, 1, 500)).sum()))


def test_the_newton_system_multiplies_and_solves_as_the_whole_matrix_does():
    lp = sizing_lp(gusty(400), SizingProblem(delivery=Delivery(kind="steady")), years=3)
    form, rng = StandardForm.of(lp), np.random.default_rng(0)
    layout = find_layout(form, lp.labels)
    system, shape = NewtonSystem(layout, form.rows.data), (len(layout.kinds), layout.lanes)
    diagonal = np.where(layout.kinds == VARIABLE, 1, -1)[:, None] * rng.uniform(0.1, 9, shape)
    whole = sparse.block_array([[None, form.rows.T], [form.rows, None]])
    expected, x, product = rng.normal(size=len(form.kinds)), np.zeros(shape), np.zeros(shape)
    x.put(layout.places, expected)

    system.subtract_times(x, product)
    np.testing.assert_allclose(-product.take(layout.places), whole @ expected, atol=1e-10)
    side = diagonal * x - product
    system.factorise(diagonal)
    system.solve(side)
    np.testing.assert_allclose(side.take(layout.places), expected, atol=1e-9)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"costs": Costs(cavern_usd_per_kg=40, compressor_mwh_per_t=2)},
        {"delivery": Delivery(kind="steady")},
        {"delivery": Delivery(kind="window", window_hours=168)},
        {"needs": Requirements(max_battery_cycles_per_day=0.3, max_hydrogen_cycles_per_day=0.1)},
        {"grid": Grid(supply="hybrid", limit_mw=300, export=True)},
        {"grid": Grid(supply="hybrid"), "life": Life(period_years=15, price_factor=[1, 0.6])},
    ],
    ids=["plain", "cavern", "steady", "windows", "cycles", "export", "tariffs"],
)
def test_the_usual_sizings_need_no_general_solver(options, general_solves, steps):
    factors = gusty(LONG)
    factors = factors.assign(solar_heat=factors["solar"], **{PRICE: 70 - 90 * factors["wind"]})
    sized = size_plant(factors, SizingProblem(**options))
    assert sized.dispatch["ammonia_t"].mean() == pytest.approx(1e6 / 8424)
    assert general_solves == []
    assert 0 < len(steps) < 80


@pytest.mark.parametrize("start", [Stores(0, 0), None])
def test_perfect_foresight_needs_no_general_solver(start, general_solves):
    made = best_dispatch(plant(), hours([0.5] * LONG), start)["ammonia_t"]
    assert made.to_numpy() == pytest.approx(85)
    assert general_solves == []


def test_steady_wind_leaves_the_unused_sizes_far_under_the_threshold_for_zero():
    x = solve_banded(sizing_lp(hours([0.5] * LONG)))
    sizes = np.sort(x[:7])
    assert sizes[-3:] == pytest.approx([1, H2 * E_EL, WIND_MW_AT_HALF_OUTPUT])
    assert sizes[:-3].max() < DUST / 10


def test_two_solves_agree_to_the_last_bit():
    lp = sizing_lp(gusty(400))
    assert solve_banded(lp).tobytes() == solve_banded(lp).tobytes()


def test_an_lp_that_links_distant_hours_goes_to_piqp(general_solves, steps):
    """Each pair of hours needs 1 between them, and the cheaper hour of the pair gives it."""
    rng, lp = np.random.default_rng(0), Programme([LONG])
    x, prices = lp.variables("x", LONG), rng.uniform(1, 2, LONG)
    one, other = rng.permutation(LONG).reshape(2, -1)
    lp.require("pairs", x[one] + x[other] >= 1.0)
    solution = lp.minimise((x * prices).sum())
    assert prices @ solution == pytest.approx(np.minimum(prices[one], prices[other]).sum())
    assert (general_solves, steps) == (["piqp"], [])


def test_an_infeasible_lp_is_soon_left_to_the_general_solvers(general_solves, steps):
    with pytest.raises(NoSolutionError):
        best_dispatch(plant(), hours([0.5] * (LONG - 200) + [0] * 200), Stores(0, 0))
    assert general_solves == ["refined piqp", "highs"]
    assert 0 < len(steps) < 40


def test_an_unbounded_lp_is_soon_left_to_the_general_solvers(steps):
    lp = Programme([LONG])
    x = lp.variables("x", LONG)
    lp.require("rise", x[1:] - x[:-1] <= 1.0)
    with pytest.raises(NoSolutionError, match="fall without limit"):
        lp.minimise(-x.sum())
    assert 0 < len(steps) < 40


def test_a_point_that_fails_the_test_of_optimality_goes_to_piqp(general_solves, monkeypatch):
    values = Iterate.values
    monkeypatch.setattr(Iterate, "values", lambda self, unknowns: 1.001 * values(self, unknowns))
    wind_mw = size_plant(hours([0.5] * LONG), ONE_T_PER_H).capacity.wind_mw
    assert wind_mw == pytest.approx(WIND_MW_AT_HALF_OUTPUT)
    assert general_solves == ["piqp"]


@pytest.mark.parametrize(
    ("values", "is_optimal"),
    [
        ([2, 1, -2, 1], True),
        ([2, 1 - 1e-6, -2, 1 + 1e-6], False),  # The sum falls short.
        ([2 + 1e-6, 1 - 1e-6, -2, 1 + 5e-7], False),  # x is over its bound.
        ([2, 1, -2 - 2e-6, 1 + 3e-6], False),  # The reduced cost of y is negative.
        ([2 - 1e-6, 1 + 1e-6, -2, 1], False),  # Only the gap is open.
        ([2, 1, -2, np.nan], False),
    ],
)
def test_optimality_needs_both_residuals_and_the_gap(values, is_optimal):
    """Minimise x + 2y where x + y = 3 and x <= 2. The multipliers of those rows are -2 and 1."""
    lp = Programme()
    x, y = lp.variables("x", at_most=2.0), lp.variables("y")
    lp.require("sum", x + y == 3.0)
    assert StandardForm.of(lp.matrices(x + 2 * y)).is_optimal(np.array(values)) == is_optimal


def test_a_plant_with_no_stores_and_a_rigid_loop():
    no_stores = dict.fromkeys(["hydrogen_store_t", "battery_mw", "battery_mwh", "fuel_cell_mw"], 0)
    rigid = plant(Loop(min_load=1).model_dump(), **no_stores)
    assert_agrees_with_highs(dispatch_lp(rigid, hours([0.5] * 400), Stores(0, 0)))


def test_a_loop_that_can_never_leave_zero_load_makes_nothing():
    """The multipliers grow by a tenth each hour, so this LP may take more than one solver."""
    stuck = plant({"min_load": 0, "ramp_relative_per_hour": 0.1}, hydrogen_store_t=0)
    made = best_dispatch(stuck, hours(np.resize([0] * 12 + [0.5] * 12, LONG)), Stores(0, 0))
    assert made["ammonia_t"].max() == pytest.approx(0, abs=1e-4)
