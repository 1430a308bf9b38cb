"""How a metric is defined: its label, its meaning, its formula and how it pools over runs.

A definition is attached to the metric's field, as in `trips: Annotated[int, Metric(...)]`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from enum import Enum
from functools import cache
from typing import Any, get_args

import numpy as np


class Pooling(Enum):
    """How the values of several runs, such as several years, become one value."""

    SUM = "The runs' values are added."
    MEAN = "The runs' values are averaged, weighted by their hours."
    BY_FIELD = "Each field is pooled in its own way."
    DERIVED = "The value is worked out again from the other pooled metrics."


@dataclass(frozen=True)
class Metric:
    """The definition of one metric."""

    label: str
    """The metric's name in the report and on the terminal."""
    meaning: str
    pooling: Pooling
    formula: Callable[[Any], Any] | None = None
    """Works the metric out from a `Run`. A field of a nested metric has no formula of its own."""
    decimals: int = 0


@cache
def metrics_of(kind: type) -> dict[str, Metric]:
    """Return the definition of each field of a dataclass that has one, by the field's name."""
    annotations = ((field.name, get_args(field.type)) for field in fields(kind))
    return {name: each for name, parts in annotations for each in parts if isinstance(each, Metric)}


def pooled_fields(kind: type, runs: Sequence[Any], hours: Sequence[int]) -> dict[str, Any]:
    """Pool each metric of several runs. A derived metric, or one that no run has, is None.

    Args:
        kind: The dataclass whose metrics are pooled.
        runs: An instance of that class for each run.
        hours: The length of each run.
    """
    pooled: dict[str, Any] = {}
    for name, metric in metrics_of(kind).items():
        values = [getattr(run, name) for run in runs]
        if metric.pooling is Pooling.DERIVED or values[0] is None:
            pooled[name] = None
        elif metric.pooling is Pooling.BY_FIELD:
            pooled[name] = type(values[0])(**pooled_fields(type(values[0]), values, hours))
        elif metric.pooling is Pooling.SUM:
            pooled[name] = sum(values)
        else:
            pooled[name] = float(np.average([value or 0 for value in values], weights=hours))
    return pooled
