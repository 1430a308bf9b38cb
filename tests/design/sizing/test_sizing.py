import highspy
import numpy as np
import pytest

from design import (
    Costs,
    Finance,
    Loop,
    NoSolutionError,
    Requirements,
    SizingProblem,
    cost_usd_per_t,
    size_plant,
)
from tests.plants import E_EL, E_FC, E_HB, ETA, H2, LOSS, gusty, hours

ONE_T_PER_H = {"annual_ammonia_t": 8424}
DAY_AND_NIGHT = hours([0.0] * 48, solar=np.tile([1.0] * 12 + [0.0] * 12, 2))


def size(factors, loop=None, costs=None, **needs):
    requirements = Requirements(**ONE_T_PER_H | needs)
    return size_plant(
        factors, SizingProblem(costs or Costs(), Finance(), Loop(**loop or {}), requirements)
    )


def lcoa(capacity, costs=None):
    return sum(cost_usd_per_t(capacity, costs or Costs(), Finance(), 8424).values())


def test_steady_wind_needs_no_store():
    capacity = size(hours([0.5] * 48)).capacity

    assert capacity.electrolyser_mw == pytest.approx(9.352941)
    assert capacity.wind_mw == pytest.approx((9.352941 + 0.62259) / 0.5)
    assert capacity.synthesis_t_per_h == pytest.approx(1)
    assert (capacity.hydrogen_store_t, capacity.battery_mwh, capacity.fuel_cell_mw) == (0, 0, 0)


def test_an_inflexible_loop_rides_the_night_on_its_fuel_cell():
    capacity = size(DAY_AND_NIGHT, {"min_load": 1}, max_capacity={"battery_mw": 0}).capacity

    night_t = 12 * (3 / 17 + 0.62259 / 23.5)
    assert capacity.fuel_cell_mw == pytest.approx(0.62259)
    assert capacity.hydrogen_store_t == pytest.approx(night_t)
    assert capacity.electrolyser_mw == pytest.approx(53 * (3 / 17 + night_t / 12))


def test_size_is_in_proportion_to_output():
    small, large = (size(gusty(96), annual_ammonia_t=t).capacity for t in (1e3, 1e7))
    assert dict(large) == pytest.approx(dict(small.scaled(1e4)), rel=1e-6)


def simplex_lcoa(factors, loop, costs, battery_cycles):
    """The paper's LP, written hour by hour and solved by HiGHS."""
    lp, count = highspy.Highs(), len(factors)
    lp.silent()
    wind, pv, electrolyser, hb, store, power, energy, cell = lp.addVariables(8)
    el, nh3, charge, discharge, fc, h2, level, rise = (lp.addVariables(count) for _ in range(8))
    for t, (w, s) in enumerate(factors[["wind", "solar"]].to_numpy().tolist()):
        supply = w * wind + s * pv + fc[t] + discharge[t]
        made = el[t] * (1 / costs.electrolyser_mwh_per_t)
        lp.addConstrs(
            supply >= el[t] + E_HB * nh3[t] + charge[t],
            h2[t] == h2[t - 1] + made - fc[t] * (1 / E_FC) - H2 * nh3[t],
            level[t] == (1 - LOSS) * level[t - 1] + ETA * charge[t] - discharge[t],
            el[t] <= electrolyser,
            nh3[t] <= hb,
            nh3[t] >= loop.min_load * hb,
            nh3[t] - nh3[t - 1] <= loop.ramp_up_per_hour * hb,
            nh3[t - 1] - nh3[t] <= loop.ramp_down_per_hour * hb,
            charge[t] <= power,
            discharge[t] <= power,
            level[t] <= energy,
            h2[t] <= store,
            fc[t] <= cell,
            rise[t] >= level[t] - level[t - 1],
        )
    lp.addConstr(nh3.sum() == count)
    if battery_cycles:
        lp.addConstr(rise.sum() <= battery_cycles * count / 24 * energy)
    annuity = 0.07 / (1 - 1.07**-30)
    lp.minimize(
        (annuity + 0.02) * (costs.wind_usd_per_kw * wind + costs.solar_usd_per_kw * pv)
        + (annuity + 0.02) * (4635 * hb + 500 * store)
        + (annuity + 0.03) * costs.electrolyser_usd_per_kw * electrolyser
        + (annuity + 0.03) * costs.fuel_cell_usd_per_kw * cell
        + (annuity + 0.035)
        * (costs.battery_usd_per_kw * power + costs.battery_usd_per_kwh * energy)
    )
    return lp.getObjectiveValue() * 1000 / 8424 + 18 * H2


@pytest.mark.parametrize(
    ("loop", "preset", "cycles"),
    [
        ({"min_load": 0.2}, "salmon-2022", None),
        ({"min_load": 0.8}, "salmon-2022", None),
        ({"ramp_up_per_hour": 0.005, "ramp_down_per_hour": 0.02}, "salmon-2022", None),
        ({"min_load": 0.4}, "salmon-2050", None),
        ({"min_load": 0.4}, "salmon-2050", 0.3),
    ],
)
def test_cost_matches_an_independent_lp(loop, preset, cycles):
    factors, costs = gusty(240, seed=3), Costs(preset=preset)
    sized = size(factors, loop, costs, max_battery_cycles_per_day=cycles)

    expected = simplex_lcoa(factors, Loop(**loop), costs, cycles)
    assert lcoa(sized.capacity, costs) == pytest.approx(expected, rel=1e-6)


def test_a_hydrogen_cycle_limit_enlarges_the_store():
    free = size(DAY_AND_NIGHT, {"min_load": 1}).capacity
    limited = size(DAY_AND_NIGHT, {"min_load": 1}, max_hydrogen_cycles_per_day=0.5)

    rises = limited.dispatch.hydrogen_t.diff().clip(lower=0).iloc[24:].sum()
    assert limited.capacity.hydrogen_store_t == pytest.approx(2 * rises, rel=1e-4)
    assert limited.capacity.hydrogen_store_t > 1.5 * free.hydrogen_store_t


@pytest.mark.parametrize(
    ("factors", "needs", "says"),
    [
        (hours([0] * 48), {}, "every capacity factor in the design period is zero"),
        (
            hours([0.5] * 48),
            {"max_capacity": {"wind_mw": (H2 * E_EL + E_HB)}},
            "annual output .* at most 4,212 t of the 8,424",
        ),
        (DAY_AND_NIGHT, {"max_capacity": {"battery_mw": 0, "fuel_cell_mw": 0}}, "minimum load"),
        (
            DAY_AND_NIGHT,
            {"max_battery_cycles_per_day": 0, "max_hydrogen_cycles_per_day": 0},
            "cycle limit .*max_hydrogen_cycles_per_day",
        ),
    ],
)
def test_an_impossible_requirement_is_named(factors, needs, says):
    with pytest.raises(NoSolutionError, match=says):
        size(factors, **needs)


def test_impossible_ramps_are_named():
    # With no back-up the loop stops at night, and cannot climb far enough by day.
    limits = {"battery_mw": 0, "fuel_cell_mw": 0, "synthesis_t_per_h": 2.5}
    with pytest.raises(NoSolutionError, match="ramp limits"):
        size(DAY_AND_NIGHT, {"min_load": 0}, max_capacity=limits)
