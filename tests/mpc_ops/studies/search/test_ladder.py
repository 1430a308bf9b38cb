"""Where the ladder of caution ends, on trials whose odds and left-out years are made up."""

from types import SimpleNamespace as Fake

import pytest

import mpc_ops
from mpc_ops.studies.search.ladder import climb
from mpc_ops.studies.search.trials import Trial, best


@pytest.mark.parametrize(
    ("rate", "tripped_years", "rungs_tried", "chosen"),
    [
        (0.0, [3, 3, 3, 0, 0, 0], 5, 3),  # Flat odds do not end it while left-out years trip.
        (0.05, [3, 3, 3, 0, 0, 0], 5, 3),
        (0.05, [1, 1, 1, 0, 0, 0], 3, 0),
        (0.5, [3, 3, 3, 0, 0, 0], 3, 0),  # Beyond the limit, flat odds do end it.
    ],
)
def test_the_ladder_ends_once_more_caution_cannot_help(rate, tripped_years, rungs_tried, chosen):
    def trial_at(level):
        odds = Fake(expected_lcoa_usd_per_t=900 + level, trips_per_year=Fake(estimate=rate))
        metrics = Fake(hours=10 * 8760, ramp_violations=0)
        return Trial("margin", Fake(runs=range(10)), metrics, tripped_years[level], Fake(odds=odds))

    scenario = mpc_ops.load_scenario(None, {"search.max_trips_per_year": 0.1})
    evaluator = Fake(case=Fake(scenario=scenario), has_odds=True, with_odds=lambda trial, _: trial)
    rungs = climb(evaluator, range(6), trial_at)

    assert (len(rungs), rungs.index(best(rungs, scenario.search))) == (rungs_tried, chosen)
