"""The odds of a trip for a search's candidates, from the same simulated years as `risk` has."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from mpc_ops.config.schema import Scenario
from mpc_ops.execution.replays import Replayer
from mpc_ops.metrics.run_metrics import RunMetrics
from mpc_ops.odds.record import PlannedReplay, planned_replays, record_years
from mpc_ops.odds.replaying import Replayed
from mpc_ops.odds.summing_up import simulated_years, trip_odds
from mpc_ops.results.search_result import CaseOdds


class _Luck(NamedTuple):
    """How the simulated years differ from the record, whose outages and errors are one draw."""

    output_ratio: float
    added_usd_per_t: float


@dataclass(frozen=True)
class Foretold:
    """A candidate's odds, and the simulated years in which it tripped."""

    odds: CaseOdds
    risky_years: dict[int, tuple[int, ...]]
    """The years of weather that led to a trip, by the number of their replay."""
    is_complete: bool
    """Whether every simulated year was run, and not only those that a bolder candidate failed."""
    luck: _Luck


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
            The output and the LCOA are taken to change from that candidate's as on the record.
    """
    planned = dict(enumerate(planned_replays(scenario, replayer.factors)))
    if bolder:
        planned = {n: _narrowed(planned[n], years) for n, years in bolder.risky_years.items()}
    replays = dict(zip(planned, replayer.run(label, list(planned.values()), []), strict=True))

    counts = [year.trips for replay in replays.values() for year in replay.years]
    years_in_all = bolder.odds.simulated_years if bolder else len(counts)
    trips = np.array(counts + [0] * (years_in_all - len(counts)), float)
    record = record_years(scenario, replayer.factors)
    rate, chance = trip_odds(trips, len(record), scenario)
    lcoa = _at_the_rate_foretold(on_record, rate.estimate, scenario)
    luck = bolder.luck if bolder else _luck(list(replays.values()), on_record, lcoa, scenario)
    expected = None if lcoa is None else lcoa + luck.added_usd_per_t
    return Foretold(
        CaseOdds(rate, chance, expected, years_in_all),
        {n: _risky_years(replay, record) for n, replay in replays.items() if replay.trips},
        is_complete=bolder is None,
        luck=luck,
    )


def _narrowed(replay: PlannedReplay, years: tuple[int, ...]) -> PlannedReplay:
    """Return a replay of only these years. A life is run whole, as each year wears the plant."""
    if replay.scenario.ageing.is_on:
        return replay
    return replace(replay, scenario=replay.scenario.changed(operation={"years": years}))


def _risky_years(replay: Replayed, record: tuple[int, ...]) -> tuple[int, ...]:
    """Return the years with a trip, and the year before any whose lull may have begun in it."""
    years = {year.weather_year for year in replay.years if year.trips}
    januaries = {record.index(year) for year, month, *_ in replay.trips if month == 1}
    return tuple(sorted(years | {record[at - 1] for at in januaries if at}))


def _luck(
    replays: list[Replayed], on_record: RunMetrics, lcoa: float | None, scenario: Scenario
) -> _Luck:
    """Return what turns the record's output and `lcoa` into those of the mean simulated year."""
    mean_t, mean_usd = simulated_years(replays, scenario)[["ammonia_t", "cost_usd"]].mean()
    if lcoa is None or mean_t < 1:
        return _Luck(1.0, 0.0)
    return _Luck(float(mean_t / on_record.annual_ammonia_t), float(mean_usd / mean_t - lcoa))


def _at_the_rate_foretold(
    on_record: RunMetrics, trips_per_year: float, scenario: Scenario
) -> float | None:
    """Return the LCOA on the record, with its trips priced at the rate that is foretold."""
    if on_record.lcoa_usd_per_t is None:
        return None
    stops_per_year, costs = on_record.standby_stops * 8760 / on_record.hours, scenario.costs
    stop_usd = costs.trip_usd * trips_per_year + costs.standby_stop_usd * stops_per_year
    return on_record.lcoa_usd_per_t + (stop_usd - on_record.stop_usd) / on_record.annual_ammonia_t
