"""The content of reference/outputs.md. Each meaning is read from the code that makes the output."""

import ast
import inspect
import re
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import TypeAlias

from design import PRICE
from design.hourly_record import STANDARD_COLUMNS
from design.units import OPTIONAL_UNITS, SIZES
from mpc_ops.built.built_plant import SIZED_FOR_KEYS, DesignYear
from mpc_ops.built.design_summary import Design
from mpc_ops.metrics.bridge_step import STEPS, BridgeStep, step_key
from mpc_ops.metrics.definitions import Metric, Pooling, metrics_of
from mpc_ops.metrics.grid_and_deliveries import Deliveries, GridUse
from mpc_ops.metrics.life_metrics import Condition, PeriodFigures
from mpc_ops.metrics.operation_summary import ForesightBound, Lull, Operation, Trip
from mpc_ops.metrics.run_metrics import METRICS
from mpc_ops.operation.deliveries import LEDGER_COLUMNS
from mpc_ops.operation.emulator.trips import TRIP_CAUSES
from mpc_ops.operation.hourly_loop import FLAGS
from mpc_ops.operation.record import column_descriptions
from mpc_ops.results.case_table import BY_CASE_ONLY, CASE_COLUMNS, CASE_KEYS
from mpc_ops.results.risk_result import (
    SIMULATED_YEAR_COLUMNS,
    Backtest,
    BacktestYear,
    Check,
    Estimate,
    Exceedance,
    OverTime,
    Risk,
)
from mpc_ops.results.run_result import CASH_FLOW_COLUMNS, STAMP_KEYS, SUMMARY_KEYS, Result
from mpc_ops.results.search_result import SEARCH_COLUMNS, SEARCH_KEYS, CaseOdds, Search
from mpc_ops.results.sweep_result import SWEEP_KEYS, Sweep
from mpc_ops.studies.maps import records
from mpc_ops.studies.maps.estimate import TimeEstimate
from mpc_ops.studies.maps.map_result import MAP_KEYS, Map
from mpc_ops.studies.maps.ranking import Ranking
from mpc_ops.studies.siting import plan_tables
from mpc_ops.studies.siting.siting_result import SITING_KEYS, Siting

Table: TypeAlias = tuple[list[str], list[list[str]]]
"""A header and its rows."""
Blocks: TypeAlias = Iterator[str | Table]

# A name ends in its unit. The first pattern that matches the end of a name gives that unit.
UNITS = {
    "usd_per_t": "USD/t",
    "usd_per_mwh": "USD/MWh",
    "usd_per_year": "USD/year",
    "t_per_year|annual_ammonia_t": "t/year",
    "t_per_day": "t/day",
    "t_per_h": "t/h",
    "t_per_t": "t/t",
    "cycles_per_day": "1/day",
    "per_year_at_most|trips_per_year|stops_per_year": "1/year",
    "full_load_hours|hours_per_year": "h/year",
    "hours|hours_down": "h",
    "usd": "USD",
    "mwh": "MWh",
    "mw": "MW",
    "km": "km",
    "t": "t",
    "latitude|longitude": "degrees",
    "fraction|share|efficiency|utilisation|gap|forecast_rmse": "fraction",
}


OTHER_COSTS = {
    "grid_power": ["The net cost of power and its carbon.", "With a grid"],
    "tax": ["Tax, after depreciation.", "With a tax rate"],
    "water": ["Water for the hydrogen that leaves as ammonia.", "Always"],
}


def described(kind: type, *left_out: str) -> dict[str, str]:
    """The docstring of each field that a dataclass declares, apart from those `left_out`."""
    (definition,) = ast.parse(inspect.getsource(kind)).body
    found = {}
    for field, following in pairwise(ast.iter_child_nodes(definition)):
        match field, following:
            case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                found[name] = " ".join(text.split())
    return {name: text for name, text in found.items() if name not in left_out}


def unit_of(key: str, *, yearly: bool = False) -> str:
    """The unit that a key ends in, if any. With `yearly`, an amount is that of a year."""
    unit = next((u for end, u in UNITS.items() if re.search(rf"(^|[._])({end})$", key)), "")
    return f"{unit}/year" if yearly and unit in ("USD", "MWh", "t") else unit


def link(title: str) -> str:
    """A link to a section of the page."""
    return f"[{title}](#{title.lower().replace('.', '').replace(' ', '-')})"


def meanings(
    keys: Mapping[str, str], sections: Mapping[str, str] | None = None, first: str = "Key"
) -> Table:
    """A table of keys. `sections` names the section that lists the keys within a key."""
    rows = []
    for key, text in keys.items():
        meaning = re.sub(r"\bNone\b", "null", re.sub(r"(?<=\. )None\b", "Null", text))
        meaning = re.sub(r"\[(\w+)\](?!\()", r"`[\1]`", meaning)
        if sections and key in sections:
            meaning += f" See {link(sections[key])}."
        rows.append([f"`{key}`", unit_of(key), meaning])
    if any(unit for _, unit, _ in rows):
        return [first, "Unit", "Meaning"], rows
    return [first, "Meaning"], [[key, meaning] for key, _, meaning in rows]


def metrics(definitions: Mapping[str, Metric], *, yearly: bool = False) -> Table:
    """A table of metrics, each with its label and its pooling."""
    rows = []
    for key, each in definitions.items():
        meaning = f"*{each.label}.* {each.meaning}."
        if each.pooling is Pooling.BY_FIELD:
            meaning += f" Null otherwise. See {link(key.capitalize())}."
        rows.append([f"`{key}`", unit_of(key, yearly=yearly), meaning, _name(each.pooling)])
    return ["Key", "Unit", "Meaning", "Pooling"], rows


def _name(pooling: Pooling) -> str:
    return pooling.name.capitalize().replace("_", " ")


def _in_summary(kind: type, *names: str) -> dict[str, str]:
    """Some fields of a result, followed by its hashes under their name in `summary.json`."""
    fields = described(kind)
    return {name: fields[name] for name in names} | {"inputs.<file>": fields["hashes"]}


def _listed(words: list[str], conjunction: str) -> str:
    return f"{', '.join(words[:-1])} {conjunction} {words[-1]}"


def run_summary() -> Blocks:
    """`summary.json` of a run or a search."""
    keys = (
        STAMP_KEYS
        | _in_summary(Result, "design", "operation", "search", "risk", "notes")
        | SUMMARY_KEYS
    )
    keys = dict(sorted(keys.items(), key=lambda item: item[0].startswith("inputs.")))
    for name in ("search", "risk"):
        keys[name] = keys[name].replace("None for", "It is absent for")
    sections = {name: name.capitalize() for name in ("design", "operation", "search", "risk")}
    yield "## Summary of a run"
    yield "`run`, `design`, `operate`, `tune`, `robust` and `risk` write these to `summary.json`."
    yield meanings(keys, sections | {"sized_for": "Sized for"})
    yield from design()
    yield from operation()

    yield "### Search"
    keys = described(Search, "cases") | SEARCH_KEYS
    yield meanings(keys, {"baseline": "Metrics", "training": "Metrics", "odds": "Odds"})
    yield from risk()

    yield "### Sized for"
    yield (
        "Each key but `history` is a table of the [scenario](scenario.md), with the values that "
        "the plant was sized or priced with. The [override rules](overrides.md) say which of them "
        "a later run inherits."
    )
    yield meanings(SIZED_FOR_KEYS)


def risk() -> Blocks:
    """The `risk` section, the odds of a search's case, and the objects within them."""
    estimates = dict.fromkeys(["trips_per_year", "chance_of_a_trip"], "Estimate")
    yield "### Odds"
    yield str(CaseOdds.__doc__)
    yield meanings(described(CaseOdds), estimates)

    levels = dict.fromkeys(["annual_ammonia_t", "lcoa_usd_per_t"], "Spans")
    checks = dict.fromkeys(["years_with_a_trip", "years_below_p90"], "Check")
    for title, kind, sections in [
        ("Risk", Risk, estimates | levels | {"backtest": "Backtest"}),
        ("Estimate", Estimate, {}),
        ("Spans", OverTime, dict.fromkeys(["one_year", "ten_years"], "Levels")),
        ("Levels", Exceedance, {}),
        ("Backtest", Backtest, checks | {"years": "Backtest years"}),
        ("Check", Check, {}),
        ("Backtest years", BacktestYear, {}),
    ]:
        yield f"### {title}"
        yield str(kind.__doc__)
        yield meanings(described(kind, "table", "curves", "trip_weather"), sections)


def design() -> Blocks:
    """The `design` section, and the objects within it."""
    sections = {
        "cost_usd_per_t": "Cost components",
        "capacity": "Capacities",
        "grid": "Grid",
        "periods": "Periods",
    }
    by_year = {f"years.<year>.{key}": text for key, text in described(DesignYear).items()}
    yield "### Design"
    keys = described(Design, "built")
    years = keys.pop("years")
    yield meanings(keys | {"years": years} | by_year, sections)

    yield "### Capacities"
    rows = [
        [f"`{name}`", size.measure, size.description, _when_built(name)]
        for name, size in SIZES.items()
    ]
    yield ["Key", "Unit", "Meaning", "Present"], rows

    yield "### Cost components"
    yield "Each is in USD per tonne of ammonia. That of a unit is its repayment and its O&M."
    sizes: dict[str, list[str]] = {}
    for name, size in SIZES.items():
        sizes.setdefault(size.component, []).append(name)
    costs = {
        component: [f"The cost of {' and '.join(f'`{n}`' for n in names)}.", _when_built(names[0])]
        for component, names in sizes.items()
    }
    rows = [[f"`{key}`", *cells] for key, cells in (costs | OTHER_COSTS).items()]
    yield ["Key", "Meaning", "Present"], rows


def _when_built(size: str) -> str:
    return "If built" if size in OPTIONAL_UNITS else "Always"


def operation() -> Blocks:
    """The `operation` section, and the objects within it."""
    keys = {
        "years.<year>" if key == "years" else key: text
        for key, text in described(Operation).items()
    }
    sections = {
        "perfect_foresight": "Perfect foresight",
        "longest_lull": "Longest lull",
        "years.<year>": "Metrics",
        "trip_log": "Trips",
        "bridge": "Bridge",
        "periods": "Periods",
    }
    yield "### Operation"
    yield f"This has every key of {link('Metrics')} for the whole run, and these."
    yield meanings(keys, sections)

    yield "### Metrics"
    yield "Each meaning starts with the metric's label in the report."
    yield metrics(METRICS)
    yield (
        "Production is the mean hourly output times `plant.available_hours`, after the "
        "[deduction for the starting stores](../explanation/model.md#emulator), and is never "
        "negative. Trips and restarts are not ramp violations. Curtailed heat counts as the power "
        "that it would make. A store's cycles are its rises over its capacity, as the LP counts "
        "them."
    )
    yield "A search runs a candidate on several years, and pools each metric in one of these ways."
    yield "\n".join(f"- **{_name(pooling)}.** {pooling.value}" for pooling in Pooling)

    yield "### Grid"
    yield " ".join(str(GridUse.__doc__).split())
    yield metrics(metrics_of(GridUse), yearly=True)

    yield "### Deliveries"
    yield str(Deliveries.__doc__)
    yield metrics(metrics_of(Deliveries), yearly=True)

    yield "### Periods"
    yield (
        "Each item is some years of the plant's life that are alike. In a design or operation "
        "that has periods, the LCOA, the output, `grid.power_usd` and `grid.carbon_usd` are "
        "discounted over the life. The power bought and sold and the emissions are not discounted."
    )
    yield meanings(described(PeriodFigures), {"grid": "Grid", "condition": "Condition"})

    trip = described(Trip)
    causes = _listed([f'"{cause}"' for cause in TRIP_CAUSES.values()], "or")
    trip["cause"] = f"{trip['cause'].rstrip('.')}: {causes}."
    for title, kind, keys in [
        ("Condition", Condition, described(Condition)),
        ("Trips", Trip, trip),
        ("Longest lull", Lull, described(Lull)),
        ("Perfect foresight", ForesightBound, described(ForesightBound)),
    ]:
        yield f"### {title}"
        yield str(kind.__doc__)
        yield meanings(keys)

    yield "### Bridge"
    yield f"{BridgeStep.__doc__} See [Explain the cost](../how-to/explain-the-cost.md)."
    yield meanings(described(BridgeStep))
    yield "The list always has these steps, in this order."
    rows = [[f'"{name}"', step_key(name), text] for name, text in STEPS.items()]
    yield ["Step", "Name in results.csv", "What it adds"], rows


def run_files() -> Blocks:
    """The other files of a run."""
    yield "## design.json"
    yield f"`--design` takes this file. It has every key of {link('Design')}, and these."
    yield meanings(
        STAMP_KEYS | {"sized_for": SUMMARY_KEYS["sized_for"]}, {"sized_for": "Sized for"}
    )

    yield "## hourly.csv"
    yield (
        "There is a row for each hour operated, so `design` does not write this file. Power is "
        "the mean over the hour, and a store's level is counted from empty."
    )
    columns = {"time": "The start of the hour, in UTC."} | column_descriptions()
    rows = [[f"`{key}`", unit_of(key), text, _when_recorded(key)] for key, text in columns.items()]
    yield ["Column", "Unit", "Meaning", "Present"], rows

    yield "## cash-flows.csv"
    yield (
        "There is a row for each basis and year of the "
        "[cash flows](../explanation/model.md#levelised-cost). The file is written if the scenario "
        "has tax, an interest rate or keys under `[life]`. In Python, `cash_flows` is always there."
    )
    yield meanings(CASH_FLOW_COLUMNS, first="Column")

    yield "## simulated-years.csv"
    yield (
        "`risk` writes a row for each simulated year. If the plant ages or its prices change, the "
        "output and the cost are put on the level of the whole life."
    )
    yield meanings(SIMULATED_YEAR_COLUMNS, first="Column")


def _when_recorded(column: str) -> str:
    if column in ("time", *STANDARD_COLUMNS, *FLAGS):
        return "Always"
    if column.startswith("reserve_"):
        return "If the controller keeps a reserve there"
    if column in LEDGER_COLUMNS:
        return "With a delivery contract"
    return "With a grid" if column == PRICE or column.startswith("grid_") else "With that unit"


def studies() -> Blocks:
    """The summary of a sweep, and the table of a sweep or search."""
    yield "## Summary of a sweep"
    yield "`sweep` writes these keys to `summary.json`."
    yield meanings(STAMP_KEYS | SWEEP_KEYS | _in_summary(Sweep, "notes"), {"cases": "Cases"})

    yield "### Cases"
    yield meanings(CASE_KEYS, {"design": "Design", "operation": "Operation"})

    left_out = _listed([f"`{key}`" for key in BY_CASE_ONLY], "and")
    yield "## results.csv"
    yield (
        "There is a row for each case of a sweep, or for each candidate of a search. Results have "
        "dotted names, such as `design.capacity.wind_mw` and `operation.trips`. The table leaves "
        f"out {left_out}, and any figure but the LCOA that is null in every case. A search gives "
        "only the metrics of each operation, pooled over the training years that it ran on."
    )
    searches = {key: f"{text} Searches only." for key, text in SEARCH_COLUMNS.items()}
    results = {f"{key}.<key>": CASE_KEYS[key] for key in ("design", "operation")}
    results["operation.bridge.<step>.lcoa_usd_per_t"] = (
        f"The LCOA at each step of the {link('Bridge')}, in a sweep with `operation.explain`."
    )
    results["odds.<key>"] = "The odds of a finalist of a search, if they were found."
    sections = {"design.<key>": "Design", "operation.<key>": "Operation", "odds.<key>": "Odds"}
    yield meanings(CASE_COLUMNS | searches | results, sections, "Column")


def maps() -> Blocks:
    """The files of `map`."""
    keys = STAMP_KEYS | MAP_KEYS | _in_summary(Map, "ranking", "places", "estimate", "notes")
    sections = {"ranking": "Ranking", "places": "Places", "estimate": "Estimate of time"}
    yield "## Summary of a map"
    yield "`map` writes these keys to `summary.json`."
    yield meanings(keys, sections)

    yield "### Ranking"
    yield meanings(described(Ranking))

    yield "### Places"
    yield "A place has only the keys that apply to it. A plant that made nothing has a null LCOA."
    figures = {key: f"{figure.meaning}." for key, figure in records.FIGURES.items()}
    own = {"capacity": "The plant's sizes.", "notes": "The notes of the place's own run."}
    yield meanings(
        records.PLACE_KEYS | figures | records.SPAN_KEYS | own, {"capacity": "Capacities"}
    )

    yield "### Estimate of time"
    seconds = {"seconds": str(TimeEstimate.seconds.__doc__).replace("Return the", "The")}
    yield meanings(seconds | described(TimeEstimate))

    yield "## map.csv"
    yield (
        f"There is a row for each cell or site, with every key of {link('Places')} but `notes`. "
        "Cells run in rows from the south-west. `map.nc` has the same figures, and each capacity, "
        "as variables, and gives `status` as a CF flag."
    )
    yield meanings({"place": "The number of the place, counting from 0."}, first="Column")


def siting() -> Blocks:
    """The files of `locate`."""
    names = ("lcoa_usd_per_t", "lower_bound_usd_per_t", "gap", "stopped_by", "plants", "notes")
    keys = STAMP_KEYS | SITING_KEYS | _in_summary(Siting, *names, "settings")
    yield "## Summary of a siting plan"
    yield (
        "`locate` writes these keys to `summary.json`. Present values are discounted to the first "
        "year of operation."
    )
    yield meanings(keys, {"cost_usd_per_t": "Siting cost components", "plants": "plants.csv"})

    yield "### Siting cost components"
    yield meanings(plan_tables.COST_COMPONENTS, first="Component")

    yield "## plants.csv"
    yield (
        "There is a row for each plant. A town's plants share its haulage and sales in proportion "
        "to their size."
    )
    yield meanings(plan_tables.PLANT_COLUMNS, first="Column")

    yield "## flows.csv"
    yield "There is a row for each route, product and run of years with equal demand."
    yield meanings(plan_tables.FLOW_COLUMNS, first="Column")

    yield "## costs.csv"
    yield "There is a row for each [component](#siting-cost-components) of the cost."
    yield meanings(plan_tables.COST_COLUMNS, first="Column")


def blocks() -> Blocks:
    """The page's headings, paragraphs and tables, in order."""
    for part in (run_summary, run_files, studies, maps, siting):
        yield from part()
