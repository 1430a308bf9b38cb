"""The odds of a trip for a search's candidates, from the same simulated years as `risk` has."""

from dataclasses import dataclass, replace

import numpy as np

from mpc_ops.config.schema import Scenario
from mpc_ops.execution.replays import Replayer
from mpc_ops.metrics.run_metrics import RunMetrics
from mpc_ops.odds.record import PlannedReplay, planned_replays, record_years
from mpc_ops.odds.replaying import Replayed
from mpc_ops.odds.summing_up import trip_odds
from mpc_ops.results.search_result import CaseOdds


@dataclass(frozen=True)
class Foretold:
    """A candidate's odds, and the simulated years in which it tripped."""

    odds: CaseOdds
    risky_years: dict[int, tuple[int, ...]]
    """The years of weather that led to a trip, by the number of their replay."""
    is_complete: bool
    """Whether every simulated year was run, and not only those that a bolder candidate failed."""


def foretell(
    replayer: Replayer,
    label: str,
    scenario: Scenario,
    on_record: RunMetrics,
    bolder: Foretold | None,
) -> Foretold:
    """Return the odds of the scenario's plant and controller.

    Args:
        replayer: Runs the simulated years.
        label: The text beside the progress bar.
        scenario: The candidate's scenario, whose training years must include a whole year.
        on_record: How the candidate did on the training years as they were recorded.
        bolder: The odds of a candidate that is the same but for keeping less in store. If they are
            given, a year that had no trip then is taken to have none now, and is not run again.
    """
    planned = dict(enumerate(planned_replays(scenario, replayer.factors)))
    if bolder:
        planned = {n: _narrowed(planned[n], years) for n, years in bolder.risky_years.items()}
    replays = dict(zip(planned, replayer.run(label, list(planned.values()), []), strict=True))

    counts = [year.trips for replay in replays.values() for year in replay.years]
    simulated_years = bolder.odds.simulated_years if bolder else len(counts)
    trips = np.array(counts + [0] * (simulated_years - len(counts)), float)
    record = record_years(scenario, replayer.factors)
    rate, chance = trip_odds(trips, len(record), scenario)
    expected = _expected_lcoa_usd_per_t(on_record, rate.estimate, scenario)
    return Foretold(
        CaseOdds(rate, chance, expected, simulated_years),
        {n: _risky_years(replay, record) for n, replay in replays.items() if replay.trips},
        is_complete=bolder is None,
    )


def _narrowed(replay: PlannedReplay, years: tuple[int, ...]) -> PlannedReplay:
    """Return a replay of only these years. A life is run whole, as each year wears the plant."""
    if replay.scenario.ageing.is_on:
        return replay
    return replace(replay, scenario=replay.scenario.changed(operation={"years": years}))


def _risky_years(replay: Replayed, record: tuple[int, ...]) -> tuple[int, ...]:
    """Return the years with a trip, and the year before any whose lull may have begun in it."""
    years = {year for year, *_ in replay.trips}
    januaries = {record.index(year) for year, month, *_ in replay.trips if month == 1}
    return tuple(sorted(years | {record[at - 1] for at in januaries if at}))


def _expected_lcoa_usd_per_t(
    on_record: RunMetrics, trips_per_year: float, scenario: Scenario
) -> float | None:
    """Return the LCOA on the record, with its trips priced at the rate that is foretold."""
    if on_record.lcoa_usd_per_t is None:
        return None
    stops_per_year, costs = on_record.standby_stops * 8760 / on_record.hours, scenario.costs
    stop_usd = costs.trip_usd * trips_per_year + costs.standby_stop_usd * stops_per_year
    return on_record.lcoa_usd_per_t + (stop_usd - on_record.stop_usd) / on_record.annual_ammonia_t
