"""A plant from a file: our `design.json` or `summary.json`, or capacities that a user typed."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

from pydantic import ValidationError

from design import Capacity
from design.fields import Frozen
from mpc_ops.errors import InputError
from mpc_ops.scenario.documents import read_document
from mpc_ops.scenario.load import PathLike, override
from mpc_ops.scenario.messages import explain
from mpc_ops.scenario.schema import FORMAT, Format, Scenario

DesignLike: TypeAlias = Capacity | Mapping[str, Any] | PathLike
"""A plant's capacities, the content of a design file, or its path."""

_INHERITED = ("costs", "finance", "plant")
_SIZING_KEYS = ("years", "min_load", "annual_ammonia_t", "max_capacity", "capacity")


class DesignFile(Frozen):
    """Only `capacity` is needed. Costs are worked out again from it, so an edit takes effect."""

    format: Format = FORMAT
    version: str | None = None
    capacity: Capacity
    annual_ammonia_t: float | None = None
    lcoa_usd_per_t: float | None = None
    capex_usd: float | None = None
    cost_usd_per_t: dict[str, float] | None = None
    sized_for: dict[str, dict[str, Any]] = {}  # noqa: RUF012 (pydantic copies it)
    """The tables of the scenario that it was sized in."""


def sized_for(scenario: Scenario) -> dict[str, Any]:
    """What a design file records of its scenario."""
    data = scenario.to_dict()
    weather = {"files": [path.name for path in scenario.weather.files]}
    if scenario.weather.example:
        weather = {"example": data["weather"]["example"]}
    design = {k: v for k, v in data["design"].items() if k not in ("capacity", "annual_ammonia_t")}
    return {"weather": weather, **{name: data[name] for name in _INHERITED}, "design": design}


def read_design(source: DesignLike) -> DesignFile:
    """The design in a file or a dict. Raises `InputError` with every mistake in it."""
    if isinstance(source, Capacity):
        return DesignFile(capacity=source)
    name = "design" if isinstance(source, Mapping) else str(source)
    data = dict(source) if isinstance(source, Mapping) else read_document(Path(source), "design")
    if isinstance(data.get("design"), dict):  # a summary, or a scenario's [design.capacity]
        data = {"format": data.get("format", FORMAT), **data["design"]}
    if "capacity" not in data:
        beside = {key: data.pop(key) for key in DesignFile.model_fields if key in data}
        data = {"capacity": data, **beside}
    try:
        return DesignFile.model_validate(data)
    except ValidationError as failure:
        errors = failure.errors()
        errors = [error for error in errors if error["loc"] == ("format",)] or errors
        raise InputError(*(f"{name}: {explain(e, DesignFile)}" for e in errors)) from failure


def adopt(data: dict[str, Any], design: DesignFile, problems: list[str], notes: list[str]) -> None:
    """Put the plant in a scenario's keys. What those leave unset is as the plant was sized."""
    for name in (*_INHERITED, "design"):
        ours, theirs = data.setdefault(name, {}), design.sized_for.get(name, {})
        if not isinstance(ours, dict):
            continue
        if name == "design":
            ours = {key: value for key, value in ours.items() if key not in _SIZING_KEYS}
            ours["capacity"] = design.capacity.model_dump()
            if design.annual_ammonia_t is not None:
                ours["annual_ammonia_t"] = design.annual_ammonia_t
        elif changed := [key for key in ours if theirs and ours[key] != theirs.get(key)]:
            listed = ", ".join(f"{name}.{key}" for key in changed)
            notes.append(f"The scenario's {listed} replaces what the plant was sized with.")
            theirs = {} if "preset" in changed else theirs
        data[name] = theirs | ours
    _adopt_weather(data, design.sized_for.get("weather", {}), problems, notes)


def _adopt_weather(
    data: dict[str, Any], theirs: dict[str, Any], problems: list[str], notes: list[str]
) -> None:
    ours = data.get("weather", {})
    if not isinstance(ours, dict) or ours.keys() & {"files", "example"}:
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
