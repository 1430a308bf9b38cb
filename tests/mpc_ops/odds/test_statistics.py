import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from mpc_ops.odds.checks import check
from mpc_ops.odds.exceedance import Outlook
from mpc_ops.odds.trip_odds import chance_of_a_trip, trips_per_year

MADE_T = np.array([940.0, 1010, 1060, 980, 1030])


def simulated(made_t, cost_usd=7e5, scatter_t=(0.0,)):
    rows = [(year, t + more) for year, t in enumerate(made_t) for more in scatter_t]
    return pd.DataFrame(rows, columns=["weather_year", "ammonia_t"]).assign(cost_usd=cost_usd)


@pytest.mark.parametrize("span", [1, 10])
@pytest.mark.parametrize("chance", [0.5, 0.9, 0.99])
def test_a_level_is_students_prediction_bound_and_its_cost_is_at_that_output(span, chance):
    spread = MADE_T.std(ddof=1) * math.sqrt(1 / span + 1 / 5)
    level_t = MADE_T.mean() - stats.t.ppf(chance, 4) * spread
    outlook = Outlook(simulated(MADE_T), span)

    assert outlook.ammonia_t(chance) == pytest.approx(level_t)
    assert outlook.lcoa_usd_per_t(chance) == pytest.approx(7e5 / level_t)


def test_a_year_in_ten_falls_below_p90_however_short_the_record():
    random = np.random.default_rng(0)
    levels = [Outlook(simulated(random.normal(1000, 40, 3)), 1).ammonia_t(0.9) for _ in range(300)]
    assert stats.norm.cdf(levels, 1000, 40).mean() == pytest.approx(0.1, abs=0.025)


def test_outages_widen_one_year_and_average_out_over_ten():
    scatter_t = 50 * stats.norm.ppf((np.arange(200) + 0.5) / 200)
    years = simulated([1000, 1000], scatter_t=scatter_t)
    one, ten = (1000 - Outlook(years, span).ammonia_t(0.9) for span in (1, 10))
    assert (one, ten) == pytest.approx((1.2816 * 50, 1.2816 * 50 / math.sqrt(10)), rel=0.1)


def test_a_cost_that_varies_has_its_own_p90():
    bills_usd = np.array([6e5, 7e5, 8e5, 7.5e5])
    level_usd = bills_usd.mean() + stats.t.ppf(0.9, 3) * bills_usd.std(ddof=1) * math.sqrt(1.25)
    outlook = Outlook(simulated([1000] * 4, bills_usd), 1)
    assert outlook.lcoa_usd_per_t(0.9) == pytest.approx(level_usd / 1000)


def test_one_year_has_a_median_and_no_more():
    outlook = Outlook(simulated([1000], scatter_t=(-1, 0, 1)), 1)
    assert outlook.ammonia_t(0.5) == pytest.approx(1000)
    assert (outlook.ammonia_t(0.9), outlook.lcoa_usd_per_t(0.9)) == (None, None)


def test_no_number_of_simulated_years_narrows_an_interval_below_the_records_own():
    trips = np.resize([1, 0, 0, 0, 0], 1_000_000)
    chance, rate = chance_of_a_trip(trips, 10), trips_per_year(trips, 10)

    assert (chance.low, chance.high) == pytest.approx(stats.beta(2.5, 8.5).interval(0.9), rel=1e-3)
    assert rate.high == pytest.approx(stats.gamma(2.5).ppf(0.95) / 10, rel=1e-3)
    assert (chance.estimate, rate.estimate) == (0.2, 0.2)


def test_no_simulated_trip_still_leaves_a_chance_of_one():
    short, long = (chance_of_a_trip(np.zeros(200), years) for years in (3, 30))
    assert (short.estimate, short.low) == (0, 0)
    assert short.high > long.high > 0.05


def test_trips_that_come_in_clusters_have_a_wider_interval():
    single, clustered = (
        trips_per_year(np.resize(t, 200), 10) for t in ([1, 1, 0, 0], [2, 0, 0, 0])
    )
    assert single.estimate == clustered.estimate
    assert clustered.high > single.high


@pytest.mark.parametrize(
    ("years", "observed", "verdict"),
    [(40, 5, "agrees"), (40, 9, "disagrees"), (40, 0, "disagrees"), (6, 1, "too short to tell")],
)
def test_a_check_is_the_binomial_test(years, observed, verdict):
    found = check([0.1] * years, [n < observed for n in range(years)])
    assert (found.fewest, found.most) == stats.binom(years, 0.1).interval(0.95)
    assert (found.foretold, found.observed) == (pytest.approx(years / 10), observed)
    assert found.verdict == verdict
