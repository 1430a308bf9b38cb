"""The credit that a provider's licence asks for wherever its data are shown."""

import gzip
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from weather.parsing.unpacking import DAMAGED_ARCHIVE

_HEAD_BYTES = 4096


@dataclass(frozen=True)
class Credit:
    """An attribution. As a string, it is one sentence that includes the link."""

    provider: str
    """The name by which a file's format or its comments identify the provider."""
    text: str
    """The words that the provider asks for."""
    url: str
    """The address that those words must link to."""
    licence: str
    """The short name of the data's licence."""

    def __str__(self) -> str:
        return f"{self.text} ({self.url}) under {self.licence}."

    def reminder(self, file: Path) -> str:
        """Return the note for a table that was made from the data, but has no place for this."""
        return (
            f"{file.name} does not carry {self.provider}'s credit, as a comment would break "
            "programs that read it as plain CSV. Give the credit wherever you show its data. If "
            f"you add the first line '# {self.text}', mpc-ops shows it for you."
        )


OPEN_METEO = Credit(
    "Open-Meteo", "Weather data by Open-Meteo.com", "https://open-meteo.com/", "CC BY 4.0"
)
CREDITS = (OPEN_METEO,)


def credits_named(text: str) -> tuple[Credit, ...]:
    """Return the credits of the providers that `text` names."""
    return tuple(credit for credit in CREDITS if credit.provider.lower() in text.lower())


def split_credits(notes: Iterable[str]) -> tuple[list[Credit], list[str]]:
    """Return the credits that are among a result's notes, and the other notes."""
    notes, known = list(notes), {str(credit): credit for credit in CREDITS}
    credits = [credit for sentence, credit in known.items() if sentence in notes]
    return credits, [note for note in notes if note not in known]


def leading_comments(path: Path) -> str:
    """Return the lines near the top of a text file, plain or gzipped, that start with #."""
    with suppress(OSError, *DAMAGED_ARCHIVE):
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
        if head.startswith(b"\x1f\x8b"):
            with gzip.open(path) as packed:
                head = packed.read(_HEAD_BYTES)
        # Dropping every other character also drops a byte order mark and the padding of UTF-16.
        text = head.replace(b"\0", b"").decode("ascii", errors="ignore")
        return "\n".join(re.findall(r'(?m)^"?#.*', text))
    return ""
