"""Read what the lines above and below a table state about its site, clock and units."""

import re
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, Self

from weather.clock import Marks
from weather.errors import WeatherError
from weather.parsing.text import Rows
from weather.reading import height_of
from weather.site import Site
from weather.tables.clock_words import offset_words, zone_in
from weather.tables.content import DATE, kind_of_cell
from weather.tables.names import height_in, unit_in

_NUMBER = r"[+-]?\d{1,9}(?:[.,]\d+)?"
_IS = r"[ \t]*(?:[(\[][^)\]\n]{0,60}[)\]])?[ \t:=;]*"
"""What stands between the name of a fact and its value: a remark in brackets, and a colon."""
_COORDINATE = (
    rf"(?<![a-z])(?<!lat, )(?<!lat/)(?<!latitude, )(?<!latitude/)(?:%s)\.?"
    rf"(?P<remark>{_IS})(?P<before>[nsew])? ?(?P<degrees>{_NUMBER})"
    rf"(?: ?[°º](?: ?(?P<minutes>{_NUMBER}) ?['\u2032](?: ?(?P<seconds>{_NUMBER}) ?\W{{1,2}}?)?)?)?"
    r"(?: ?(?:deg(?:rees)? ?)?(?P<after>[nsew]|north|south|east|west)(?![a-z]))?"
)
_BOTH_COORDINATES = re.compile(
    rf"lat\w*[,;/ ]+(?:lon|lng)\w*{_IS}([+-]?\d+\.\d+)[,;/ ]+([+-]?\d+\.\d+)(?! ?°? ?[ew]\b)",
    re.IGNORECASE,
)
_ZONE_FACT = re.compile(
    r"(?P<whose>(?:site|local|station) |^time (?=offset \(hrs\)))?"
    r"(?:time[ _-]?zone|(?<=^time )offset(?= \(hrs\))|(?<![a-z])tz|time reference|"
    rf"(?:utc|gmt)[ _]offset|offset from (?:utc|gmt))(?![a-z_]){_IS}(?P<value>.*)",
    re.IGNORECASE,
)
_ABOUT_TIME = re.compile(
    r"(?i)(?<![a-z])(?:(?:date)?times?|(?:time)?stamps?|hours|dates)(?![a-z])"
    r"|(?:stunde|uhrzeit) \((?:mes?z|utc)"
)
_NOT_THE_DATA = re.compile(
    r"(?i)(?:creat|generat|export|download|issu|publish|updat)\w*\b\W*(?:(?:on|at|by|time|date)\b|\d)"
    r"|\d:\d\d(?::\d\d)? ?(?:[ap]m )?\(?[a-z]{3}"
)
_STEP = r"(?:step|interval|period|hour|timestep)s?"
_POINTS: dict[Marks, str] = {
    "start": "start|beginning|begin|starting",
    "middle": "centre|center|middle|mid-?point|centred|centered",
    "end": "end|ending",
}
_SUBJECTS = {
    "wind_speed": "wind|speed",
    "wind|solar": "output|power|generation|production|capacity factor",
    "temp": "temp",
    "": "rad|ghi|dni|solar",
}
"""The words by which a line speaks of a quantity, by the start of the quantity's standard name."""
_MEASURED_AT = r"(?:measurement|measuring|anemometer|sensor)[ _-]?height|measured at"
_A_TOTAL = re.compile(
    r"(?i)annual|yearly|monthly|daily|total|loss|uncertain|availab|recover|install|coverage"
)
_LONGEST_LINE = 2000


class Legend(NamedTuple):
    """What a line such as "WS - Wind speed at 10 m [m/s], no data value -9" says of a column."""

    unit: str = ""
    height_m: float | None = None
    missing: tuple[float, ...] = ()


@dataclass(frozen=True)
class Statements:
    """The text around a table. Each property is empty or None if the text does not state it."""

    text: str

    @classmethod
    def of(cls, rows: Rows) -> Self:
        """Collect the text of `rows`. A row of names over a row of values becomes a line each."""
        rows = [row for row in rows if row]
        lines = ["; ".join(row)[:_LONGEST_LINE] for row in rows]
        for at, (names, values) in enumerate(pairwise(rows)):
            are_names = len(names) > 2 and {*map(kind_of_cell, names[:50])} <= {"text", ""}
            if are_names and len(names) == len(values):
                pairs = zip(names[:50], values, strict=False)
                lines[at] = "\n".join(f"{name[:100]}: {value[:100]}" for name, value in pairs)
        lines += _station_facts(rows[0]) if rows else []
        return cls("\n".join(lines).replace("\u2212", "-"))

    def number(self, name: str) -> float | None:
        """Return the number that follows the pattern `name`, if the text gives only one."""
        found = re.findall(rf"(?<![a-z])(?:{name}){_IS}({_NUMBER})", self.text, re.I | re.M)
        numbers = {_float(text) for text in found}
        return numbers.pop() if len(numbers) == 1 else None

    @cached_property
    def site(self) -> Site | None:
        """The latitude and longitude."""
        latitude, longitude = map(self._degrees, ("latitude|lat", "longitude|long|lon|lng"))
        if pair := _BOTH_COORDINATES.search(self.text):
            latitude, longitude = float(pair[1]), float(pair[2])
        with suppress(WeatherError):
            # A program writes zeros for a site that it was never told.
            if latitude is not None and longitude is not None and (latitude or longitude):
                return Site.at(latitude, longitude)
        return None

    @cached_property
    def zone(self) -> str:
        """The words for the time zone of the timestamps, as `clock_words.zone_in` returns them."""
        of_data, of_site = list[str](), list[str]()
        has_reference = "time reference" in self.text.lower()
        for line in self.text.splitlines():
            if fact := _ZONE_FACT.search(line):
                words = offset_words(fact["value"]) or zone_in(fact["value"])
                # Beside a "time reference", a "time zone" is that of the site.
                is_of_site = fact["whose"] or (has_reference and "reference" not in line.lower())
                (of_site if is_of_site else of_data).append(words)
            elif _ABOUT_TIME.search(line) and not _NOT_THE_DATA.search(line):
                of_data.append(zone_in(line, is_prose=True))
        said = [words for words in dict.fromkeys(of_data) if words]
        if not any(words.lower() not in ("local", "lt", "lst") for words in said):
            said = [words for words in of_site if words] or said
        return " / ".join(said)

    def date(self, *, in_any_cell: bool) -> str:
        """Return the date that has a line or a cell to itself, as over a table of one day."""
        parts = re.split("\n|; " if in_any_cell else "\n", self.text)
        return next((part for part in parts if kind_of_cell(part) == "date"), "")

    @cached_property
    def marks(self) -> Marks | None:
        """The point of the step that the timestamps label."""
        said = [
            point
            for point, words in _POINTS.items()
            # A date after the words makes them the limits of the whole record.
            if re.search(
                rf"(?<![a-z/])(?:(?:{words})[ -](?:of|on|in)[ -](?:[\w-]+ ){{0,3}}{_STEP}"
                rf"|{_STEP}[ -](?:{words})|stamps?{_IS}(?:\w+ ){{0,3}}(?:{words}))"
                rf"(?![a-z/]|\W*(?:on )?(?:{DATE}|(?:[a-z]{{3,9}} )?(?:19|20)\d\d))",
                self.text,
                re.IGNORECASE,
            )
        ]
        return said[0] if len(said) == 1 else None

    def units(self, quantity: str) -> list[str]:
        """Return the words that may be a quantity's unit, as in "Wind in km/h" or "Units: W/m2".

        A line that gives a value with its unit, such as an annual total, is passed over.
        """
        subject = next(words for kind, words in _SUBJECTS.items() if re.match(kind, quantity))
        is_about = re.compile(rf"(?i){subject}|\bunit|\b(?:values|data)(?: are)?(?: given)? in\b")
        pattern = r"(?:\bin +|[:=;] *|[(\[])([^\s:=;,()\[\]]{1,20})[)\]]?"
        return [
            unit[1].rstrip(".")
            for line in self.text.splitlines()
            if is_about.search(line) and (height_of(quantity) or not _A_TOTAL.search(line))
            for unit in re.finditer(pattern, line, re.IGNORECASE)
            if not re.match(r"[\s:=;]*[+-]?\d[\d.,]*\s*(?:$|;)", line[unit.end() :])
            and (len(unit[1]) > 1 or unit[1] == "%" or line[unit.start()] not in ":=;")
        ]

    @cached_property
    def height_m(self) -> float | None:
        """The height of the wind speeds: that of their measurement, or else that of the hub."""
        for name in (_MEASURED_AT, r"(?:hub|wind)[ _-]?height"):
            pattern = rf"(?i)(?<![a-z])(?:{name})({_IS})({_NUMBER}) ?[a-z]*"
            heights = {
                height_in(f"{fact[2]} ft" if re.search("ft|feet", fact[0]) else f"{fact[2]} m")
                for fact in re.finditer(pattern, self.text)
            }
            if heights:
                return heights.pop() if len(heights) == 1 else None
        return None

    @cached_property
    def missing(self) -> tuple[float, ...]:
        """The number that stands for a missing value in every column."""
        code = self.number(r"^\W*(?:no.?data|missing|fill)(?:[ _]?(?:data|values?|code))*")
        return () if code is None or 0 <= code < 99 else (code,)

    def legend(self, name: str) -> Legend:
        """Return what a line that starts with a column's name says about the column."""
        pattern = (
            rf"^[#\s]*(?:\d+\. *)?{re.escape(name)}((?: ?[(\[].*?[)\]])?(?: +-| *[:.=;]) +\D.*)$"
        )
        line = re.search(pattern, self.text, re.MULTILINE) if name else None
        if line is None:
            return Legend()
        remarks = re.findall(r"[(\[](?:in )?([^)\]]*)[)\]]", line[1])  # as in "(in 0.1 m/s)"
        unit = next(filter(None, (unit_in(f"({remark})") for remark in remarks)), "")
        missing = re.findall(rf"no data value ({_NUMBER})", line[1])
        return Legend(unit, height_in(line[1]), tuple(map(_float, missing)))

    def _degrees(self, name: str) -> float | None:
        found = re.search(_COORDINATE % name, self.text, re.IGNORECASE)
        if found is None:
            return None
        minutes, seconds = (_float(found[part] or "0") for part in ("minutes", "seconds"))
        size = abs(_float(found["degrees"])) + minutes / 60 + seconds / 3600
        side = (found["before"] or found["after"] or "")[:1].lower()
        if side:
            return -size if side in "sw" or found["degrees"][0] == "-" else size
        counts_west = bool(re.search(r"(?i)(?:deg\w*|°) ?[sw]\b", found["remark"]))
        return -size if (found["degrees"][0] == "-") != counts_west else size


def _station_facts(row: list[str]) -> list[str]:
    """Spell out a first line in TMY3's manner: a name, then offset, latitude, longitude, height."""
    for at in (3, 2):
        cells = row[at : at + 4]
        if len(cells) == 4 and all(re.fullmatch(_NUMBER, cell) for cell in cells):
            hours, _, longitude, _ = map(_float, cells)
            if kind_of_cell(row[1]) == "text" and (not hours or abs(longitude / 15 - hours) < 3.5):
                return [f"Time zone: {cells[0]}", f"Latitude: {cells[1]}", f"Longitude: {cells[2]}"]
    return []


def _float(text: str) -> float:
    return float(text.replace(",", "."))
