"""Keeping a reserve out of season, as far as that costs next to nothing.

A record shows too few deep lulls to tell in which seasons they can come, and the odds share that
blind spot. The store is paid for all year, so keeping it fuller is the cheapest guard against both.
"""

from collections.abc import Callable

from mpc_ops.studies.search.split import added_caution
from mpc_ops.studies.search.trials import SMALL_GAIN, Evaluator, Trial

_SHARES = (0.25, 0.5, 0.625, 0.75, 0.875, 1.0)


def affordable_floor(
    evaluator: Evaluator, leader: Trial, trials_at: Callable[[list[dict[str, float]]], list[Trial]]
) -> tuple[dict[str, float], Trial]:
    """Return the key of [operation] that sets the highest cheap floor, if any, and its trial.

    No floor is sought if the user gave one, if the loop can stand by, or without a whole year.

    Args:
        evaluator: Holds the case that is searched.
        leader: The best trial so far, which has no floor.
        trials_at: Returns the leader's trial with each of these settings.
    """
    scenario, limits = evaluator.case.scenario, evaluator.case.scenario.search
    is_given = scenario.operation.reserve_floor_share is not None
    if is_given or scenario.plant.has_standby or not evaluator.has_odds:
        return {}, leader
    settings = [{"reserve_floor_share": share} for share in _SHARES]
    # A full floor keeps all that the search's own caution would.
    settings[-1] |= dict.fromkeys(added_caution(evaluator.case), 0.0)
    affordable = [
        (setting, trial)
        for setting, trial in zip(settings, trials_at(settings), strict=True)
        if trial.lcoa != leader.lcoa  # A floor below the whole reserve changes nothing.
        and trial.lcoa <= (1 + SMALL_GAIN) * leader.lcoa
        and trial.excess(limits) <= leader.excess(limits)
    ]
    return affordable[-1] if affordable else ({}, leader)
