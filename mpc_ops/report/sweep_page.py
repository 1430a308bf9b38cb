"""A sweep's HTML report, whose plots are chosen to suit the keys that were varied."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from mpc_ops.cases.case import Case
from mpc_ops.config.sweep_axes import Axis
from mpc_ops.report.page import render
from mpc_ops.results.sweep_result import Sweep
from mpc_ops.views import seeds
from mpc_ops.views import sweep_plots as plots
from mpc_ops.views.drawing import data_uri
from mpc_ops.views.sweep_view import SweepView
from weather.credit import split_credits

_MOST_ROWS = 500


def render_sweep(sweep: Sweep, cases: Sequence[Case]) -> str:
    """Return a sweep's report as a self-contained HTML page."""
    view = SweepView.of(sweep.table, sweep.axes, operated=sweep.operated)
    table, axes, others, spread = view
    cost, priced, main = plots.cost_column(table), view.priced, view.main_plot()
    site = next((axis for axis in axes if axis.is_site), None)
    has_front = sweep.operated and len(priced) > 1 and priced[plots.TRIPS].any()
    given = [axis for axis in axes if not axis.is_chosen]
    return render(
        "sweep.html",
        sweep=sweep,
        credits=sweep.credits,
        notes=split_credits(sweep.notes)[1],
        summary=sweep.summary,
        rows=_records(sweep.table.head(_MOST_ROWS)),
        spread=spread[:_MOST_ROWS],
        spread_keys=others,
        spread_plot=data_uri(seeds.spread_of_seeds_plot(spread)) if spread else None,
        best=_best(priced, given, cost) if len(given) < len(axes) else [],
        costs=priced[cost].tolist() if len(priced) else [],
        given=given,
        site=site,
        kind=main and main[0],
        image=main and data_uri(main[1]),
        front=data_uri(plots.front_plot(table, site)) if has_front else None,
        shared=_shared_settings(cases),
        weather=[] if site else [file.name for file in cases[0].weather.files],
    )


def _best(priced: pd.DataFrame, given: list[Axis], cost: str) -> list[dict[str, Any]]:
    """Return the cheapest case among those with the fewest trips, for each site, year or seed."""
    if priced.empty:
        return []
    ranked = priced.sort_values(cost, kind="stable")
    if plots.TRIPS in priced:
        ranked = ranked.loc[plots.comparable_trips(ranked).sort_values(kind="stable").index]
    firsts = ranked.groupby([axis.name for axis in given]).head(1) if given else ranked.head(1)
    return _records(firsts.sort_index().head(_MOST_ROWS))


def _records(table: pd.DataFrame) -> list[dict[str, Any]]:
    return table.reset_index().to_dict("records")


def _shared_settings(cases: Sequence[Case]) -> dict[str, dict[str, Any]]:
    """Return the resolved scenario keys that have the same value in every case."""
    shared, *others = (case.scenario.to_dict() for case in cases)
    return {
        name: {
            key: value
            for key, value in table.items()
            if key != "files" and all(other[name].get(key) == value for other in others)
        }
        for name, table in shared.items()
        if isinstance(table, dict)
    }
