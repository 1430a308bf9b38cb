"""Notes on how far a plant's odds can be trusted."""

from mpc_ops.cases.case import Case
from mpc_ops.results.findings import SHORT_RECORD_YEARS
from mpc_ops.results.risk_result import Backtest, Risk
from mpc_ops.years import in_years, parse_years, show_years

_FEW_SIMULATED_YEARS = 100


def odds_notes(risk: Risk, case: Case) -> list[str]:
    """Return notes on a short record, a short simulation and the backtest."""
    years, notes = parse_years(risk.record_years), []
    if len(years) == 1:
        record = "A typical year" if case.weather.typical else "One year"
        notes.append(
            f"{record} cannot show how years differ, so there is no P90 or P99, and the odds of a "
            "trip assume that lulls vary as much as at other sites. Give ten or more real years, "
            "as 'mpc-ops fetch' downloads them."
        )
    elif len(years) < SHORT_RECORD_YEARS:
        notes.append(
            f"The record is short, at {len(years)} years, so the intervals are wide and P90 and "
            "P99 are cautious. Give ten or more years if you can."
        )
    operation = case.scenario.operation
    counts = in_years(case.factors, operation.training_years).index.year.value_counts()
    offered = case.factors.index.year.value_counts() if _are_all(case) else counts
    if partial := sorted(y for y, hours in offered.items() if y not in years and hours > 24):
        notes.append(f"The odds leave out {show_years(partial)}, which the weather holds in part.")
    if risk.simulated_years < _FEW_SIMULATED_YEARS:
        notes.append(
            f"With risk.years this low, the {risk.simulated_years} simulated "
            f"{'year' if risk.simulated_years == 1 else 'years'} may miss the rare lulls."
        )
    if len({period.tariff for period in case.scenario.periods}) > 1:
        notes.append(
            "Output and cost are discounted means over the periods of [life]."
            + (
                ""
                if case.scenario.ageing.is_on
                else " The trips of each replay are those of its period with the most."
            )
        )
    return notes + (_backtest_notes(risk.backtest, len(years)) if risk.backtest else [])


def _are_all(case: Case) -> bool:
    """Return whether the user left the choice of years to the default, which is all of them."""
    return not {"operation.years", "operation.training_years"} & set(case.user_keys.changed)


def _backtest_notes(backtest: Backtest, record_years: int) -> list[str]:
    if not backtest.years:
        return [
            "The record is too short to tell whether these odds come true. A backtest needs 3 "
            f"whole years to run and over 10 to judge a P90, and the record has {record_years}."
        ]
    notes = []
    for what, odds, check in [
        ("had a trip", "the chance of a trip", backtest.years_with_a_trip),
        ("fell below their P90", "P90", backtest.years_below_p90),
    ]:
        found = (
            f"{check.observed} of {len(backtest.years)} years {what}, against "
            f"{check.foretold:.1f} foretold"
        )
        if check.verdict == "disagrees":
            way = "flatter" if check.observed > check.foretold else "overstate the risk of"
            notes.append(
                f"The backtest disagrees with {odds}: {found}. These odds may {way} the plant. "
                "Look for a trend or a change of source in the weather."
            )
        elif check.verdict == "too short to tell":
            notes.append(f"The record is too short to tell whether {odds} comes true: {found}.")
    return notes
