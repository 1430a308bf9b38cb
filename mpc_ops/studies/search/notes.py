"""Notes on how far a search's choice can be trusted."""

from collections.abc import Iterator, Sequence

from mpc_ops.cases.case import Case
from mpc_ops.odds.record import record_years
from mpc_ops.results.findings import SHORT_RECORD_YEARS
from mpc_ops.studies.search.split import training_years
from mpc_ops.studies.search.trials import Trial

_FEW_TRIPS = 5
"""A limit that allows fewer simulated trips than this is judged too coarsely."""


def choice_notes(case: Case, chosen: Trial, finalists: Sequence[Trial], remedy: str) -> list[str]:
    """Return the notes on a choice. `remedy` says what to do if no case met the limits."""
    notes = [
        *_on_the_limits(case, chosen, finalists, remedy),
        *_on_the_left_out_years(case, chosen, finalists),
        *_on_the_record(case, chosen),
    ]
    if case.plant and case.plant.seen_years is None:
        notes.append(
            "The plant does not say which years it was sized on. If any of them is operated here, "
            "these figures are in sample."
        )
    return notes


def _on_the_limits(
    case: Case, chosen: Trial, finalists: Sequence[Trial], remedy: str
) -> Iterator[str]:
    limits, metrics = case.scenario.search, chosen.metrics
    if any(chosen.excess(limits)):
        trips = f"trips: {metrics.trips:,}"
        if chosen.foretold:
            trips = f"trips foretold: {chosen.trip_rate:.3g} a year"
        yield (
            f"No case kept within the limits of [search] on the training years. This one came "
            f"nearest ({trips}; ramp violations: {metrics.ramp_violations:,}). {remedy}"
        )
    elif case.scenario.costs.trip_usd and chosen.foretold:
        judged = [each for each in finalists if each.foretold and not each.excess(limits)[1]]
        if (cheapest := min(judged, key=lambda each: each.lcoa)).excess(limits)[0]:
            yield (
                f"At this price on trips, {cheapest.trip_rate:.2g} trips a year would cost "
                f"{chosen.lcoa - cheapest.lcoa:.1f} USD/t less. To choose by the price alone, "
                "raise search.max_trips_per_year."
            )
    if chosen.foretold and case.scenario.plant.min_load:
        years = chosen.foretold.odds.simulated_years
        if 0 < limits.max_trips_per_year * years < _FEW_TRIPS:
            yield (
                f"A rate of {limits.max_trips_per_year:g} trips a year is too rare to be judged "
                f"well from {years:,} simulated years. Raise risk.years."
            )


def _on_the_left_out_years(case: Case, chosen: Trial, finalists: Sequence[Trial]) -> Iterator[str]:
    def tripped(trial: Trial) -> str:
        return (
            f"tripped in {trial.tripped_runs} of the {len(trial.candidate.runs)} training years "
            "when each was left out in turn"
        )

    limits = case.scenario.search
    if any(chosen.excess(limits)):
        return
    cheapest = min((t for t in finalists if not any(t.excess(limits))), key=lambda t: t.lcoa)
    if chosen.is_contradicted(limits):
        yield (
            f"The choice meets the limit on trips by its odds, but {tripped(chosen)}, and no case "
            "within the limits did well enough on those years. Expect more trips than are foretold."
        )
    elif cheapest.is_contradicted(limits):
        yield (
            f"A case that costs {chosen.lcoa - cheapest.lcoa:.1f} USD/t less meets the limit on "
            f"trips by its odds. That case was passed over because it {tripped(cheapest)}."
        )


def _on_the_record(case: Case, chosen: Trial) -> Iterator[str]:
    scenario, count = case.scenario, len(record_years(case.scenario, case.factors))
    if not count:
        yield (
            "The training years hold no whole year, so there are no odds, and the search counted "
            "the trips in those hours. Give whole years."
        )
        if scenario.operation.learns and len(training_years(case) or ()) < 2:
            yield (
                "With one training year, trips are counted on the year that taught the reserve, "
                "which flatters it. Give more years."
            )
    elif count < SHORT_RECORD_YEARS and scenario.plant.min_load:
        is_raised = "operation.reserve_caution" in chosen.candidate.varied
        yield (
            f"The record is short, at {count} training {'year' if count == 1 else 'years'}, so the "
            "odds allow for lulls much deeper than it holds"
            + (", and the reserve for lulls in other hours and seasons" if is_raised else "")
            + ". More years would make the choice surer, and probably cheaper."
        )
