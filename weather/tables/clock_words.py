"""The words with which a header or a title names a time zone, or the start or end of a step."""

import re
import unicodedata
from contextlib import suppress
from datetime import tzinfo

from weather.clock import Marks, parse_zone
from weather.errors import WeatherError

# An abbreviation for standard time is often written for a clock that also keeps daylight saving, so
# it has several readings. The first is the one that a refusal suggests.
_REGIONS = {
    "Europe/Berlin": ("cet mez", "cest mesz", "", 1),
    "Europe/Helsinki": ("eet", "eest", "", 2),
    "Europe/Lisbon": ("wet", "west", "", 0),
    "Europe/London": ("", "bst", "", 0),
    "America/New_York": ("est", "edt", "ept", -5),
    "America/Chicago": ("cst", "cdt", "cpt", -6),
    "America/Denver": ("mst", "mdt", "mpt", -7),
    "America/Los_Angeles": ("pst", "pdt", "ppt", -8),
    "Australia/Sydney": ("aest", "aedt", "", 10),
    "Australia/Adelaide": ("acst", "acdt", "", 9.5),
    "Pacific/Auckland": ("nzst", "nzdt", "", 12),
}
_READINGS = {"jst": ["UTC+9"], "kst": ["UTC+9"], "awst": ["UTC+8"], "sast": ["UTC+2"]}
_READINGS |= {"ist": ["UTC+5:30", "Europe/Dublin", "Asia/Jerusalem"], "ut": ["UTC"]}
for _zone, (_winter, _summer, _prevailing, _hours) in _REGIONS.items():
    _READINGS |= {word: [_zone, f"UTC{_hours:+g}"] for word in _winter.split()}
    _READINGS |= {word: [_zone, f"UTC{_hours + 1:+g}"] for word in _summer.split()}
    _READINGS |= {word: [_zone] for word in _prevailing.split()}
_READINGS["cst"].append("Asia/Shanghai")

SUMMER_WORDS = frozenset(word for _, summer, *_ in _REGIONS.values() for word in summer.split())
ZONES_WITH_DAYLIGHT_SAVING = (*_REGIONS, "America/Santiago")
ABBREVIATION = "|".join(sorted(_READINGS))

_SPELLED_OUT = {
    r"(?:coordinated )?universal time(?: \(?ut\)?(?![a-z]))?|greenwich mean time": "UTC",
    r"australian eastern standard time": "AEST",
    r"australian eastern (?:daylight )?time": "Australia/Sydney",
    r"australian central standard time": "ACST",
    r"australian western standard time": "AWST",
    r"(?:india|indian) standard time": "UTC+5:30",
    r"eastern european time": "EET",
    r"central european summer time": "CEST",
    r"central european time": "CET",
    r"\b(eastern|central|mountain|pacific) (standard|daylight|prevailing) time": "",
    r"\b(eastern|central|mountain|pacific)() time": "",
}
_ZONE_WORD = re.compile(
    r"(?:Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific|Etc|US|Canada)/[\w/+-]+"
    r"|(?<![a-z])(?:(?:utc|gmt|ut(?=[+-]))(?: ?[+-] ?\d[\d:.]*(?:/[+-]?\d+)?)?"
    rf"|local|lt|lst|tst|{ABBREVIATION})(?![a-z])|(?<=[(\[])[+-]\d[\d:.]*(?=[)\]])",
    re.IGNORECASE,
)
_STEP_WORD = re.compile(
    r"(?<![a-z])(?:(?P<start>start|starting|beginning|begin|from|von|anfang|hb)"
    r"|(?P<middle>middle|mid|midpoint|centre|center)|(?P<end>end|ending|ende|to$|bis|he))(?![a-z])",
    re.IGNORECASE,
)
_CAMEL_CASE = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=GMT|UTC)(?=[A-Z][a-z])")
_PART = "utc|gmt|local|interval|period|hour|timestamp|time|date|delivery|start|beginning|ending|end"
_RUN_TOGETHER = re.compile(rf"(?<![a-z])(?:{_PART}){{2,5}}(?![a-z])", re.IGNORECASE)


def spaced(name: str) -> str:
    """Split words that are run together, so that "GMTIntervalEnd" becomes "GMT Interval End"."""
    name = re.sub("[\u2212\u2013]", "-", unicodedata.normalize("NFKC", name))
    name = _CAMEL_CASE.sub(" ", name)
    return _RUN_TOGETHER.sub(lambda run: " ".join(re.findall(f"(?i){_PART}", run[0])), name)


def without_clock_words(name: str) -> str:
    """Return a header without its words for a time zone or for a point of the step."""
    return _STEP_WORD.sub("", _ZONE_WORD.sub("", spaced(name)))


def marks_in(name: str) -> Marks | None:
    """Return the point of the step that a header names, such as "end" for "Hour Ending"."""
    said = {word.lastgroup for word in _STEP_WORD.finditer(spaced(name))}
    points: tuple[Marks, ...] = ("start", "middle", "end")
    return next((point for point in points if said == {point}), None)


def zone_in(text: str, *, is_prose: bool = False) -> str:
    """Return the words in `text` for a time zone, such as "UTC-6" or "CET/CEST", or else "".

    In prose, an abbreviation counts only in capitals, and "local" only if it is said of the time.
    """
    text = re.sub(r"(?<=[+-]) (?=\d)", "", spaced(text))
    for pattern, short in _SPELLED_OUT.items():
        text = re.sub(f"(?i){pattern}", short or _initials, text)
    words = _ZONE_WORD.findall(text)
    if is_prose:
        is_local = re.search(
            r"(?i)local (?:\w+ )?time|(?:times?|stamps?)\W+(?:\w+ ){0,2}local\W*$", text
        )
        words = [word for word in words if word.isupper() or _is_plain_zone(word, bool(is_local))]
    if not re.search(r"(?i)(?<![a-z])wet(?![a-z])", text):  # Alone, "West" names a place.
        words = [word for word in words if word.lower() != "west"]
    if offsets := [word for word in words if re.search(r"[+-]\d", word)]:
        words = offsets  # An offset settles a word beside it, as in "local time (UTC-6)".
    return " / ".join(dict.fromkeys(words))


def offset_words(value: str) -> str:
    """Return the zone for a bare offset from UTC in hours or minutes, such as "-03.0" or "330"."""
    found = re.match(r"([+-]?)(\d{1,4})(:\d\d|[.,]\d+)?(?![\d/-])", value)
    if not found:
        return ""
    sign, whole, rest = found[1] or "+", found[2], (found[3] or "").replace(",", ".")
    if len(whole) == 4:
        return f"UTC{sign}{whole}"
    return f"UTC{sign}{int(whole) / 60:g}" if int(whole) > 14 else f"UTC{sign}{whole}{rest}"


def zones_meant(words: str) -> list[tzinfo]:
    """Return each time zone that the words from `zone_in` can mean. "local" means none."""
    parts = [part.lower() for part in words.split(" / ")]
    if "local" in parts and {"utc", "gmt"} & set(parts):  # as in "converted from UTC to local time"
        return []
    parts = [part for part in parts if part not in ("local", "lt", "lst")]
    if set(parts) == {"gmt", "bst"}:
        return [parse_zone("Europe/London")]
    if len(parts) > 1:
        shared = set.intersection(*(set(_READINGS.get(part, [part])) for part in parts))
        names = ["UTC"] if set(parts) <= {"utc", "gmt", "ut"} else sorted(shared)
    else:
        names = _READINGS.get(parts[0], [re.sub(r"^ut(?=[+-])", "utc", parts[0])]) if parts else []
    with suppress(WeatherError):
        return [parse_zone(name.rstrip(".:")) for name in names]
    return []


def _is_plain_zone(word: str, is_local: bool) -> bool:
    return is_local if word.lower() == "local" else bool(re.search(r"(?i)utc|gmt|[/\d]", word))


def _initials(name: re.Match[str]) -> str:
    return f"{name[1][0]}{(name[2] or 'p')[0]}t".upper()
