"""Keeping `overrule`, in [weather] and [grid], true to the clock keys that the user chose.

A scenario with a `format` key was saved by mpc-ops. If it has no `overrule`, it was saved before
`timezone` and `stamps` could correct a file, and it writes out `stamps` whether or not the user set
it. Its clock keys therefore overrule nothing, until the user sets one again.
"""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from weather.table_keys import CLOCK_KEYS

_TABLES = ("weather", "grid")


class _Chosen(list[Any]):
    """A value that the user gave `overrule` as an override, which other overrides leave alone."""


def as_released(tables: Mapping[str, Any]) -> dict[str, Any]:
    """Return saved tables in which clock keys without an `overrule` overrule nothing."""
    return {
        name: {"overrule": []} | table if name in _TABLES and _clock_keys_in(table) else table
        for name, table in tables.items()
    }


def migrated(keys: dict[str, Any]) -> dict[str, Any]:
    """Return a scenario's keys, with `as_released` applied if the scenario has a `format`."""
    if "format" not in keys:
        return keys
    # The values of a saved sweep's clock keys did not overrule a file either.
    unstated = {name: {"overrule": _Chosen()} | keys.get(name, {}) for name in _swept(keys)}
    return as_released(keys | unstated)


def with_overrule_stated(keys: dict[str, Any]) -> dict[str, Any]:
    """Return a scenario's keys in a form that means the same once `format` is added to them."""
    keys = migrated(keys)
    stated = {*_swept(keys), *(name for name in _TABLES if _clock_keys_in(keys.get(name)))}
    tables = {name: keys.get(name, {}) for name in _TABLES if name in stated}
    return keys | {name: {"overrule": _clock_keys_in(each)} | each for name, each in tables.items()}


def record_override(keys: dict[str, Any], key: str) -> None:
    """Update `overrule`, in place, after the dotted `key` has been set or unset in `keys`."""
    title, _, name = key.partition(".")
    table = keys.get(title)
    if title not in _TABLES or not isinstance(table, dict):
        return
    listed = table.get("overrule", [] if "format" in keys else None)
    if not isinstance(listed, list | tuple) or isinstance(listed, _Chosen):
        return  # Validation fills in a missing list, and reports anything that is not a list.
    if name == "overrule" and name in table:
        table["overrule"] = _Chosen(listed)
    elif name in CLOCK_KEYS:
        table["overrule"] = relisted(listed, {name: table.get(name)})
    elif name in ("", "overrule") and "overrule" not in table and _clock_keys_in(table):
        table["overrule"] = _clock_keys_in(table)


def relisted(listed: Collection[Any], changes: Mapping[str, Any]) -> list[Any]:
    """Return `overrule` with the clock keys that `changes` sets, and without any that it unsets."""
    kept = [key for key in listed if key not in CLOCK_KEYS or key not in changes]
    return _in_order([*kept, *_clock_keys_in(changes)])


def over_a_plant(plants: Mapping[str, Any], users: Mapping[str, Any]) -> dict[str, Any]:
    """Return the `overrule` that holds where a user's table sets clock keys over a plant's.

    Each clock key keeps the standing that it has in the table that its value comes from.
    """
    given = _clock_keys_in(users)
    listed = users.get("overrule", given)
    if not given or "overrule" not in plants or not isinstance(listed, list | tuple):
        return {}
    inherited = [key for key in plants["overrule"] if key not in given and key not in listed]
    return {"overrule": _in_order([*inherited, *listed])}


def _swept(keys: Mapping[str, Any]) -> list[str]:
    """Return the tables that have a clock key among the axes of the scenario's [sweep]."""
    varied = list(_dotted_names(keys.get("sweep")))
    return [
        name
        for name in _TABLES
        if isinstance(keys.get(name, {}), dict)
        and any(each.endswith(f".{name}.{key}") for each in varied for key in CLOCK_KEYS)
    ]


def _dotted_names(table: object, prefix: str = "") -> Iterator[str]:
    if not isinstance(table, Mapping):
        yield prefix
        return
    for key, value in table.items():
        yield from _dotted_names(value, f"{prefix}.{key}")


def _clock_keys_in(table: object) -> list[str]:
    return [key for key in CLOCK_KEYS if isinstance(table, dict) and table.get(key) is not None]


def _in_order(listed: list[Any]) -> list[Any]:
    return sorted(listed, key=lambda key: key != CLOCK_KEYS[0])
