"""Sizing on representative periods, against hand calculations and against every hour."""

import numpy as np
import pytest

import mpc_ops
from design import Delivery, Loop, Requirements
from design.sizing.representative_periods import covers, represent
from tests.design.sizing.test_options import FREE_LOOP, MWH_PER_T, size
from tests.plants import E_EL, E_FC, E_HB, H2, assert_physical, gusty, hours

VARIANTS = {
    "default": {},
    "steady": {"delivery.kind": "steady"},
    "high minimum load": {"design.min_load": 0.8},
}
# Regression pins: the design LCOA on every hour of the year, for each variant in turn.
ON_EVERY_HOUR = {
    "miami": (933.5, 953.7, 1050.1),
    "sand-point": (888.9, 905.3, 1040.1),
    "greensboro": (1165.9, 1187.1, 1313.1),
}
TWO_SEASONS = hours(np.repeat([0.8, 0.0], [360, 120]))
"""Fifteen windy days, then five calm ones."""


def lcoa(example, variant, stretches=None):
    settings = VARIANTS[variant] | {"weather.example": example, "design.stretches": stretches}
    return mpc_ops.design(settings=settings).design.lcoa_usd_per_t


def pinned(example, variant):
    return dict(zip(VARIANTS, ON_EVERY_HOUR[example], strict=True))[variant]


def on_days(count, **needs):
    return Requirements(annual_ammonia_t=8424, stretches=count, stretch_hours=24, **needs)


def notes(weather, count, length):
    settings = {"design.stretches": count, "design.stretch_hours": length, "design.ideal": True}
    return " ".join(mpc_ops.design(weather=weather, settings=settings).notes)


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("example", ON_EVERY_HOUR)
def test_twelve_weeks_are_within_five_percent_of_the_whole_year(example, variant):
    assert lcoa(example, variant, 12) == pytest.approx(pinned(example, variant), rel=0.05)


def test_a_pin_of_the_whole_year_is_current():
    assert lcoa("sand-point", "steady") == pytest.approx(pinned("sand-point", "steady"), abs=0.1)


def test_ammonia_is_stored_for_the_calm_season_by_hand():
    """The 120 calm hours take 120 t, so the 360 windy ones must make 4/3 t each."""
    steady = Delivery(kind="steady")
    found = size(TWO_SEASONS, needs=on_days(2), loop=FREE_LOOP, delivery=steady)

    assert len(found.dispatch) == 48
    assert found.capacity.ammonia_store_t == pytest.approx(120, rel=1e-5)
    assert found.capacity.synthesis_t_per_h == pytest.approx(4 / 3, rel=1e-5)
    assert found.capacity.wind_mw == pytest.approx(4 / 3 * MWH_PER_T / 0.8, rel=1e-5)


def test_hydrogen_is_stored_for_the_calm_season_by_hand():
    """A loop that cannot turn down takes its feed and its fuel cell's from the store for 120 h."""
    needs = on_days(2, max_capacity={"battery_mwh": 0})
    found = size(TWO_SEASONS, needs=needs, loop=Loop(min_load=1)).capacity

    store_t = 120 * (H2 + E_HB / E_FC)
    electrolyser_mw = E_EL * (H2 + store_t / 360)
    assert found.hydrogen_store_t == pytest.approx(store_t, rel=1e-5)
    assert found.electrolyser_mw == pytest.approx(electrolyser_mw, rel=1e-5)
    assert found.wind_mw == pytest.approx((electrolyser_mw + E_HB) / 0.8, rel=1e-5)


def test_the_order_of_the_days_sets_the_size_of_the_store():
    """With the same five calm days spread out, the store has only one of them to cover."""
    spread = hours(np.tile(np.repeat([0.8, 0.0], [72, 24]), 5))
    found = size(spread, needs=on_days(2), loop=FREE_LOOP, delivery=Delivery(kind="steady"))
    assert found.capacity.ammonia_store_t == pytest.approx(24, rel=1e-5)


def test_a_weather_with_three_kinds_of_day_is_represented_by_those_days():
    weather = hours(np.repeat([0.9] * 6 + [0.5] * 3 + [0.1], 24))
    chosen, scenarios = represent(weather, 3, 24)

    assert chosen.wind.iloc[::24].tolist() == [0.9, 0.5, 0.1]
    assert scenarios.shares == pytest.approx([0.6, 0.3, 0.1])
    # With no store, nothing links one day to the next.
    terms = {"design.ideal": True, "grid.price_usd_per_mwh": 80}
    days = {"design.stretches": 3, "design.stretch_hours": 24}
    whole, on_three = (mpc_ops.design(weather=weather, settings=terms | k) for k in ({}, days))
    assert on_three.design.lcoa_usd_per_t == pytest.approx(whole.design.lcoa_usd_per_t)


def test_the_periods_keep_the_years_means_and_its_worst_lull():
    year = gusty(8760)
    year.iloc[168 * 30 + 20 : 168 * 30 + 120, 0] = 0.0
    chosen, scenarios = represent(year, 12, 168)

    means = np.average(chosen, weights=scenarios.weights, axis=0)
    assert means == pytest.approx(year.mean().to_numpy(), rel=0.005)
    assert year.index[168 * 30] in chosen.index


def test_the_design_hours_are_real_hours_that_keep_every_balance():
    weather = gusty(24 * 60)
    settings = {"design.stretches": 6, "design.stretch_hours": 72, "delivery.kind": "steady"}
    result = mpc_ops.design(weather=weather, settings=settings)
    log, plant = result.design_hourly, result.design.capacity

    assert len(log) == 6 * 72
    np.testing.assert_allclose(log.available_mw, plant.available_mw(weather.loc[log.index]))
    assert log.ammonia_stock_t.between(0, plant.ammonia_store_t * (1 + 1e-6)).all()
    for start in range(0, len(log), 72):
        first, rest = log.iloc[start], log.iloc[start + 1 : start + 72]
        assert_physical(rest.assign(failed=0), plant, first.hydrogen_t, first.battery_mwh, 0.4)
        taken_t = rest.ammonia_t - np.diff([first.ammonia_stock_t, *rest.ammonia_stock_t])
        np.testing.assert_allclose(taken_t, 1e6 / 8424, rtol=1e-5)


@pytest.mark.parametrize("window_hours", [24, 30, 48, 72])
def test_no_delivery_window_is_longer_than_agreed(window_hours):
    """Every third day is poor, so a longer window would let the plant make less on that day."""
    weather = hours(np.tile(np.repeat([0.8, 0.1], [48, 24]), 10))
    needs = Requirements(annual_ammonia_t=8424, stretches=2, stretch_hours=72)
    delivery = Delivery(kind="window", window_hours=window_hours)
    found = size(weather, needs=needs, loop=FREE_LOOP, delivery=delivery)

    for period in found.dispatch.ammonia_t.to_numpy().reshape(2, 72):
        for start in range(0, 72, window_hours):
            assert period[start : start + window_hours].mean() == pytest.approx(1, rel=1e-5)


@pytest.mark.parametrize(
    ("count", "length", "remedy"),
    [
        (11, 168, "Set design.stretches to at least 12, or"),
        (12, 24, "Set design.stretch_hours to at least 168, or"),
        (4, 48, "Set design.stretches to at least 12 and design.stretch_hours to at least 168, or"),
    ],
)
def test_fewer_or_shorter_periods_than_were_validated_get_a_warning(count, length, remedy):
    said = notes(gusty(8760), count, length)
    assert "Warning" in said
    assert remedy in said


def test_twelve_weeks_get_a_note_but_no_warning():
    said = notes(gusty(8760), 12, 168)
    assert "12 representative periods of 168 hours" in said
    assert "Warning" not in said


@pytest.mark.parametrize(
    ("total", "count", "length", "is_covered"),
    [
        (240, 8, 24, False),
        (240, 9, 24, True),
        (8760, 51, 168, False),
        (8760, 52, 168, True),
        # Each of three years holds two such periods, and the 2,760 hours after them hold none.
        (26304, 5, 3000, False),
        (26304, 6, 3000, True),
    ],
)
def test_the_note_says_whether_every_hour_is_used(total, count, length, is_covered):
    settings = {"design.stretches": count, "design.stretch_hours": length, "design.ideal": True}
    if total > 8784:
        settings["design.years"] = "2019-2021"
    result = mpc_ops.design(weather=gusty(total), settings=settings)
    said = " ".join(result.notes)

    assert covers(total, count, length) == is_covered
    assert len(result.design_hourly) == (total if is_covered else count * length)
    assert ("every hour is used" in said) == is_covered
    assert ("representative periods" in said) != is_covered
