"""Render the HTML report of `locate`."""

from pathlib import Path

from design.siting import Terms
from mpc_ops.report.page import render
from mpc_ops.studies.siting.siting_result import COMPONENTS, Siting, by_town, peak_flows
from mpc_ops.views.drawing import data_uri

_MOST_ROUTES = 10


def render_siting(siting: Siting, *, made_up: bool, by_road: bool) -> str:
    """Return the report as HTML that needs no other file and no network."""
    terms = Terms(**siting.settings)
    by_year, peak, hauled = peak_flows(siting.flows)
    name = Path(next(iter(siting.hashes), "")).stem
    return render(
        "siting.html",
        siting=siting,
        summary=siting.summary,
        terms=terms,
        changed=terms.model_dump(exclude_defaults=True),
        title="A made-up region" if made_up else name or "A region",
        by_road=by_road,
        components=COMPONENTS,
        costs=siting.costs[siting.costs["present_usd"] != 0],
        sites=by_town(siting.plants).reset_index().to_dict("records"),
        by_year=by_year,
        mean_km=peak["t_per_year"] @ peak["distance_km"] / by_year.max(),
        local_share=1 - hauled["t_per_year"].sum() / by_year.max(),
        routes=hauled.nlargest(_MOST_ROUTES, "t_per_year").to_dict("records"),
        map=data_uri(siting.plot()),
    )
