"""What the user should know about a finished sweep."""

import json
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from mpc_ops.config.sweep_axes import Axis, Label, in_common

_MOST_NOTES = 40
"""A note that quotes a run's own figures differs from case to case, so there may be thousands."""


def sweep_notes(axes: Sequence[Axis], records: Sequence[dict[str, Any]]) -> list[str]:
    """Why cases failed, the keys that changed nothing, and the cases' own notes."""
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
        notes.append(f"{rest:,} more notes stand with their cases in summary.json.")
    return notes + [
        f"Varying {axis.name} changed no figure. Check that it applies to these cases."
        for axis in axes
        if len(axis.choices) > 1 and _is_idle(axis, records)
    ]


def _is_idle(axis: Axis, records: Sequence[dict[str, Any]]) -> bool:
    outcomes: dict[tuple[Label, ...], set[str]] = defaultdict(set)
    for record in records:
        others = tuple(label for name, label in record["varied"].items() if name != axis.name)
        outcomes[others].add(json.dumps([record.get("design"), record.get("operation")]))
    has_figures = any(record["status"] == "ok" for record in records)
    return has_figures and all(len(found) == 1 for found in outcomes.values())
