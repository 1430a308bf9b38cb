"""Notes that summarise the cases of a finished sweep."""

import json
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from mpc_ops.config.sweep_axes import Axis, Label, in_common

_MOST_NOTES = 40
"""The most case notes to list. Notes that quote results differ by case, and may be thousands."""


def sweep_notes(axes: Sequence[Axis], records: Sequence[dict[str, Any]]) -> list[str]:
    """Return why cases failed, the cases' own notes, and the varied keys that had no effect."""
    reasons: dict[str, list[dict[str, Label]]] = defaultdict(list)
    remarks: dict[str, list[dict[str, Label]]] = defaultdict(list)
    for record in records:
        if "reason" in record:
            reasons[record["reason"]].append(record["varied"])
        for note in record["notes"]:
            remarks[note].append(record["varied"])
    commonest = sorted(remarks, key=lambda note: -len(remarks[note]))[:_MOST_NOTES]
    notes = [in_common(axes, hit, reason) for reason, hit in reasons.items()]
    notes += [in_common(axes, remarks[note], note) for note in commonest]
    if rest := len(remarks) - len(commonest):
        notes.append(f"{rest:,} more notes are listed with their cases in summary.json.")
    return notes + [
        f"Varying {axis.name} changed no figure. Check that it applies to these cases."
        for axis in axes
        if len(axis.choices) > 1 and _has_no_effect(axis, records)
    ]


def _has_no_effect(axis: Axis, records: Sequence[dict[str, Any]]) -> bool:
    outcomes: dict[tuple[Label, ...], set[str]] = defaultdict(set)
    for record in records:
        others = tuple(label for name, label in record["varied"].items() if name != axis.name)
        outcomes[others].add(json.dumps([record.get("design"), record.get("operation")]))
    has_figures = any(record["status"] == "ok" for record in records)
    return has_figures and all(len(found) == 1 for found in outcomes.values())
