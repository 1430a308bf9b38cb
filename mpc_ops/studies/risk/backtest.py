"""The backtest: learn the odds from some years of the record, and operate the others."""

from typing import Any

import numpy as np

from mpc_ops.config.schema import Scenario
from mpc_ops.execution.replays import Replayer
from mpc_ops.odds.checks import check
from mpc_ops.odds.exceedance import Outlook
from mpc_ops.odds.record import PlannedReplay, planned_replays, record_years
from mpc_ops.odds.summing_up import simulated_years
from mpc_ops.operation.variation import Variation
from mpc_ops.results.risk_result import Backtest, BacktestYear
from mpc_ops.years import show_years

_PARTS = 3
_FEWEST_YEARS = 3
"""A P90 takes two years to learn from, and a test takes one more."""


def backtested(
    replayer: Replayer, scenario: Scenario, seen_years: tuple[int, ...] | None, notes: list[str]
) -> Backtest:
    """Test each third of the record against the odds that the rest gives.

    Args:
        replayer: Runs the simulated years and the real ones.
        scenario: The scenario, which states its plant.
        seen_years: The years that the plant was sized or chosen on, if those are known.
        notes: Gains what the user should know about the test.
    """
    record = record_years(scenario, replayer.factors)
    tested = [year for year in record if year not in (seen_years or ())]
    if len(record) < _FEWEST_YEARS:
        tested = []
    elif len(tested) < _PARTS - 1:
        tested = list(record)
        notes.append(
            "The plant was sized or chosen on the years that the backtest operates, so it trips "
            "less in them than it will in new years. For a fair test, add years that it has not "
            "seen to operation.training_years."
        )

    years: list[BacktestYear] = []
    parts = [tuple(map(int, part)) for part in np.array_split(tested, _PARTS) if len(part)]
    for number, part in enumerate(parts, start=1):
        others = tuple(year for year in record if year not in part)
        label = f"Backtest, part {number} of {len(parts)}"
        years += _tested(replayer, label, scenario, part, others)
    return Backtest(
        check([y.chance_of_a_trip for y in years], [y.trips > 0 for y in years]),
        check([0.1] * len(years), [y.ammonia_t < y.p90_ammonia_t for y in years]),
        years,
    )


def _tested(
    replayer: Replayer,
    label: str,
    scenario: Scenario,
    part: tuple[int, ...],
    others: tuple[int, ...],
) -> list[BacktestYear]:
    """Return the years of `part`, each with the odds that the `others` give."""
    # The count of real years is far less certain than the odds, so fewer simulated years will do.
    learning = scenario.changed(
        operation={"training_years": others}, risk={"years": max(scenario.risk.years // 2, 1)}
    )
    planned = planned_replays(learning, replayer.factors)
    replays = replayer.run(label, [*planned, *_as_recorded(replayer, learning, part)], [])
    foretold = simulated_years(replays[: len(planned)], scenario)
    chance = float((foretold["trips"] > 0).mean())
    p90_t = Outlook(foretold, 1).ammonia_t(0.9) or 0.0

    # A plant that ages meets each year at several ages, of which one is drawn.
    real = simulated_years(replays[len(planned) :], scenario)
    return [
        BacktestYear(row.weather_year, show_years(others), chance, row.trips, p90_t, row.ammonia_t)
        for row in real.groupby("weather_year").sample(random_state=0).itertuples()
    ]


def _as_recorded(
    replayer: Replayer, learning: Scenario, years: tuple[int, ...]
) -> list[PlannedReplay]:
    """Return the runs of these years as they were, with the scenario's own seeds."""
    once = learning.changed(operation={"training_years": years}, risk={"years": 1})
    own: dict[str, dict[str, Any]] = {
        "operation": {"training_years": learning.operation.training_years},
        "forecast": {"seed": learning.forecast.seed},
        "outages": {"seed": learning.outages.seed},
    }
    return [
        PlannedReplay(each.scenario.changed(**own), Variation(first_year=each.variation.first_year))
        for each in planned_replays(once, replayer.factors)
    ]
