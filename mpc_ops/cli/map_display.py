"""Printing a map on the terminal."""

from pathlib import Path

from rich.table import Table

from mpc_ops.cli.display import plain_console, show_credits, show_notes
from mpc_ops.cli.exits import printable
from mpc_ops.output.run_folder import to_json
from mpc_ops.studies.maps import words
from mpc_ops.studies.maps.map_result import Map
from weather.credit import split_credits


def show_map(result: Map, out: Path, as_json: bool) -> None:
    """Print a map's cheapest places and ranking, its expected time, or its summary as JSON."""
    if as_json:
        print(to_json(result.summary), end="")
        return
    console, (credits, notes) = plain_console(), split_credits(result.notes)
    if result.estimate:
        console.print(result.estimate.sentence(result.noun), soft_wrap=True)
        show_notes(console, notes)
        return

    if result.counts["ok"]:
        (first, *headings), rows = words.leaders(result)
        table = Table(box=None, pad_edge=False)
        table.add_column(first, overflow="fold")
        for heading in headings:
            table.add_column(heading.replace(" ", "\n"), justify="right")
        for row in rows:
            table.add_row(*map(printable, row))
        console.print(table)
        console.print()
    reused = f"{result.reused:,} had been saved earlier." if result.reused else ""
    console.print(f"{words.tally(result)} {reused}".strip(), soft_wrap=True)
    for text in filter(None, [words.period(result.table), words.choice(result)]):
        console.print(printable(text), soft_wrap=True)
    show_notes(console, notes)
    show_credits(console, credits)
    files = f"{out / 'map.nc'} and {out / 'map.csv'}"
    console.print(printable(f"\nEvery {result.noun}: {files}"), soft_wrap=True)
    console.print(printable(f"Report: {out / 'report.html'}"), soft_wrap=True)
