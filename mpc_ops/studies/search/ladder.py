"""The last stage of a search: ever more cautious candidates, each judged by its odds."""

from collections.abc import Callable, Sequence

from mpc_ops.config.search_settings import SearchSettings
from mpc_ops.studies.search.trials import ALIKE_RATES, Evaluator, Trial, best

_SAFEST_SHOWN = 0.3
"""The curve of cost against risk goes on until the trip rate is this share of the choice's."""


def climb(
    evaluator: Evaluator, levels: Sequence[float], trial_at: Callable[[float], Trial]
) -> list[Trial]:
    """Try rising levels of caution until more would not pay, and return the trials in that order.

    Args:
        evaluator: Gives each trial its odds, if the training years can give any.
        levels: The values of a setting that keeps more in store the higher it is.
        trial_at: Returns the trial on the record for one such value.
    """
    accepted, rungs = evaluator.case.scenario.search, list[Trial]()
    is_high_enough = _by_odds if evaluator.has_odds else _by_counts
    for level in levels:
        rungs.append(evaluator.with_odds(trial_at(level), rungs[-1] if rungs else None))
        if is_high_enough(rungs, accepted):
            break

    # Counts on the record are too coarse for finer steps, but odds are not.
    at = rungs.index(best(rungs, accepted))
    is_within = [not rung.excess(accepted)[0] for rung in rungs]
    if evaluator.has_odds and at and is_within[at] and not is_within[at - 1]:
        between = trial_at(round((levels[at - 1] + levels[at]) / 2, 3))
        rungs.insert(at, evaluator.with_odds(between, rungs[at - 1]))
    return rungs


def _by_odds(rungs: list[Trial], accepted: SearchSettings) -> bool:
    """Return whether the best rung has been passed, or caution has stopped cutting trips."""
    leader, last = best(rungs, accepted), rungs[-1]
    if leader is last:
        return False
    is_met = not leader.excess(accepted)[0]
    if is_met and leader.is_contradicted(accepted):
        return False  # Odds that flatter cannot tell whether more caution would help.
    has_stalled = len(rungs) > 2 and ALIKE_RATES * last.trip_rate >= rungs[-3].trip_rate
    return has_stalled or (is_met and last.trip_rate <= _SAFEST_SHOWN * leader.trip_rate)


def _by_counts(rungs: list[Trial], accepted: SearchSettings) -> bool:
    """Return whether no year tripped, and fewer standby stops no longer lower the LCOA."""
    last = rungs[-1]
    may_gain = last.metrics.standby_stops and last.lcoa <= min(each.lcoa for each in rungs)
    return not (last.metrics.trips or may_gain)
