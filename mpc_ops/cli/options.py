"""The arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

ScenarioFile = Annotated[
    Path | None,
    typer.Argument(metavar="SCENARIO", help="A TOML file; 'mpc-ops init' writes one."),
]
WeatherFiles = Annotated[
    list[Path] | None,
    typer.Option(
        "--weather", metavar="FILE", help="Weather in place of the scenario's. Repeatable."
    ),
]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a scenario key. Repeatable."),
]
Out = Annotated[Path, typer.Option("--out", metavar="DIR", help="Folder for the results.")]
Jobs = Annotated[
    int | None,
    typer.Option("--jobs", metavar="N", help="The most local workers; by default, one per core."),
]
Scheduler = Annotated[
    str | None,
    typer.Option(
        "--scheduler", metavar="ADDRESS", help="A Dask scheduler to replace local workers."
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print only the summary, as JSON.")]
Debug = Annotated[bool, typer.Option("--debug", help="Show the traceback of an error.")]
