"""The commands, each a thin wrapper around the function of the same name in `mpc_ops`."""

from pathlib import Path
from typing import Annotated

import typer

import mpc_ops
from mpc_ops.cli.exits import printable, reported
from mpc_ops.cli.options import (
    Debug,
    Jobs,
    Json,
    Out,
    ScenarioFile,
    Scheduler,
    Settings,
    WeatherFiles,
)
from mpc_ops.execution.garbage_collection import collect_less_often

app = typer.Typer(
    help="Size a green ammonia plant, operate it on a limited forecast, and find its real cost.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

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
    """Size a plant, operate it and write a report. With no arguments, run an offline example."""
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
    """Size a plant without operating it."""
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
def sweep(
    scenario: ScenarioFile = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=A,B,C", help="A scenario key and its values. Repeatable."),
    ] = None,
    design: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Operate this plant in every case.")
    ] = None,
    design_only: Annotated[
        bool, typer.Option("--design-only", help="Size each case without operating it.")
    ] = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    weather: WeatherFiles = None,
    settings: Settings = None,
    out: Out = Path("sweep"),
    as_json: Json = False,
    debug: Debug = False,
) -> None:
    """Run every combination of some keys' values. Repeat the command to resume a stopped sweep."""
    with reported(debug or _before_command["debug"]):
        from mpc_ops.cli.display import show_sweep

        done = mpc_ops.sweep(
            scenario,
            vary=vary,
            design=design,
            design_only=design_only,
            jobs=jobs,
            scheduler=scheduler,
            weather=weather,
            settings=settings,
            out=out,
            progress=True,
        )
        show_sweep(done, out, as_json)
    if (done.table["status"] != "ok").all():
        raise typer.Exit(1)


@app.command("map")
def map_places(
    scenario: ScenarioFile = None,
    weather: Annotated[
        list[Path] | None,
        typer.Option(metavar="GRID", help="A grid of ERA5, or an atlite cutout. Repeatable."),
    ] = None,
    sites: Annotated[
        Path | None,
        typer.Option(metavar="CSV", help="Columns: name, latitude, longitude; weather if own."),
    ] = None,
    box: Annotated[
        str | None,
        typer.Option(metavar="W,S,E,N", help="The area's west, south, east and north edges."),
    ] = None,
    stride: Annotated[
        int | None, typer.Option(metavar="N", help="Take every Nth row and column of cells.")
    ] = None,
    design: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Operate this plant at every place.")
    ] = None,
    design_only: Annotated[
        bool, typer.Option("--design-only", help="Size each plant without operating it.")
    ] = False,
    estimate_only: Annotated[
        bool, typer.Option("--estimate-only", help="Say how long the map would take, and stop.")
    ] = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    settings: Settings = None,
    out: Out = Path("map"),
    as_json: Json = False,
    debug: Debug = False,
) -> None:
    """Size and operate a plant in each cell of a grid, or at each site. Repeat it to resume."""
    with reported(debug or _before_command["debug"]):
        from mpc_ops.cli.map_display import show_map

        done = mpc_ops.map(
            scenario,
            weather=weather,
            sites=sites,
            box=box,
            stride=stride,
            design=design,
            design_only=design_only,
            estimate_only=estimate_only,
            jobs=jobs,
            scheduler=scheduler,
            settings=settings,
            out=out,
            progress=True,
        )
        show_map(done, out, as_json)
    if not (estimate_only or done.counts["ok"]):
        raise typer.Exit(1)


@app.command()
def tune(
    scenario: ScenarioFile = None,
    design: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The plant; by default, the scenario's own.")
    ] = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    weather: WeatherFiles = None,
    settings: Settings = None,
    out: Out = Path("tune"),
    as_json: Json = False,
    debug: Debug = False,
) -> None:
    """Find a plant's cheapest controller settings, and test them on held-out years."""
    with reported(debug or _before_command["debug"]):
        result = mpc_ops.tune(
            scenario,
            design=design,
            jobs=jobs,
            scheduler=scheduler,
            weather=weather,
            settings=settings,
            out=out,
            progress=True,
        )
        _show(result, out, as_json)


@app.command()
def robust(
    scenario: ScenarioFile = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    weather: WeatherFiles = None,
    settings: Settings = None,
    out: Out = Path("robust"),
    as_json: Json = False,
    debug: Debug = False,
) -> None:
    """Size a plant and tune its controller together, and test both on held-out years."""
    with reported(debug or _before_command["debug"]):
        result = mpc_ops.robust(
            scenario,
            jobs=jobs,
            scheduler=scheduler,
            weather=weather,
            settings=settings,
            out=out,
            progress=True,
        )
        _show(result, out, as_json)


@app.command()
def risk(
    scenario: ScenarioFile = None,
    design: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The plant; by default, the scenario's own.")
    ] = None,
    backtest: Annotated[
        bool, typer.Option("--backtest", help="Check the odds on years that they have not seen.")
    ] = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    weather: WeatherFiles = None,
    settings: Settings = None,
    out: Out = Path("risk"),
    as_json: Json = False,
    debug: Debug = False,
) -> None:
    """Find a plant's chance of a trip, and its P50, P90 and P99 output and cost."""
    with reported(debug or _before_command["debug"]):
        result = mpc_ops.risk(
            scenario,
            design=design,
            backtest=backtest,
            jobs=jobs,
            scheduler=scheduler,
            weather=weather,
            settings=settings,
            out=out,
            progress=True,
        )
        _show(result, out, as_json)


@app.command()
def weather(
    files: Annotated[list[Path], typer.Argument(metavar="FILE", help="One site's weather.")],
    out: Annotated[
        Path | None, typer.Option(metavar="CSV", help="Write hourly capacity factors here.")
    ] = None,
    settings: Settings = None,
    fill_gaps: Annotated[
        int | None, typer.Option(metavar="HOURS", help="Fill gaps up to this long.")
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="PNG", help="Plot wind and sun as PNG, SVG or PDF.")
    ] = None,
    as_json: Json = False,
    debug: Debug = False,
) -> None:
    """Show how weather files are read, and optionally save their capacity factors."""
    with reported(debug or _before_command["debug"]):
        from mpc_ops.cli.input_display import show_weather

        if fill_gaps is not None:
            settings = [*(settings or ()), f"weather.fill_gaps_hours={fill_gaps}"]
        read = mpc_ops.weather(files, settings=settings, out=out, plot=plot, progress=True)
        show_weather(read, [path for path in (out, plot) if path], as_json)


@app.command()
def prices(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A table of electricity prices.")],
    out: Annotated[
        Path | None, typer.Option(metavar="CSV", help="Write hourly prices in USD/MWh here.")
    ] = None,
    settings: Settings = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="PNG", help="Plot the prices as PNG, SVG or PDF.")
    ] = None,
    as_json: Json = False,
    debug: Debug = False,
) -> None:
    """Show how a price file is read, and optionally save its hourly prices."""
    with reported(debug or _before_command["debug"]):
        from mpc_ops.cli.input_display import show_prices

        read = mpc_ops.prices(file, settings=settings, out=out, plot=plot, progress=True)
        show_prices(read, [path for path in (out, plot) if path], as_json)


@app.command()
def fetch(
    latitude: Annotated[float, typer.Option(help="Degrees north.")],
    longitude: Annotated[float, typer.Option(help="Degrees east; west is negative.")],
    years: Annotated[str, typer.Option(help="A year, or a range such as 2010-2021.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The CSV to write.")],
    service: Annotated[
        str, typer.Option(help="open-meteo, or copernicus with a token in CDSAPI_KEY.")
    ] = "open-meteo",
    url: Annotated[str | None, typer.Option(help="A mirror of the service.")] = None,
    timeout: Annotated[float, typer.Option(help="Seconds to wait for the service to reply.")] = 30,
    forecasts: Annotated[
        bool, typer.Option("--forecasts", help="Download archived forecasts, for forecast.file.")
    ] = False,
    runs: Annotated[
        str | None,
        typer.Option(metavar="HOURS", help="Each day's runs, by UTC hour; by default 0,6,12,18."),
    ] = None,
    days: Annotated[
        int | None, typer.Option(help="The length of each forecast, up to 10; by default 4.")
    ] = None,
    first_day: Annotated[
        str | None, typer.Option(metavar="DATE", help="Leave out the runs before this day.")
    ] = None,
    last_day: Annotated[
        str | None, typer.Option(metavar="DATE", help="Leave out the runs after this day.")
    ] = None,
    debug: Debug = False,
) -> None:
    """Download ERA5 weather or archived forecasts for a point. Repeat the command to resume."""
    with reported(debug or _before_command["debug"]):
        from weather.services import SERVICES, single_runs

        notes: list[str] = []
        mpc_ops.fetch(
            latitude,
            longitude,
            years,
            out,
            service=service,
            url=url,
            timeout_s=timeout,
            progress=True,
            forecasts=forecasts,
            runs=runs,
            days=days,
            first_day=first_day,
            last_day=last_day,
            notes=notes,
        )
        terms = single_runs.TERMS if forecasts else SERVICES[service].terms
        print(printable("".join(f"Note: {note}\n" for note in notes) + f"Wrote {out}. {terms}"))


@app.command()
def locate(
    towns: Annotated[
        Path | None,
        typer.Argument(
            metavar="TOWNS_CSV",
            help="Columns: name, latitude, longitude, irradiance_kw_m2, ammonia_t_per_year.",
        ),
    ] = None,
    distances: Annotated[
        Path | None, typer.Option(metavar="CSV", help="Road distances: from, to, distance_km.")
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="KEY=VALUE",
            help="Set a siting key, such as max_plant_t_per_day, max_plants_per_town, gap, "
            "time_limit_s or sell_oxygen. Repeatable.",
        ),
    ] = None,
    out: Out = Path("locate"),
    as_json: Json = False,
    debug: Debug = False,
) -> None:
    """Choose the sites and sizes of plants in a region. With no arguments, use a made-up region."""
    with reported(debug or _before_command["debug"]):
        from mpc_ops.cli.display import show_siting

        siting = mpc_ops.locate(
            towns, distances=distances, settings=settings, out=out, progress=True
        )
        show_siting(siting, out, as_json)


@app.command()
def init(
    path: Annotated[Path, typer.Argument(metavar="FILE")] = Path("scenario.toml"),
    realistic: Annotated[
        bool,
        typer.Option(
            "--realistic",
            help="Turn on the costs of 2025, part load, outages, ageing, standby and the bridge.",
        ),
    ] = False,
    debug: Debug = False,
) -> None:
    """Write a scenario file that explains every key."""
    with reported(debug or _before_command["debug"]):
        written = mpc_ops.init(path, realistic=realistic)
        print(printable(f"Wrote {written}. Edit it, then give it to 'mpc-ops run'."))


def _show(result: "mpc_ops.Result", out: Path, as_json: bool) -> None:
    from mpc_ops.cli.display import show_result

    show_result(result, out, as_json)


def main() -> None:
    """Run the `mpc-ops` program."""
    collect_less_often()
    app(prog_name="mpc-ops")
