"""Find every cause of a refusal at once, and write the line of keys that settles them."""

import json
import re
import shlex
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any, TypeVar

from weather.errors import WeatherError, named
from weather.parsing.file import File
from weather.parsing.unpacking import unpacked
from weather.table_keys import TableKeys, merged

PASTE = "To read it so, check these values and add them to the command:"
"""The words before the line to paste, which ends the message."""

_MOST_TRIES = 6
_TABLE_KEY = re.compile(rf"\bweather\.(?=(?:{'|'.join(TableKeys.__dataclass_fields__)})\b)")

_Result = TypeVar("_Result")


def with_every_cause(
    read: Callable[[dict[str, Any]], _Result], keys: TableKeys, section: str
) -> _Result:
    """Call `read`, and if it is refused, find what would be refused once that cause is settled.

    One fault often hides the next. So the keys that each refusal suggests are tried in turn, and
    the error lists the causes of all the tries, followed by one line that sets all of those keys.

    Args:
        read: A function that reads the input with the given keys added to the user's own.
        keys: The user's own keys, whose entries the line must keep.
        section: The table of the scenario that the keys belong to, such as "grid".

    Raises:
        WeatherError: If `read` raises it with no keys added.
    """
    causes: list[str] = []
    settings: dict[str, Any] = {}
    before: dict[str, Any] = {}
    latest: tuple[str, ...] = ()
    is_settled = False
    for _ in range(_MOST_TRIES):
        try:
            result = read(settings)
        except WeatherError as error:
            if settings and set(error.problems) >= set(latest):
                settings = before  # The last keys changed nothing, as on a provider's format.
                break
            causes += error.problems
            before, latest = settings, error.problems
            if (more := merged(settings, error.settings)) == settings:
                break
            settings = more
        else:
            if not causes:
                return result
            is_settled = True
            break
    causes = [in_section(cause, section) for cause in dict.fromkeys(causes)]
    if settings:
        settings = merged({name: getattr(keys, name, None) for name in settings}, settings)
        # The line belongs to the last cause, so that a count of the causes stays true.
        lead = PASTE if is_settled else f"Some causes need more than a key. {PASTE}"
        causes[-1] += f"\n{lead}\n{paste_line(settings, section)}"
    raise WeatherError(*causes, settings=settings)


def read_table_file(
    path: Path, read: Callable[[list[File], TableKeys], _Result], keys: TableKeys, section: str
) -> _Result:
    """Unpack a file once, and `read` its members under `with_every_cause`, naming the file."""

    def attempt(more: dict[str, Any]) -> _Result:
        with named(path.name):
            return read(files, keys.with_more(more))

    with ExitStack() as scratch:
        with named(path.name):
            files = scratch.enter_context(unpacked(path))
        return with_every_cause(attempt, keys, section)


def in_section(message: str, section: str) -> str:
    """Return a message that names keys of [weather] as one that names those of `section`."""
    return _TABLE_KEY.sub(f"{section}.", message)


def paste_line(settings: Mapping[str, Any], section: str) -> str:
    """Return the options that set keys on a command line, quoted for a POSIX shell."""
    return " ".join(
        f"--set {shlex.quote(f'{section}.{name}={_toml(value)}')}"
        for name, value in settings.items()
    )


def key_line(name: str, value: Any) -> str:
    """Return one key as a scenario file sets it, such as `weather.rows = {node = "A"}`."""
    return f"weather.{name} = {_toml(value)}"


def not_applied(keys: TableKeys, key: str, reason: str) -> str:
    """Return the note for a clock key that gives way to the file, with the way to overrule it."""
    if keys.borrows_clock:
        return f"The {key} of [weather] does not apply: {reason}. weather.{key} corrects that."
    line = key_line("overrule", [*keys.overrule, key])
    return f"weather.{key} has no effect: {reason}. To correct the file, set {line}."


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        pairs = (
            f"{key if re.fullmatch('[A-Za-z0-9_]+', key) else _toml(key)} = {_toml(each)}"
            for key, each in value.items()
        )
        return "{" + ", ".join(pairs) + "}"
    # JSON's strings, numbers and lists are also TOML's. Control characters are written as escapes.
    text = json.dumps(value, ensure_ascii=False)
    return "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in text)
