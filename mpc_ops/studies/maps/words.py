"""The sentences and tables about a map that its report, the terminal and a notebook share."""

from typing import TYPE_CHECKING

import pandas as pd

from mpc_ops.studies.maps.records import Record, label_of
from mpc_ops.views.labels import counted, lengths_differ, number
from mpc_ops.views.notebook import Table

if TYPE_CHECKING:
    from mpc_ops.studies.maps.map_result import Map

_MOST_LEADERS = 10
_COLUMNS = {
    "design_lcoa_usd_per_t": ("Design LCOA", 1),
    "actual_lcoa_usd_per_t": ("Actual LCOA", 1),
    "gap_usd_per_t": ("Gap", 1),
    "trips": ("Trips", 0),
    "hours": ("Hours", 0),
    "design_rank": ("Design rank", 0),
    "actual_rank": ("Actual rank", 0),
}


def columns(table: pd.DataFrame) -> dict[str, tuple[str, int]]:
    """Return the figures to list for each place, with their labels and decimals."""
    left_out = () if lengths_differ(table, "hours") else ("hours",)
    return {key: each for key, each in _COLUMNS.items() if key in table and key not in left_out}


def cheapest_first(result: "Map") -> list[Record]:
    """Return the solved places by their actual rank or, if they were only sized, their design's."""
    solved = [place for place in result.places if place["status"] == "ok"]
    return sorted(solved, key=lambda place: (place.get("actual_rank", 0), place["design_rank"]))


def leaders(result: "Map") -> Table:
    """Return the figures of the cheapest few places, as text."""
    shown, solved = columns(result.table), cheapest_first(result)
    rows = [
        [label_of(place), *(number(place[key], decimals) for key, (_, decimals) in shown.items())]
        for place in solved[:_MOST_LEADERS]
    ]
    if len(solved) > _MOST_LEADERS:
        rows.append([f"and {len(solved) - _MOST_LEADERS:,} more"])
    return Table([result.noun.capitalize(), *(label for label, _ in shown.values())], rows)


def tally(result: "Map") -> str:
    """Return a sentence that counts the places, and those that tripped or gave no result."""
    counts = result.counts
    found = {
        "tripped": sum(place.get("trips", 0) > 0 for place in result.places),
        "had no data": counts["no data"],
        "had no solution": counts["no solution"],
        "failed": counts["failed"],
    }
    listed = ", ".join(f"{count:,} {what}" for what, count in found.items() if count)
    return counted(len(result.places), result.noun) + (f": {listed}." if listed else ".")


def period(table: pd.DataFrame) -> str:
    """Return sentences that say which weather the figures are for, and what trips are out of."""
    sentences = []
    for key, verb in [("sized_on", "Sized"), ("operated_on", "Operated")]:
        if key in table:
            spans = table[key].dropna().unique()
            sentences.append(f"{verb} on {spans[0] if len(spans) == 1 else 'differing years'}.")
    if lengths_differ(table, "hours"):
        sentences.append("The runs differ in length, so compare their trips by the year.")
    elif "hours" in table:
        sentences.append(f"Trips are counted over {number(table['hours'].median(), 0)} hours.")
    return " ".join(sentences)


def choice(result: "Map") -> str:
    """Return sentences on what operation does to the ranking, or nothing if there is no ranking."""
    if not (ranking := result.ranking):
        return ""
    noun, regret = result.noun, ranking.regret_usd_per_t
    text = f"The cheapest {noun} by design LCOA is {ranking.best_by_design}"
    if ranking.best_by_design == ranking.best_by_actual:
        text += ", and it is still the cheapest once operated."
    else:
        text += f", but once operated the cheapest is {ranking.best_by_actual}. "
        if regret is None:
            text += "Choosing by design LCOA gives a plant that made nothing."
        else:
            text += f"Choosing by design LCOA costs {number(regret, 2)} USD/t."
    best, *others = cheapest_first(result)
    if best["trips"]:
        text += f" The plant at {label_of(best)} had {counted(best['trips'], 'trip')}"
        steady = next((p for p in others if not p["trips"] and p["actual_lcoa_usd_per_t"]), None)
        text += f", and the cheapest with none is {label_of(steady)}." if steady else "."
    if ranking.correlation is not None:
        text += f" The rank correlation of the two LCOAs is {number(ranking.correlation, 2)}."
    return text
