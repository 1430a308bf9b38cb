"""Reading the TOML and JSON that users write."""

import json
import re
import tomllib
from pathlib import Path
from typing import Any

from mpc_ops.errors import InputError
from weather import WeatherError
from weather.parsing.text import decode

MAX_BYTES = 10_000_000


def read_document(path: Path, purpose: str) -> dict[str, Any]:
    """The table in a TOML or JSON file, in any usual encoding."""
    hint = f"Give a TOML or JSON file as the {purpose}; weather goes after --weather."
    try:
        with path.open("rb") as stream:
            content = stream.read(MAX_BYTES + 1)
        text = re.sub(r"\r*\n|\r", "\n", decode(content)).replace("\xa0", " ")
    except FileNotFoundError as error:
        raise InputError(f"{path}: there is no such {purpose} file. Check the path.") from error
    except OSError as error:
        raise InputError(f"{path}: it cannot be read ({error.strerror}). {hint}") from error
    except WeatherError as error:
        raise InputError(f"{path}: it is not text. {hint}") from error
    if len(content) > MAX_BYTES:
        raise InputError(f"{path}: it is over {MAX_BYTES // 10**6} MB. {hint}")

    if not text.strip():
        raise InputError(f"{path}: it is empty. {hint}")

    is_json = text.lstrip().startswith("{")
    try:
        return json.loads(text, object_pairs_hook=_once_each) if is_json else tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        language = "JSON" if is_json else "TOML"
        remedy = _remedy(text, str(error)) or hint
        raise InputError(f"{path}: it is not valid {language}: {error}. {remedy}") from error


def _once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if key in table:
            raise ValueError(f"the key {key!r} is repeated")
        table[key] = value
    return table


def _remedy(text: str, error: str) -> str | None:
    """What to do about the line that the parser stopped at, if it looks like a setting."""
    number = re.search(r"line (\d+)", error)
    lines = text.rstrip("\n").split("\n")
    line = lines[min(int(number[1]), len(lines)) - 1] if number else lines[-1]
    for pattern, remedy in [
        ("[\u201c\u201d\u2018\u2019]", "Use straight quotes"),
        (r'".*\\', "Write the path with / or in 'single quotes'"),
        (r"=\s*[\d.]+\s*%", "Shares are fractions: write 0.07 for 7 %"),
        (r"=\s*-?\d+,\d", "Write numbers with a decimal point, and group digits with _"),
        (r"=\s*(True|False|TRUE|FALSE)", "Write true or false in lower case"),
        (r"=\s*(\d{4}-\d{4}|[A-Za-z])", "Put text and ranges of years in quotes"),
        (r"=|^\s*[\[{}\"]", "Correct that line"),
    ]:
        if re.search(pattern, line):
            return f"{remedy}: {line.strip()[:80]}"
    return None
