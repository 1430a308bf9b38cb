"""Ranking places by their design and actual LCOA, and comparing the two rankings."""

import math
from dataclasses import dataclass

import pandas as pd

from mpc_ops.studies.maps.records import Record, label_of

_MOST_IN_TOP = 10


@dataclass(frozen=True)
class Ranking:
    """How the order of the places changes once their plants are operated."""

    places: int
    """The number of places that are compared, which are those whose status is "ok"."""
    correlation: float | None
    """Spearman's rank correlation of the design and actual LCOA: 1 if the order does not change.
    None if every place has the same actual LCOA."""
    top: int
    """The number of ranks that count as the top: a third of the places, and at most ten."""
    entered: list[str]
    """The places that are in the top by actual LCOA, but not by design LCOA."""
    left: list[str]
    """The places that are in the top by design LCOA, but not by actual LCOA."""
    best_by_design: str
    """The place with the lowest design LCOA."""
    best_by_actual: str
    """The place with the lowest actual LCOA."""
    regret_usd_per_t: float | None
    """The actual LCOA of `best_by_design` less that of `best_by_actual`, which is what choosing by
    design LCOA costs. None if the plant at `best_by_design` made nothing."""


def add_ranks(records: list[Record]) -> None:
    """Give each solved record its ranks. Equals share a rank, and no output ranks last."""
    solved = [record for record in records if record["status"] == "ok"]
    for basis, lcoas in _lcoas(solved).items():
        for record, rank in zip(solved, lcoas.rank(method="min"), strict=True):
            record[f"{basis}_rank"] = int(rank)


def compare_ranks(records: list[Record]) -> Ranking | None:
    """Compare the rankings of records that have their ranks, or return None if either is void."""
    solved = [record for record in records if record["status"] == "ok"]
    lcoas = _lcoas(solved)
    if "actual" not in lcoas or lcoas["design"].nunique() < 2 or lcoas["actual"].min() == math.inf:
        return None
    top = min(math.ceil(len(solved) / 3), _MOST_IN_TOP)

    def only_in_top(basis: str, other: str) -> list[str]:
        found = [each for each in solved if each[f"{basis}_rank"] <= top < each[f"{other}_rank"]]
        return [label_of(each) for each in sorted(found, key=lambda each: each[f"{basis}_rank"])]

    by_design = lcoas.sort_values(["design", "actual"]).index[0]
    by_actual = lcoas.sort_values(["actual", "design"]).index[0]
    regret = float(lcoas.at[by_design, "actual"] - lcoas.at[by_actual, "actual"])
    ranks = lcoas.rank()
    varies = lcoas["actual"].nunique() > 1
    return Ranking(
        places=len(solved),
        correlation=float(ranks["design"].corr(ranks["actual"])) if varies else None,
        top=top,
        entered=only_in_top("actual", "design"),
        left=only_in_top("design", "actual"),
        best_by_design=label_of(solved[by_design]),
        best_by_actual=label_of(solved[by_actual]),
        regret_usd_per_t=regret if math.isfinite(regret) else None,
    )


def _lcoas(solved: list[Record]) -> pd.DataFrame:
    """Return the LCOAs on each basis that the records have. A plant that made nothing has inf."""
    columns = {
        basis: [record[key] for record in solved]
        for basis in ("design", "actual")
        if solved and (key := f"{basis}_lcoa_usd_per_t") in solved[0]
    }
    return pd.DataFrame(columns, dtype=float).fillna(math.inf)
