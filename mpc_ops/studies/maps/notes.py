"""Notes that summarise the places of a finished map, each said once."""

import re
from collections import defaultdict
from collections.abc import Iterable

from mpc_ops.studies.maps.records import Record, label_of
from mpc_ops.studies.siting.input_tables import listed
from mpc_ops.views.labels import counted
from weather.credit import split_credits

_MOST_NOTES = 30
_NUMBER = re.compile(r"-?\d[\d,.:-]*")


def map_notes(records: list[Record], noun: str) -> list[str]:
    """Return what limits the comparison, why places failed, and the places' own notes."""
    reasons = [
        (record, f"{record['status'].capitalize()}. {record['reason']}")
        for record in records
        if "reason" in record
    ]
    with_weather = [record for record in records if record["status"] != "no data"]
    own = ((record, note) for record in with_weather for note in record["notes"])
    texts = dict.fromkeys(note for record in with_weather for note in record["notes"])
    credits = list(map(str, split_credits(texts)[0]))
    return [
        *_unlike_places(records, noun),
        *_gathered(reasons, len(records), noun),
        *_gathered((pair for pair in own if pair[1] not in credits), len(with_weather), noun),
        *credits,
    ]


def _unlike_places(records: list[Record], noun: str) -> list[str]:
    notes = []
    for key, verb in [("sized_on", "sized"), ("operated_on", "operated")]:
        if len(spans := dict.fromkeys(record[key] for record in records if key in record)) > 1:
            notes.append(
                f"The {noun}s were not all {verb} on the same weather years: {listed(spans)}. "
                f"Part of the difference between {noun}s may be that between years."
            )
    if idle := [label_of(r) for r in records if r.get("actual_lcoa_usd_per_t", 0) is None]:
        notes.append(
            f"In {counted(len(idle), noun)} the plant made no ammonia, so it has no actual LCOA "
            f"and ranks last: {_some(idle)}."
        )
    return notes


def _gathered(said: Iterable[tuple[Record, str]], total: int, noun: str) -> list[str]:
    """Return one message for all that differ only in their numbers, with where they apply."""
    groups: dict[str, list[tuple[Record, str]]] = defaultdict(list)
    for record, text in said:
        groups[_NUMBER.sub("#", text)].append((record, text))
    messages = []
    for group in sorted(groups.values(), key=len, reverse=True)[:_MOST_NOTES]:
        places = list({id(record): record for record, _ in group}.values())
        texts = list(dict.fromkeys(text for _, text in group))
        first = [text for record, text in group if record is places[0]]
        if len(places) == total and len(group) == total * len(texts):
            messages += texts
        elif len(places) == 1:
            messages.append(f"At {label_of(places[0])}: {' '.join(first)}")
        else:
            such_as = " with differing figures. At" if len(texts) > len(first) else " such as"
            where = f"In {len(places):,} {noun}s,{such_as} {label_of(places[0])}"
            messages.append(f"{where}: {' '.join(first)}")
    if (rest := len(groups) - _MOST_NOTES) > 0:
        messages.append(f"{rest:,} more messages are listed with their {noun}s in summary.json.")
    return messages


def _some(labels: list[str], most: int = 3) -> str:
    more = f"; and {len(labels) - most:,} more" if len(labels) > most else ""
    return "; ".join(labels[:most]) + more
