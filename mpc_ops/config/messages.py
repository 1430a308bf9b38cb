"""Rewording pydantic's validation errors as messages that give a cause and a remedy."""

from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from typing import Any, get_args

from pydantic import BaseModel
from pydantic_core import ErrorDetails

from design import Capacity

_MOST_EXPLAINED = 50
_BY_UNIT = ("max_capacity", "per_year", "scale_exponents", "reference_sizes")
_TYPES = {
    "float": "a number. Write one such as 0.07 or 1_000_000, with no unit or comma",
    "int": "a whole number. Write one such as 24, with no unit",
    "bool": "true or false. Write one of those",
    "string": "text. Put it in quotes",
    "path": "a path. Put it in quotes",
    "tuple": "a list. Put it in square brackets",
    "dict": "a table. Write one such as {wind = 25}",
    "model": "a table. Put its keys under a heading in square brackets",
}


def explain_all(errors: Sequence[ErrorDetails], model: type[BaseModel]) -> list[str]:
    """Return a message for each validation error of `model`, up to a limit.

    The limit keeps the list readable when the user has given the wrong file altogether.
    """
    texts = [_explain(error, model) for error in errors[:_MOST_EXPLAINED]]
    if more := len(errors) - len(texts):
        texts.append(f"There are {more:,} more mistakes. Check that this is the right file.")
    return texts


def _explain(error: ErrorDetails, model: type[BaseModel]) -> str:
    """Return the message for one validation error, prefixed by the dotted name of its key."""
    key = ".".join(part for part in error["loc"] if isinstance(part, str) and part != "[key]")
    return f"{key:.100}: {_cause(error, key, model)}" if key else _cause(error, key, model)


def _cause(error: ErrorDetails, key: str, model: type[BaseModel]) -> str:
    kind, value, limits = error["type"], error["input"], error.get("ctx", {})
    shown = f"{value!r:.60}"
    if kind == "extra_forbidden":
        return f"there is no such key. {_suggest(key, list(_keys(model)))}"
    if kind == "value_error":
        return str(limits["error"]).rstrip(".") + "."
    if kind == "literal_error":
        return f"{shown} is not a choice. Choose {limits['expected']}."
    if kind == "finite_number":
        return f"{shown} is not a finite number. Write one, or remove the key to take its default."
    if kind in ("less_than", "less_than_equal"):
        return _too_high(float(value), max(limits.values()))
    if kind == "multiple_of":
        return f"{shown} does not fit. Write a multiple of {limits['multiple_of']}."
    if kind == "greater_than_equal":
        return f"{shown} is too low. Write at least {limits['ge']:g}."
    if kind == "greater_than":
        return f"{shown} is too low. Write more than {limits['gt']:g}."
    if isinstance(value, str) and value.strip().endswith("%"):
        return f"{shown} is in per cent. Shares are fractions: write 0.07 for 7 %."
    if wanted := _TYPES.get(kind.split("_")[0]):
        return f"{shown} is not {wanted}."
    return f"{error['msg']}. Correct it."


def _too_high(value: float, limit: float) -> str:
    if limit <= 2 and value / 100 <= limit:
        return (
            f"{value:g} is above {limit:g}. Shares are fractions, not per cent: "
            f"write {value / 100:g} for {value:g} %."
        )
    return f"{value:g} is past the limit of {limit:g}. Write a lower value, or check its unit."


def _suggest(key: str, known: list[str]) -> str:
    section, _, name = key.lower().replace("-", "_").rpartition(".")
    siblings = {k.rpartition(".")[2]: k for k in known if k.rpartition(".")[0] == section}
    anywhere = {k.rpartition(".")[2]: k for k in reversed(known)}
    close = [k for k in known if k.rpartition(".")[2] == name]
    close = close or [siblings[k] for k in get_close_matches(name, siblings, 1, cutoff=0.7)]
    close = close or [full for k, full in siblings.items() if k.startswith(name)][:3]
    close = close or [anywhere[k] for k in get_close_matches(name, anywhere, 1, cutoff=0.7)]
    if close:
        return f"Did you mean {' or '.join(close)}?"
    return f"Remove it, or choose from: {', '.join(siblings)}." if siblings else "Remove it."


def _keys(model: type[BaseModel], prefix: str = "") -> Iterator[str]:
    for name, field in model.model_fields.items():
        yield prefix + name
        kinds: list[Any] = [field.annotation, *get_args(field.annotation)]
        for kind in [Capacity] if name in _BY_UNIT else kinds:
            if isinstance(kind, type) and issubclass(kind, BaseModel):
                yield from _keys(kind, f"{prefix}{name}.")
