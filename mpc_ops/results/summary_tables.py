"""The tables of a run's main figures, as text, for the terminal and notebooks."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from mpc_ops.built.design_summary import Design
from mpc_ops.config.schema import Scenario
from mpc_ops.metrics.operation_summary import Operation
from mpc_ops.metrics.run_metrics import METRICS
from mpc_ops.results.odds_words import LEVELS, chance_row, check_rows, level_rows, rate_row
from mpc_ops.results.risk_result import Risk
from mpc_ops.views.labels import GRID_ROWS, UNDELIVERED, UNITS, counted, counts, number
from mpc_ops.views.notebook import Table

if TYPE_CHECKING:
    from mpc_ops.results.run_result import Result


def headline(result: "Result") -> Table:
    """Return the table that compares the design's figures with the actual ones, LCOA first."""
    columns: dict[str, Design | Operation] = {"Design": result.design}
    columns |= {"Actual": result.operation} if result.operation else {}
    lcoas = (number(each.lcoa_usd_per_t, 2) for each in columns.values())
    outputs = (number(each.annual_ammonia_t, 0) for each in columns.values())
    rows = [["LCOA, USD/t", *lcoas], [METRICS["annual_ammonia_t"].label, *outputs]]
    if any(grids := [each.grid for each in columns.values()]):
        for key, metric in GRID_ROWS.items():
            if any(values := [getattr(grid, key, None) for grid in grids]):
                cells = ("" if v is None else number(v, metric.decimals) for v in values)
                rows.append([metric.label, *cells])
    if result.scenario.design.ideal and result.design.efficiency:
        rows.append(["Full-load hours", number(result.design.full_load_hours)])
        rows.append(["Efficiency", f"{result.design.efficiency:.1%}"])
    if result.operation:
        rows += [[label, "", text] for label, text in _operated(result.operation, result.scenario)]
    return Table(["", *columns], rows)


def _operated(operation: Operation, scenario: Scenario) -> Iterator[tuple[str, str]]:
    """Yield the label and the text of each figure that only an operated plant has."""
    if operation.deliveries:
        yield UNDELIVERED.label, number(operation.deliveries.undelivered_t, 0)
    for key, metric in counts(scenario).items():
        count = getattr(operation, key)
        if count or key != "solver_fallbacks":  # A fallback only costs time.
            yield metric.label, f"{count:,}"
    yield METRICS["curtailed_fraction"].label, f"{operation.curtailed_fraction:.1%}"
    if len(operation.years) > 1 and operation.worst_year:
        if scenario.ageing.is_on and operation.periods:
            year = min(operation.periods, key=lambda each: each.annual_ammonia_t)
            yield "Worst year of the life", str(year.first_year)
        else:
            yield "Worst year", str(operation.worst_year)
    if operation.longest_lull:
        yield "Longest lull, hours", f"{operation.longest_lull.hours:,}"


def plant_table(design: Design) -> Table:
    """Return the size of each unit that was built."""
    built = [(*UNITS[unit], size) for unit, size in design.capacity if size]
    return Table(["Plant", "", ""], [[label, number(size), unit] for label, unit, size in built])


def risk_tables(risk: Risk) -> Iterator[Table]:
    """Yield the tables of output and cost, of trips, and of any backtest."""
    yield Table(
        [f"From {counted(risk.simulated_years, 'simulated year')}", *LEVELS],
        [[label, *cells] for label, cells in level_rows(risk).items()],
    )
    trips = rate_row(risk.trips_per_year), chance_row(risk.chance_of_a_trip)
    yield Table(
        ["", "Estimate", "90 % interval"],
        [[row.label, row.estimate, row.interval] for row in trips],
    )
    if risk.backtest and risk.backtest.years:
        tested = f"Backtest on {counted(len(risk.backtest.years), 'year')}"
        rows = [
            [label, number(c.foretold, 1), f"{c.fewest} to {c.most}", str(c.observed), c.verdict]
            for label, c in check_rows(risk.backtest).items()
        ]
        yield Table([tested, "Foretold", "Likely", "Happened", "Verdict"], rows)
