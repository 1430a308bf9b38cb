"""The commands, each a thin call of the function of the same name in `mpc_ops`."""

from pathlib import Path
from typing import Annotated

import typer

import mpc_ops
from mpc_ops.cli.exits import printable, reported

app = typer.Typer(
    help="Size a green ammonia plant, operate it on a limited forecast, and find its real cost.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

ScenarioFile = Annotated[
    Path | None,
    typer.Argument(metavar="[SCENARIO]", help="A TOML file; 'mpc-ops init' writes one."),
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
Json = Annotated[bool, typer.Option("--json", help="Print only the summary, as JSON.")]
Debug = Annotated[bool, typer.Option("--debug", help="Show the traceback of an error.")]

_RESULTS = Path("results")
_before_command = {"debug": False}


def _print_version(asked: bool) -> None:
    if asked:
        print(f"mpc-ops {mpc_ops.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    debug: Debug = False,
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    _before_command["debug"] = debug


@app.command()
def run(
    scenario: ScenarioFile = None,
    weather: WeatherFiles = None,
    settings: Settings = None,
    out: Out = _RESULTS,
    as_json: Json = False,
    debug: Debug = False,
) -> None:
    """Size a plant, operate it and report. With no arguments, runs an example offline."""
    with reported(debug or _before_command["debug"]):
        result = mpc_ops.run(scenario, weather=weather, settings=settings, out=out, progress=True)
        _show(result, out, as_json)


@app.command()
def design(
    scenario: ScenarioFile = None,
    weather: WeatherFiles = None,
    settings: Settings = None,
    out: Out = _RESULTS,
    as_json: Json = False,
    debug: Debug = False,
) -> None:
    """Size a plant only."""
    with reported(debug or _before_command["debug"]):
        result = mpc_ops.design(
            scenario, weather=weather, settings=settings, out=out, progress=True
        )
        _show(result, out, as_json)


@app.command()
def operate(
    design: Annotated[
        Path,
        typer.Option(metavar="FILE", help="A design.json, or capacities typed in TOML or JSON."),
    ],
    scenario: ScenarioFile = None,
    weather: WeatherFiles = None,
    settings: Settings = None,
    out: Out = _RESULTS,
    as_json: Json = False,
    debug: Debug = False,
) -> None:
    """Operate a plant that is already sized."""
    with reported(debug or _before_command["debug"]):
        result = mpc_ops.operate(
            scenario, design=design, weather=weather, settings=settings, out=out, progress=True
        )
        _show(result, out, as_json)


@app.command()
def init(
    path: Annotated[Path, typer.Argument(metavar="[FILE]")] = Path("scenario.toml"),
    debug: Debug = False,
) -> None:
    """Write a scenario file that explains every key."""
    with reported(debug or _before_command["debug"]):
        written = mpc_ops.init(path)
        print(printable(f"Wrote {written}. Edit it, then give it to 'mpc-ops run'."))


def _show(result: "mpc_ops.Result", out: Path, as_json: bool) -> None:
    from mpc_ops.cli.display import show_result

    show_result(result, out, as_json)


def main() -> None:
    """The `mpc-ops` program."""
    app(prog_name="mpc-ops")
