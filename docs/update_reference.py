"""Rewrite the generated part of each reference page: all that follows its mark."""

import inspect
import json
import runpy
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import typer

import mpc_ops
from design.economics.finance import Finance
from design.economics.presets import LEARNING, PRESETS
from design.siting import Terms
from mpc_ops.cli.commands import app
from mpc_ops.config.write import EXAMPLE_VALUES, keys, sections

REFERENCE = Path(__file__).with_name("reference")
MARK = "<!-- Generated from the code by docs/update_reference.py -->"


def table(header: list[str], rows: Iterable[list[str]]) -> str:
    """A Markdown table."""
    lines = [" ".join(f"| {' | '.join(cells)} |".split()) for cells in [header, *rows]]
    return "\n".join([lines[0], "|---" * len(header) + "|", *lines[1:]])


def allowed(schema: dict[str, Any]) -> str:
    """A number's range, from its JSON schema."""
    limits = schema.get("anyOf", [schema])[0]
    signs = {"minimum": ">=", "exclusiveMinimum": ">", "maximum": "<=", "exclusiveMaximum": "<"}
    shown = [key for key in signs if abs(limits.get(key, 1e12)) < 1e12]
    if "exclusiveMinimum" in shown and "minimum" in shown:  # the strict one says it all
        shown.remove("minimum")
    return ", ".join(f"{signs[key]} {limits[key]:g}" for key in shown)


def scenario_keys() -> Iterator[str]:
    """A table of keys for each section of a scenario."""
    for name, section in sections():
        schema = type(section).model_json_schema()["properties"]
        rows = []
        for key, meaning, value in keys(name, section):
            is_unset = f"{name}.{key}" in EXAMPLE_VALUES
            default = f"unset; e.g. `{value}`" if is_unset else f"`{value}`"
            rows.append([f"`{key}`", default, allowed(schema[key]), meaning])
        yield f"## {name}"
        yield str(type(section).__doc__)
        yield table(["Key", "Default", "Range", "Meaning"], rows)


def siting_keys() -> Iterator[str]:
    """The table of the keys of `locate`."""
    rows = [
        [f"`{key}`", f"`{json.dumps(field.default)}`", str(field.description)]
        for key, field in Terms.model_fields.items()
    ]
    yield table(["Key", "Default", "Meaning"], rows)


def presets() -> Iterator[str]:
    """The keys in which the presets differ, the countries' discount rates and the cost paths."""
    costs = {name: mpc_ops.load_scenario({"costs": {"preset": name}}).costs for name in PRESETS}
    rosas = [name for name in PRESETS if name.startswith("rosa")]
    others = [name for name in PRESETS if name not in (*rosas, "pypsa-2025")]
    groups = {
        "Salmon and Kalamaris": others,
        "PyPSA": ["salmon-2022", "pypsa-2025"],
        "Rosa and Tonelli": rosas,
    }
    for title, names in groups.items():
        departures = dict.fromkeys(key for name in names for key in PRESETS[name])
        rows = [
            [f"`{key}`", *(_figure(getattr(costs[name], key)) for name in names)]
            for key in departures
        ]
        yield f"## {title}"
        yield table(["Key", *names], rows)

    countries = Finance.model_json_schema()["properties"]["country"]["anyOf"][0]["enum"]
    rates = [mpc_ops.load_scenario({"finance": {"country": name}}).finance for name in countries]
    yield "## Discount rates"
    yield table(
        ["`finance.country`", "Discount rate"],
        ([f"`{each.country}`", f"{100 * each.discount_rate:.2f} %"] for each in rates),
    )
    yield "## Cost paths"
    yield table(
        ["`costs.path`", "Factor on a cost each time its age doubles"],
        ([f"`{name}`", str(factor)] for name, factor in LEARNING.items()),
    )


def _figure(value: float | dict[str, float]) -> str:
    if isinstance(value, dict):
        return ", ".join(f"`{unit}` {_figure(each)}" for unit, each in value.items()) or "none"
    return f"{value:,.0f}" if value >= 1e4 else f"{value:,.{6 if value >= 100 else 4}g}"


def commands() -> Iterator[str]:
    """Each command's arguments and options, as its help gives them."""
    group: Any = typer.main.get_command(app)
    for name, command in group.commands.items():
        rows = []
        for each in command.params:
            is_option = each.param_type_name == "option"
            written = " ".join(filter(None, [is_option and each.opts[0], each.metavar]))
            default = "required" if each.required else f"`{each.default}`" if each.default else ""
            rows.append([f"`{written}`", default, each.help or ""])
        yield f"## mpc-ops {name}"
        yield command.help
        yield table(["Argument", "Default", "Meaning"], rows)


def functions() -> Iterator[str]:
    """Each public function's parameters, result and purpose."""
    rows = []
    for name in dir(mpc_ops):
        if inspect.isfunction(function := getattr(mpc_ops, name)):
            signature = inspect.signature(function)
            bare = [
                inspect.Parameter(each.name, each.kind) for each in signature.parameters.values()
            ]
            returns = getattr(signature.return_annotation, "__name__", None)
            purpose = str(function.__doc__).splitlines()[0]
            rows.append([f"`{name}`", f"`{inspect.Signature(bare)}`", f"`{returns}`", purpose])
    yield "## Functions"
    yield table(["Function", "Parameters", "Returns", "Purpose"], rows)


def outputs() -> Iterator[str]:
    """The keys and columns of every output file."""
    script = runpy.run_path(str(Path(__file__).with_name("output_reference.py")))
    for block in script["blocks"]():
        yield block if isinstance(block, str) else table(*block)


PAGES: dict[str, Callable[[], Iterator[str]]] = {
    "scenario.md": scenario_keys,
    "siting.md": siting_keys,
    "presets.md": presets,
    "commands.md": commands,
    "outputs.md": outputs,
    "python.md": functions,
}


def current_page(name: str) -> str:
    """A page's own introduction, followed by what the code says now."""
    introduction = (REFERENCE / name).read_text(encoding="utf-8").partition(MARK)[0]
    return "\n\n".join([introduction + MARK, *PAGES[name]()]) + "\n"


if __name__ == "__main__":
    for page in PAGES:
        (REFERENCE / page).write_text(current_page(page), encoding="utf-8")
