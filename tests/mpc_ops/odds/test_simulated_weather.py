import numpy as np
import pandas as pd
import pytest
from scipy import stats

from design import PRICE
from mpc_ops.odds.lulls import Lull, draws_mw, foretold_depths, worst_lulls
from mpc_ops.odds.simulated_weather import variations
from mpc_ops.odds.splicing import Splicer
from mpc_ops.operation.variation import Variation, hour_numbers
from tests.plants import E_EL, E_HB, calm_years, gusty, hours, plant

NO_BATTERY = {"battery_mw": 0, "battery_mwh": 0}


def deepest_fall(draw_mw):
    fall = deepest = 0.0
    for each in draw_mw:
        fall = max(fall + each, 0.0)
        deepest = max(deepest, fall)
    return deepest


def test_a_calm_draws_the_power_of_minimum_load_and_its_hydrogen():
    (draw_mw,) = draws_mw(plant(**NO_BATTERY), hours([0, 0.05]))
    needed_mw = 3 * E_EL + 17 * E_HB
    assert draw_mw == pytest.approx([needed_mw, needed_mw - 100])


def test_a_lull_lasts_until_the_stores_are_full_and_belongs_to_the_season_of_its_low_point():
    draw_mw = np.array([-1, 2, -5, 3, 1, -2, 4, -9, 1, -1], float)
    found = worst_lulls(draw_mw, hours([0] * 10, "2019-02-28 19:00").index)
    assert found == {(2019, 0): Lull(1, 2, 2.0), (2019, 1): Lull(3, 7, 6.0)}


@pytest.mark.parametrize("years", [3, 10])
def test_new_years_pass_the_depth_foretold_about_as_often_as_foretold(years):
    random, truth = np.random.default_rng(0), stats.lognorm(0.35, scale=100)
    passed, passed_the_record = [], []
    for _ in range(400):
        record = truth.rvs((years, 4), random_state=random)
        foretold = foretold_depths(record, 120 // years, random)
        passed.append(truth.sf(np.quantile(foretold[..., 0], 0.9)))
        passed_the_record.append(np.mean(foretold[..., 0] > record[:, 0].max()))

    assert np.mean(passed) == pytest.approx(0.1, abs=0.02)
    assert np.mean(passed_the_record) == pytest.approx(1 / (years + 1), rel=0.2)


@pytest.mark.parametrize("factor", [0.6, 1.3, 2.0])
@pytest.mark.parametrize("seed", range(3))
def test_splices_give_a_lull_the_depth_asked_for(seed, factor):
    year, small = gusty(8760, seed), plant(**NO_BATTERY)
    (draw_mw,) = draws_mw(small, year)
    lull = worst_lulls(draw_mw, year.index)[2019, 2]
    splices = Splicer(draw_mw, int(hour_numbers(year.index)[0])).splices(
        lull, factor * lull.depth_mwh
    )
    (changed_mw,) = draws_mw(small, Variation(tuple(splices)).applied(year)[0])
    end = max(lull.end, *(s.start + s.hours - hour_numbers(year.index)[0] for s in splices))

    reached = deepest_fall(changed_mw[lull.start : end + 72 * (factor > 1)])
    assert reached == pytest.approx(factor * lull.depth_mwh, abs=draw_mw.max())


def test_wind_sun_and_price_are_copied_together_from_the_same_season_and_time_of_day():
    record = gusty(2 * 8760, start="2018-01-01").assign(**{PRICE: np.arange(2 * 8760.0)})
    for variation in variations(plant(), record, 5, seed=0):
        changed, dates = variation.applied(record)
        moved = dates != record.index

        assert moved.any()
        np.testing.assert_array_equal(changed, record.loc[dates])
        assert (dates.hour == record.index.hour).all()
        assert (dates.year == record.index.year).all()
        assert abs(dates - record.index).max() <= pd.Timedelta(days=30)


def test_some_simulated_calms_are_longer_than_any_on_record_and_some_shorter():
    record = calm_years(30, 40, 50).factors
    lengths = [
        (variation.applied(record)[0]["wind"] == 0).groupby(record.index.year).sum()
        for variation in variations(plant(**NO_BATTERY), record, 20, seed=0)
    ]
    assert np.min(lengths) < 30
    assert np.mean(np.array(lengths) > 50) == pytest.approx(1 / 4, abs=0.08)


def test_some_simulated_years_go_below_the_records_lowest_hour():
    record = calm_years(5, 5, 5, 5).factors
    floors = np.array([0.004, 0.005, 0.006, 0.008])[record.index.year - 2011]
    record = record.clip(lower=floors, axis=0)
    lowest = [
        variation.applied(record)[0]["wind"].groupby(record.index.year).min()
        for variation in variations(plant(), record, 20, seed=0)
    ]
    assert np.mean(np.array(lowest) < 0.004) == pytest.approx(1 / 5, abs=0.08)


def test_a_variation_survives_the_journey_to_a_worker():
    record = gusty(8760).clip(lower=0.01)
    (variation,) = variations(plant(), record, 1, seed=3)
    assert variation.splices
    assert variation.dimmings
    assert Variation.from_dict(variation.to_dict()) == variation
