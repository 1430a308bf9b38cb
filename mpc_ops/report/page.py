"""Filling in the page. Jinja escapes every value, so a user's text stays text."""

from functools import cache, partial
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from design import OPTIONAL_UNITS, Capacity, Plant, capex_usd, cost_usd_per_t
from design.economics.levelised import yearly_usd_per_unit
from design.units import SIZES
from design.units.description import Role
from design.units.network import STORE_ROLES
from mpc_ops.config.outage_settings import UNITS_OF
from mpc_ops.config.schema import Scenario
from mpc_ops.report import bridge, words
from mpc_ops.report.ageing import ageing_section
from mpc_ops.report.bridge_plot import bridge_plot
from mpc_ops.report.cash_flows import life_section
from mpc_ops.report.explorer.section import assets, explored_hours, explorer_data
from mpc_ops.report.odds import odds_section
from mpc_ops.report.odds_plots import cost_and_risk_plot
from mpc_ops.report.search_tables import comparisons, steps_down
from mpc_ops.results import odds_words
from mpc_ops.results.run_plot import plotted_plant
from mpc_ops.results.run_result import Result
from mpc_ops.views.drawing import data_uri
from mpc_ops.views.plots import months_plot, trace_plot, years_plot
from mpc_ops.views.sweep_plots import ACTUAL, TRIPS, front_plot
from mpc_ops.views.traces import Traces, close_up
from mpc_ops.years import whole_years
from weather.credit import split_credits

_MOST_TRIPS = 1000
"""The most rows in the table of trips. The explorer lists them all."""


def render(template: str, **values: Any) -> str:
    """A template of this package, filled in."""
    return _templates().get_template(template).render(words=words, odds_words=odds_words, **values)


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader("mpc_ops.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        optimized=False,  # Optimising a template takes longer than filling it in.
    )
    templates.filters |= {"number": words.number, "counted": words.counted}
    return templates


def render_report(result: Result, year: Traces | None) -> str:
    """The report as HTML that needs no other file and no network. It plots `year`."""
    scenario, design, operation = result.scenario, result.design, result.operation
    years = []  # A plant that ages has its years in a section of their own.
    if result.hourly is not None and not scenario.ageing.is_on:
        years = whole_years(result.hourly.index)
    plant, actual_costs = scenario.plant_of(design.capacity), None
    if operation and operation.annual_ammonia_t:
        actual_costs = cost_usd_per_t(
            design.capacity,
            scenario.actual_costs,
            scenario.finance,
            operation.annual_ammonia_t,
            operation.grid.power_usd if operation.grid else 0.0,
        )
    credits, notes = split_credits(result.notes)
    page = partial(
        render,
        "report.html",
        assets=assets(),
        most_trips=_MOST_TRIPS,
        credits=credits,
        notes=notes,
        result=result,
        scenario=scenario,
        design=design,
        operation=operation,
        summary=result.summary,
        actual_costs=actual_costs,
        capex=capex_usd(design.capacity, scenario.costs),
        plots=_plots(result, year),
        optional_units=OPTIONAL_UNITS,
        further_stores=_further_stores(plant),
        back_up_mw=sum(
            plant.rating(role) for role in (Role.DISCHARGE, Role.FUEL_CELL, Role.TURBINE)
        ),
        failing_units=_failing_units(scenario, design.capacity),
        withdrawal_t=plant.rating(Role.WITHDRAWAL),
        yearly_usd=yearly_usd_per_unit(scenario.costs, scenario.finance),
        months_plot=months_plot(design) if len(design.years or ()) > 1 else None,
        whole_years=years,
        years_plot=years_plot(design, operation, years) if operation and len(years) > 1 else None,
        on_design_weather=_on_design_weather(result),
        odds=odds_section(result),
        bridge=_bridge(result),
        ageing=ageing_section(result),
        life=life_section(result),
        comparisons=comparisons(result),
        steps_down=steps_down(result.search) if result.search else [],
        search_plot=_search_plot(result),
    )
    if explored_hours(result) is None:
        return page(explorer=None)
    # The explorer's data gets the room that the rest of the page leaves.
    rest = page(explorer={"record": "", "plans": "", "without_plans": 0})
    return page(explorer=explorer_data(result, len(rest.encode())))


def _bridge(result: Result) -> dict[str, Any] | None:
    steps = result.operation.bridge if result.operation else None
    if not steps:
        return None
    return {
        "largest_cause": bridge.largest_cause(steps),
        "order_matters": bridge.ORDER_MATTERS,
        "plot": bridge_plot(steps),
        "narrow_plot": bridge_plot(steps, narrow=True),
        "rows": bridge.rows(steps),
        "total": bridge.total(steps),
    }


def _failing_units(scenario: Scenario, capacity: Capacity) -> list[str]:
    """Return the plant's units that have outages."""
    built = [unit for size, unit in UNITS_OF.items() if getattr(capacity, size)]
    return [unit for unit in dict.fromkeys(built) if unit in scenario.outages.units]


def _further_stores(plant: Plant) -> list[dict[str, Any]]:
    """Return the limits of each optional store that has its own flows, for the assumptions."""
    network, described = plant.network, []
    for store in network.stores:
        if store.is_buffer or store.size not in OPTIONAL_UNITS or not plant.usable[store.name]:
            continue
        into, out_of = (network.flow(role, store) for role in STORE_ROLES[store.carrier])
        if plant.ratings[out_of.name]:
            described.append(
                {
                    "label": SIZES[store.size].component_label or SIZES[store.size].label,
                    "measure": SIZES[store.size].measure,
                    "size": plant.usable[store.name] / -out_of.gives[store.name],
                    "floor": store.floor,
                    "loss_per_hour": store.loss_per_hour,
                    "most_in": plant.ratings[into.name],
                    "most_out": plant.ratings[out_of.name],
                    "round_trip": into.gives[store.name] / -out_of.gives[store.name],
                }
            )
    return described


def _search_plot(result: Result) -> str | None:
    if result.search is None:
        return None
    if result.search.odds and result.search.odds.expected_lcoa_usd_per_t:
        return cost_and_risk_plot(result.search, result.scenario.search.max_trips_per_year)
    finalists = result.search.table.loc[result.search.finalists].dropna(subset=ACTUAL)
    return data_uri(front_plot(finalists, None)) if finalists[TRIPS].nunique() > 1 else None


def _plots(result: Result, year: Traces | None) -> list[dict[str, Any]]:
    plant = plotted_plant(result)
    return [
        {
            "traces": traces,
            "is_close_up": traces is not year,
            "image": data_uri(trace_plot(traces, plant, typical=result.weather.typical)),
        }
        for traces in (year, year and close_up(year))
        if traces
    ]


def _on_design_weather(result: Result) -> bool:
    """Whether the plant was operated only on hours that it was sized for."""
    hourly, sized = result.hourly, result.design_hourly
    if hourly is None or sized is None:
        return False
    if "weather_year" in hourly:
        return bool(hourly["weather_year"].isin(whole_years(sized.index)).all())
    return bool((~hourly.index.isin(sized.index)).sum() <= 48)
