"""The terminal's tables of a plant's odds."""

from collections.abc import Iterator

from rich.table import Table

from mpc_ops.report.odds_words import LEVELS, chance_row, check_rows, level_rows, rate_row
from mpc_ops.report.words import counted, number
from mpc_ops.results.risk_result import Risk


def odds_tables(risk: Risk) -> Iterator[Table]:
    """Yield the tables of output and cost, of trips, and of any backtest."""
    levels = _table(f"From {counted(risk.simulated_years, 'simulated year')}", *LEVELS)
    for label, cells in level_rows(risk).items():
        levels.add_row(label, *cells)
    yield levels

    trips = _table("", "Estimate", "90 % interval")
    for row in (rate_row(risk.trips_per_year), chance_row(risk.chance_of_a_trip)):
        trips.add_row(row.label, row.estimate, row.interval)
    yield trips

    if risk.backtest and risk.backtest.years:
        tested = f"Backtest on {counted(len(risk.backtest.years), 'year')}"
        checks = _table(tested, "Foretold", "Likely", "Happened", "Verdict")
        for label, check in check_rows(risk.backtest).items():
            likely = f"{check.fewest} to {check.most}"
            checks.add_row(
                label, number(check.foretold, 1), likely, str(check.observed), check.verdict
            )
        yield checks


def _table(corner: str, *headings: str) -> Table:
    table = Table(corner, box=None, pad_edge=False)
    for heading in headings:
        table.add_column(heading, justify="right")
    return table
