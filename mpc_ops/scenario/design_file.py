"""A plant from a file: our `design.json` or `summary.json`, or capacities that a user typed."""

import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

from pydantic import ValidationError, field_validator

from design import OPTIONAL_UNITS, Capacity, Costs, Finance, capex_usd
from design.fields import Frozen
from mpc_ops.design_figures import Design, DesignYear
from mpc_ops.errors import InputError
from mpc_ops.option_figures import GridUse
from mpc_ops.periods import PeriodFigures, levelised
from mpc_ops.scenario.documents import read_document, unusable
from mpc_ops.scenario.load import PathLike, alternatives, override, validate
from mpc_ops.scenario.messages import explain_all
from mpc_ops.scenario.schema import FORMAT, Format, Scenario
from weather import Options

DesignLike: TypeAlias = Design | Capacity | Mapping[str, Any] | PathLike
"""A plant, its capacities, the content of a design file, or its path."""

_INHERITED = ("costs", "finance", "plant", "grid", "delivery", "life")
_WORKED_OUT = "Remove the key, which operating does not need, or size the plant again"
_PRICING = ("price_usd", "price_file", "price_factor", "fee", "carbon", "emissions", "period")
_SIZING_KEYS = (
    *("years", "min_load", "max_capacity", "ideal", "curtailment_usd_per_mwh"),
    *("stretches", "stretch_hours"),
)
# The keys of [weather] that describe the plant's turbines and panels, not a file or a site.
_EQUIPMENT = list(Options.model_fields)[list(Options.model_fields).index("hub_height_m") :]


class DesignFile(Frozen):
    """Only `capacity` is needed. Costs are worked out again from it, so an edit takes effect."""

    format: Format = FORMAT
    version: str | None = None
    capacity: Capacity
    annual_ammonia_t: float | None = None
    lcoa_usd_per_t: float | None = None
    capex_usd: float | None = None
    cost_usd_per_t: dict[str, float] | None = None
    grid: GridUse | None = None
    full_load_hours: float | None = None
    efficiency: float | None = None
    years: dict[int, DesignYear] | None = None
    periods: list[PeriodFigures] | None = None
    sized_for: dict[str, dict[str, Any]] = {}  # noqa: RUF012 (pydantic copies it)
    """The tables of the scenario that it was sized in."""

    @field_validator("periods")
    @classmethod
    def _run_on(cls, periods: list[PeriodFigures] | None) -> list[PeriodFigures] | None:
        end = 0
        for period in periods or ():
            if not end + 1 == period.first_year <= period.last_year:
                raise ValueError(f"they do not run on from year 1 without a gap. {_WORKED_OUT}")
            end = period.last_year
        return periods

    @field_validator("years")
    @classmethod
    def _have_twelve_months(
        cls, years: dict[int, DesignYear] | None
    ) -> dict[int, DesignYear] | None:
        if any(len(year.months_t) != 12 for year in (years or {}).values()):
            raise ValueError(f"a year's months_t is not twelve numbers. {_WORKED_OUT}")
        return years

    def restore(self, design: Design, finance: Finance) -> Design:
        """`design` with what only the LP knew, if it is still this plant."""
        if design.capacity != self.capacity or _was_edited(self):
            return design
        grid = (
            self.grid
            if design.grid and self.grid and design.grid.power_usd == self.grid.power_usd
            else design.grid
        )
        periods = self.periods if design.periods and self._add_up(grid, finance) else design.periods
        return replace(
            design, grid=grid, efficiency=self.efficiency, years=self.years, periods=periods
        )

    def _add_up(self, grid: GridUse | None, finance: Finance) -> bool:
        """Whether the periods still give this mean bill, which other terms of finance would not."""
        if not self.periods or self.periods[-1].last_year != finance.lifetime_years:
            return False
        theirs = levelised(self.periods, finance)[1]
        return math.isclose(theirs.power_usd if theirs else 0, grid.power_usd if grid else 0)


def sized_for(scenario: Scenario) -> dict[str, Any]:
    """What a design file records of its scenario."""
    data = scenario.to_dict()
    weather = {k: v for k, v in data["weather"].items() if k in ("example", *_EQUIPMENT)}
    if not scenario.weather.example:
        weather["files"] = [path.name for path in scenario.weather.files]
    own = ("capacity", "annual_ammonia_t", "annual_power_usd")
    design = {key: value for key, value in data["design"].items() if key not in own}
    is_off = {"grid": not scenario.grid.connected, "delivery": scenario.delivery.kind == "annual"}
    is_off["life"] = not scenario.has_life
    tables = {name: data[name] for name in _INHERITED if not is_off.get(name)}
    return {"weather": weather, **tables, "design": design}


def read_design(source: DesignLike) -> DesignFile:
    """The design in a file or an object. Raises `InputError` with every mistake in it."""
    if isinstance(source, Capacity):
        return DesignFile(capacity=source)
    if isinstance(source, Design):
        return DesignFile.model_validate(source.to_dict())
    name = "design" if isinstance(source, Mapping) else str(source)
    data = dict(source) if isinstance(source, Mapping) else read_document(Path(source), "design")
    if isinstance(source, Mapping) and (fault := unusable(data)):
        raise InputError(f"{name}: {fault}")
    if "varied" in data and "cases" in data:
        raise InputError(f"{name} sums up a sweep. Size the case you want with 'mpc-ops design'.")
    if isinstance(data.get("design"), dict):  # a summary, or a scenario's [design.capacity]
        data = {key: data[key] for key in ("format", "sized_for") if key in data} | data["design"]
    is_flat = "capacity" not in data
    if is_flat:
        beside = {key: data.pop(key) for key in DesignFile.model_fields if key in data}
        data = {"capacity": data, **beside}

    problems: list[str] = []
    try:
        design = DesignFile.model_validate(data)
        validate({key: design.sized_for.get(key, {}) for key in _INHERITED}, problems)
    except ValidationError as failure:
        errors = failure.errors()
        errors = [error for error in errors if error["loc"] == ("format",)] or errors
        problems = explain_all(errors, DesignFile)
    if problems:
        raise InputError(
            *(f"{name}: {p.replace('capacity.', '') if is_flat else p}" for p in problems)
        )
    return design


def adopt(data: dict[str, Any], design: DesignFile, problems: list[str], notes: list[str]) -> None:
    """Put the plant in a scenario's keys. What those leave unset is as the plant was sized."""
    sized_weather = design.sized_for.get("weather", {})
    inherited = {name: design.sized_for.get(name, {}) for name in _INHERITED}
    inherited["weather"] = {key: sized_weather[key] for key in _EQUIPMENT if key in sized_weather}
    _give_way_to_the_grid(inherited, data.get("grid"))
    repriced = False
    for name, theirs in inherited.items():
        if not isinstance(ours := data.setdefault(name, {}), dict):
            continue
        own = [key for key in ours if name != "weather" or key in _EQUIPMENT]
        if changed := [key for key in own if theirs and ours[key] != theirs.get(key)]:
            listed = ", ".join(f"{name}.{key}" for key in changed)
            notes.append(f"The scenario sets {listed}, in place of what the plant was sized with.")
        repriced |= name in ("grid", "life") and any(
            key.startswith(_PRICING) and ours[key] != theirs.get(key) for key in own
        )
        dropped = {"shear_exponent", "roughness_m"}  # either replaces both
        dropped = set(theirs) if "preset" in changed else dropped if dropped & set(own) else set()
        dropped |= {
            other.rpartition(".")[2] for key in own for other in alternatives(f"{name}.{key}")
        }
        data[name] = {key: theirs[key] for key in theirs if key not in dropped} | ours
    if repriced and design.grid:
        notes.append(
            "The design's figures still pay for power and carbon as when the plant was sized. "
            "Only the actual ones are at the scenario's prices."
        )
    if isinstance(data.setdefault("design", {}), dict):
        data["design"] = _design_table(data["design"], design, notes)
    has_own_power = design.capacity.has_own_power
    if isinstance(grid := data["grid"], dict) and "price_file" in grid and not has_own_power:
        grid.setdefault("supply", "grid-only")
    _adopt_example(data, sized_weather, problems, notes)
    _note_controller(data.get("operation"), design.sized_for.get("operation", {}), notes)


def _give_way_to_the_grid(inherited: dict[str, dict[str, Any]], grid: object) -> None:
    """A key that the user sets for the grid holds in every period that the plant was sized with."""
    if not isinstance(grid, dict):
        return
    inherited["grid"], inherited["life"] = dict(inherited["grid"]), dict(inherited["life"])
    for key in grid.keys() & inherited["life"].keys():
        inherited["grid"][key] = inherited["life"].pop(key)  # so that the change is noted
    if "price_file" in grid:
        inherited["life"].pop("price_usd_per_mwh", None)


def _note_controller(ours: object, theirs: dict[str, Any], notes: list[str]) -> None:
    names_one = isinstance(ours, dict) and "controller" in ours
    if theirs.get("controller") == "reserve" and not names_one:
        keys = " and ".join(f"operation.{key} = {value!r}" for key, value in theirs.items())
        notes.append(f"This plant was sized for {keys}. Set those to operate it as intended.")


def _design_table(ours: dict[str, Any], design: DesignFile, notes: list[str]) -> dict[str, Any]:
    theirs = design.sized_for.get("design", {})
    if idle := [
        key for key in _SIZING_KEYS if key in ours and str(ours[key]) != str(theirs.get(key))
    ]:
        notes.append(f"The plant is given, so design.{', design.'.join(idle)} has no effect.")
    if "min_load" in theirs and "years" not in theirs:
        notes.append("The plant was sized on less than a year. Do not rely on its design LCOA.")

    # Some capacities beside a given plant are changes to it. A full set is another plant.
    changes = ours.get("capacity", {})
    if not isinstance(changes, dict) or changes.keys() >= Capacity.model_fields.keys() - set(
        OPTIONAL_UNITS
    ):
        changes = {}
    if design.annual_ammonia_t is not None and (changes or _was_edited(design)):
        notes.append(
            "The capacities have changed since the plant was sized, but its design output has "
            "not. Go by the actual LCOA, or correct annual_ammonia_t in the design file."
        )
    table = theirs | {key: value for key, value in ours.items() if key not in _SIZING_KEYS}
    table["capacity"] = design.capacity.model_dump() | changes
    if design.annual_ammonia_t is not None:
        table["annual_ammonia_t"] = design.annual_ammonia_t
    if design.grid:
        table.setdefault("annual_power_usd", design.grid.power_usd)
    return table


def _was_edited(design: DesignFile) -> bool:
    if design.capex_usd is not None and "costs" in design.sized_for:
        costs = Costs.model_validate(design.sized_for["costs"])
        return not math.isclose(sum(capex_usd(design.capacity, costs).values()), design.capex_usd)
    return False


def needs_no_weather(data: dict[str, Any]) -> bool:
    """Whether a scenario's hours can come from its prices, as it has no wind or sun."""
    grid = data.get("grid")
    return isinstance(grid, dict) and grid.get("supply") == "grid-only" and "price_file" in grid


def _adopt_example(
    data: dict[str, Any], theirs: dict[str, Any], problems: list[str], notes: list[str]
) -> None:
    ours = data["weather"]
    if not isinstance(ours, dict) or ours.keys() & {"files", "example"} or needs_no_weather(data):
        return
    if "example" in theirs:
        override(data, "weather.example", theirs["example"])
    elif theirs:
        problems.append(
            "No weather is given, and the plant was not sized on a bundled example. "
            "Name the weather to operate it on with --weather or weather.files."
        )
    else:
        notes.append("No weather is given, so the plant is operated on the Miami example.")
