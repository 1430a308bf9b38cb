"""Printing results on the terminal."""

from collections.abc import Iterable
from pathlib import Path

from rich.console import Console
from rich.table import Table

from mpc_ops.cli.exits import printable
from mpc_ops.metrics.bridge_step import BridgeStep
from mpc_ops.output.run_folder import to_json
from mpc_ops.report import bridge
from mpc_ops.report.words import (
    chosen,
    counted,
    key_label,
    number,
    period,
    place,
    sweep_columns,
    tally,
)
from mpc_ops.results.odds_words import search_odds
from mpc_ops.results.run_result import Result
from mpc_ops.results.summary_tables import headline, plant_table, risk_tables
from mpc_ops.results.sweep_result import Sweep
from mpc_ops.studies.siting.siting_result import COMPONENTS, Siting, by_town
from mpc_ops.views import notebook
from weather.credit import Credit, split_credits

_MOST_NOTES = 20
_MOST_CASES = 60
_MOST_SITES = 15


def show_result(result: Result, out: Path, as_json: bool) -> None:
    """Print a run's headline figures, plant and notes, or only its summary as JSON."""
    if as_json:
        print(to_json(result.summary), end="")
        return
    console = plain_console()
    console.print(printable(f"{place(result)}: {period(result)}"), style="bold", soft_wrap=True)
    console.print()
    figures = _table(headline(result))
    figures.rows[0].style = "bold"
    console.print(figures)
    if result.operation and (steps := result.operation.bridge):
        console.print()
        console.print(_bridge(steps))
        console.print(f"\n{bridge.largest_cause(steps)}\n{bridge.ORDER_MATTERS}", soft_wrap=True)
    for table in risk_tables(result.risk) if result.risk else ():
        console.print()
        console.print(_table(table))
    if result.search:
        odds = result.search.odds
        foretold = f"Foretold: {search_odds(odds)}\n" if odds else ""
        console.print(f"\nChosen: {chosen(result.search)}\n{foretold}", soft_wrap=True)
        console.print(_comparisons(result))

    plant = _table(plant_table(result.design))
    plant.columns[2].justify = "left"
    console.print()
    console.print(plant)
    credits, notes = split_credits(result.notes)
    show_notes(console, notes)
    show_credits(console, credits)
    console.print(printable(f"\nReport: {out / 'report.html'}"), soft_wrap=True)


def show_sweep(sweep: Sweep, out: Path, as_json: bool) -> None:
    """Print a line for each of a sweep's first cases, or only its summary as JSON."""
    if as_json:
        print(to_json(sweep.summary), end="")
        return
    console, rows = plain_console(), sweep.table.head(_MOST_CASES)
    columns = sweep_columns(sweep.table)
    table = Table(box=None, pad_edge=False, padding=(0, 1, 0, 0))
    table.add_column("Case", justify="right")
    for key in sweep.varied:
        table.add_column(printable(key_label(key)).capitalize().replace(" ", "\n"), overflow="fold")
    for label, _ in columns.values():
        heading = label.replace(", ", ",\n") if ", " in label else label.replace(" ", "\n")
        table.add_column(heading, justify="right")
    table.add_column("")
    for case, row in enumerate(rows.to_dict("records")):
        figures = (number(row[key], decimals) for key, (_, decimals) in columns.items())
        status = "" if row["status"] == "ok" else row["status"]
        labels = (printable(str(row[key])) for key in sweep.varied)
        table.add_row(str(case), *labels, *figures, status)
    console.print(table)
    saved = len(sweep.cases) - sweep.computed
    console.print(f"\n{tally(sweep)}" + (f" {saved:,} had been saved earlier." if saved else ""))
    show_notes(console, split_credits(sweep.notes)[1])
    show_credits(console, sweep.credits)
    console.print(printable(f"\nEvery case: {out / 'results.csv'}"), soft_wrap=True)
    console.print(printable(f"Report: {out / 'report.html'}"), soft_wrap=True)


def show_siting(siting: Siting, out: Path, as_json: bool) -> None:
    """Print a siting's LCOA, optimality gap and largest sites, or only its summary as JSON."""
    if as_json:
        print(to_json(siting.summary), end="")
        return
    console, sites = plain_console(), by_town(siting.plants)
    plants, towns = counted(len(siting.plants), "plant"), counted(len(siting.towns), "town")
    console.print(f"{plants} in {len(sites):,} of {towns}\n", style="bold")
    costs = Table("", "", box=None, pad_edge=False, show_header=False)
    costs.columns[1].justify = "right"
    costs.add_row("LCOA, USD/t", number(siting.lcoa_usd_per_t, 2), style="bold")
    for component, usd_per_t in siting.costs["usd_per_t"].items():
        if usd_per_t:
            costs.add_row(f"  {COMPONENTS[component]}", number(usd_per_t, 2))
    costs.add_row("No plan is below", number(siting.lower_bound_usd_per_t, 2))
    costs.add_row("Gap", f"{siting.gap:.2%}")
    console.print(costs)

    table = Table("Town", box=None, pad_edge=False)
    for label in ("Plants", "t a day", "LCOA, USD/t"):
        table.add_column(label, justify="right")
    for site in sites.head(_MOST_SITES).itertuples():
        figures = number(site.capacity_t_per_day, 1), number(site.lcoa_usd_per_t, 2)
        table.add_row(printable(site.Index), str(site.plants), *figures)
    if len(sites) > _MOST_SITES:
        table.add_row(f"and {len(sites) - _MOST_SITES:,} more")
    console.print()
    console.print(table)
    show_notes(console, siting.notes)
    console.print(printable(f"\nReport: {out / 'report.html'}"), soft_wrap=True)


def _table(text: notebook.Table) -> Table:
    """Return a table with its labels on the left and its figures on the right."""
    table = Table(text.headings[0], box=None, pad_edge=False)
    for heading in text.headings[1:]:
        table.add_column(heading, justify="right")
    for row in text.rows:
        table.add_row(*row)
    return table


def _bridge(steps: list[BridgeStep]) -> Table:
    """Return the table of the steps from the design LCOA to the actual one."""
    table = Table("Step", box=None, pad_edge=False)
    for label in ("Change", "LCOA, USD/t", "Trips"):
        table.add_column(label, justify="right")
    for row in bridge.rows(steps):
        figures = (number(row.step.lcoa_usd_per_t, 2), row.trips) if row.is_found else ()
        table.add_row(row.label, row.change, *figures)
    return table


def _comparisons(result: Result) -> Table:
    """Return the table that compares a search's choice with its baseline."""
    from mpc_ops.report.search_tables import comparisons  # loads Matplotlib

    table = Table("", box=None, pad_edge=False)
    for label in ("LCOA,\nUSD/t", "Trips", "Trips a year,\nat most (95 %)", "Ramp\nviolations"):
        table.add_column(label, justify="right")
    for comparison in comparisons(result):
        figures = [
            (comparison.trips, 0),
            (comparison.trips_per_year_at_most, 2),
            (comparison.ramp_violations, 0),
        ]
        shown = (number(count, decimals) for count, decimals in figures if count is not None)
        table.add_row(comparison.label, number(comparison.lcoa_usd_per_t, 2), *shown)
    return table


def show_notes(console: Console, notes: Iterable[str]) -> None:
    """Print the first notes, and count the rest."""
    notes = list(notes)
    if notes:
        console.print()
    for note in notes[:_MOST_NOTES]:
        console.print(printable(f"Note: {note}"), soft_wrap=True)
    if len(notes) > _MOST_NOTES:
        console.print(f"{len(notes) - _MOST_NOTES:,} more notes are in the report.")


def show_credits(console: Console, credits: Iterable[Credit]) -> None:
    """Print the credits that the providers of the data ask for."""
    for credit in credits:
        console.print(f"\n{credit}", soft_wrap=True)


def plain_console() -> Console:
    """Return a console that reads no markup in what it prints."""
    return Console(markup=False, highlight=False, emoji=False)
