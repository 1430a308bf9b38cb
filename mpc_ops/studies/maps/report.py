"""A map's HTML report."""

from typing import Any

from mpc_ops.config.sweep_axes import plain
from mpc_ops.report.page import render
from mpc_ops.studies.maps import words
from mpc_ops.studies.maps.map_result import Map
from mpc_ops.studies.maps.plots import rank_plot
from mpc_ops.studies.maps.records import label_of
from mpc_ops.views.drawing import data_uri
from weather.credit import split_credits

_MOST_ROWS = 500


def render_map(result: Map, keys: dict[str, Any], *, is_given: bool) -> str:
    """Return a map's report as a self-contained HTML page.

    `keys` are those that the user set, over the defaults or, if it `is_given`, a saved plant's.
    """
    table, ranking, solved = result.table, result.ranking, words.cheapest_first(result)
    maps = data_uri(result.plot()) if solved else None
    top = ranking.top if ranking else 0
    leaders = [p for p in solved if ranking and min(p["design_rank"], p["actual_rank"]) <= top]
    credits, notes = split_credits(result.notes)
    return render(
        "map.html",
        result=result,
        summary=result.summary,
        credits=credits,
        notes=notes,
        tally=words.tally(result),
        period=words.period(table),
        choice=words.choice(result),
        columns=words.columns(table),
        label_of=label_of,
        operated="hours" in table,
        medians=table.median(numeric_only=True) if solved else None,
        maps=maps,
        is_given=is_given,
        ranks=data_uri(rank_plot(table, top)) if ranking else None,
        leaders=leaders[:_MOST_ROWS],
        solved=solved[:_MOST_ROWS],
        unsolved=[place for place in result.places if place["status"] != "ok"][:_MOST_ROWS],
        settings={
            f"{name}.{key}": value
            for name, section in plain(keys).items()
            if isinstance(section, dict) and name != "sweep"
            for key, value in section.items()
            if key != "files"
        },
    )
