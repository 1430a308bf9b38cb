"""The years of weather that odds are learned from, and the replays that are made of them."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from mpc_ops.config.schema import Scenario
from mpc_ops.odds.simulated_weather import variations
from mpc_ops.operation.variation import Variation
from mpc_ops.years import in_years, whole_years

FEWEST_AGES = 3
"""The fewest ages at which a plant that ages is tried, unless `ageing.simulated_years` is set."""

_LEAST_HOURS = 8760 - 72
"""A whole year may lack a day at each end, and a leap day."""


@dataclass(frozen=True)
class PlannedReplay:
    """One closed-loop run through the record, with its own lulls, forecast errors and outages."""

    scenario: Scenario
    variation: Variation


def record_years(scenario: Scenario, factors: pd.DataFrame) -> tuple[int, ...]:
    """Return the whole years among the training years, or among all years if none are named."""
    hours = in_years(factors, scenario.operation.training_years).index
    counts = hours.year.value_counts()
    return tuple(year for year in whole_years(hours) if counts[year] >= _LEAST_HOURS)


def planned_replays(scenario: Scenario, factors: pd.DataFrame) -> list[PlannedReplay]:
    """Return the replays that make up at least `risk.years` years of the scenario's plant.

    The controller and the forecast learn from the record as it is, as a real plant's would.
    """
    years, capacity, seed = (
        record_years(scenario, factors),
        scenario.design.capacity,
        scenario.risk.seed,
    )
    assert capacity
    run = scenario.changed(
        operation={"years": years, "perfect_foresight": False, "explain": False},
        life={"replay": "mean"},
    )
    count, step = math.ceil(scenario.risk.years / len(years)), 0
    if scenario.ageing.is_on:
        ages = scenario.ageing.simulated_years or max(len(years), FEWEST_AGES)
        ages = min(ages, scenario.finance.lifetime_years)
        run = run.changed(ageing={"simulated_years": ages})
        step = _step_between_lives(len(years), ages)
        count = max(math.ceil(scenario.risk.years / ages), _fewest_lives(len(years), ages, step))

    replays = []
    record = in_years(factors, years)
    for n, variation in enumerate(variations(scenario.plant_of(capacity), record, count, seed)):
        seeded = run.changed(
            forecast={"seed": _seed(seed, n, 0, scenario.forecast.seed)},
            outages={"seed": _seed(seed, n, 1, scenario.outages.seed)},
        )
        replays.append(PlannedReplay(seeded, replace(variation, first_year=n * step % len(years))))
    return replays


def _step_between_lives(years: int, ages: int) -> int:
    """Return how many years later each life starts, so that every year of weather comes round."""
    least = ages if ages < years else 1
    return next(step for step in range(least, years + 2) if math.gcd(step, years) == 1)


def _fewest_lives(years: int, ages: int, step: int) -> int:
    """Return the lives that it takes to meet each year twice, which tells weather from wear."""
    met, lives = np.zeros(years), 0
    while met.min() < 2:
        np.add.at(met, (lives * step + np.arange(ages)) % years, 1)
        lives += 1
    return lives


def _seed(*numbers: int) -> int:
    return int(np.random.SeedSequence(numbers).generate_state(1)[0])
