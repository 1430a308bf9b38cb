"""What the user should know about a finished sweep."""

import json
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from mpc_ops.case import Case
from mpc_ops.findings import IN_SAMPLE
from mpc_ops.sweeps.grid import Axis, Label, in_common


def sweep_notes(
    axes: Sequence[Axis], cases: Sequence[Case], records: Sequence[dict[str, Any]]
) -> list[str]:
    """Why cases failed, their own notes, and the keys that changed nothing."""
    where: dict[str, list[dict[str, Label]]] = defaultdict(list)
    for record in records:
        if "reason" in record:
            where[record["reason"]].append(record["varied"])
    for case, record in zip(cases, records, strict=True):
        for note in dict.fromkeys(case.notes):
            where[note].append(record["varied"])
        if record.get("operation", {}).get("in_sample"):
            where[IN_SAMPLE].append(record["varied"])
    notes = [in_common(axes, hit, note) for note, hit in where.items()]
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
