"""Rewrite the tables of docs/scenario.md from the schema."""

from pathlib import Path
from typing import Any

from mpc_ops.config.write import EXAMPLE_VALUES, keys, sections

PAGE = Path(__file__).with_name("scenario.md")
MARK = "<!-- Generated from the schema by docs/update_reference.py -->"


def allowed(schema: dict[str, Any]) -> str:
    """A number's range, from its JSON schema."""
    limits = schema.get("anyOf", [schema])[0]
    signs = {"minimum": ">=", "exclusiveMinimum": ">", "maximum": "<=", "exclusiveMaximum": "<"}
    shown = [key for key in signs if abs(limits.get(key, 1e12)) < 1e12]
    return ", ".join(f"{signs[key]} {limits[key]:g}" for key in shown)


def current_page() -> str:
    """The page's own introduction, followed by a table for each section."""
    lines = [PAGE.read_text(encoding="utf-8").partition(MARK)[0] + MARK]
    for name, section in sections():
        lines += ["", f"## {name}", "", str(type(section).__doc__), ""]
        lines += ["| Key | Default | Range | Meaning |", "|---|---|---|---|"]
        schema = type(section).model_json_schema()["properties"]
        for key, meaning, value in keys(name, section):
            default = f"unset; say `{value}`" if f"{name}.{key}" in EXAMPLE_VALUES else f"`{value}`"
            lines.append(f"| `{key}` | {default} | {allowed(schema[key])} | {meaning} |")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(current_page(), encoding="utf-8")
