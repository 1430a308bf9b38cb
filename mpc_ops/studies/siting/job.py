"""The steps of `locate`: read and check all the input, search, tabulate the plan and save it."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
from pydantic import ValidationError
from rich.console import Console

from design import NoSolutionError
from design.siting import DAYS_PER_YEAR, Outcome, Region, Sites, Terms, search
from mpc_ops.config.load import PathLike, Settings, parse_settings
from mpc_ops.config.messages import explain_all
from mpc_ops.errors import InputError
from mpc_ops.output.run_folder import folder_problems
from mpc_ops.progress import stage
from mpc_ops.storage.files import hash_files
from mpc_ops.studies.siting.example import made_up_towns
from mpc_ops.studies.siting.given_costs import sites_of
from mpc_ops.studies.siting.input_tables import TableLike, listed
from mpc_ops.studies.siting.mistakes import collecting_messages
from mpc_ops.studies.siting.output import EXAMPLE_FILE, SITING_FILES, save
from mpc_ops.studies.siting.plan_tables import flow_table, plants_and_costs
from mpc_ops.studies.siting.roads import estimated_km, read_roads, road_km
from mpc_ops.studies.siting.siting_result import Siting
from mpc_ops.studies.siting.towns import AMMONIA, Towns, read_towns


def locate_plants(
    towns: TableLike | None,
    distances: TableLike | None,
    settings: Settings,
    out: PathLike | None,
    *,
    progress: bool,
) -> Siting:
    """Carry out `mpc_ops.locate`, which documents the arguments."""
    problems = [] if out is None else folder_problems(Path(out), SITING_FILES)
    notes: list[str] = []
    example = made_up_towns() if towns is None else None
    if towns is None:
        saved_as = f" Its table is {EXAMPLE_FILE}." if out else ""
        notes.append(f"This region is made up.{saved_as}")
    terms = _terms(settings, problems)
    source = example if towns is None else towns
    read = km = None
    with stage("Reading the towns", show=progress):
        with collecting_messages(source, "towns", problems, notes) as own_notes:
            read = read_towns(source, terms, own_notes)
        if distances is not None:
            with collecting_messages(distances, "distances", problems, notes) as own_notes:
                roads = read_roads(distances, own_notes)
                km = road_km(roads, read.table, terms.circuity, own_notes) if read else None
    if problems or read is None:
        raise InputError(*problems)
    files = [Path(os.path.expanduser(f)) for f in (towns, distances) if isinstance(f, str | Path)]
    hashes = hash_files([*files, *read.result_files])

    sites = sites_of(read.table, terms)
    _require_enough_capacity(read, sites, terms)
    km = estimated_km(read.table, terms.circuity) if km is None else km
    region = Region.of(terms, sites, km, read.ammonia_t.to_numpy(), read.oxygen_t.to_numpy())
    with _status_line(region, show=progress) as watch:
        outcome = search(region, terms.gap, terms.time_limit_s, watch)

    plants, costs = plants_and_costs(outcome.plan, region, read, terms)
    siting = Siting(
        lcoa_usd_per_t=outcome.plan.usd / region.present_t,
        lower_bound_usd_per_t=float(outcome.bound_usd / region.present_t),
        gap=float(outcome.gap),
        stopped_by=outcome.stopped_by,
        notes=(*_gap_notes(outcome, terms), *notes),
        plants=plants,
        flows=flow_table(outcome.plan, region, read, km),
        costs=costs,
        towns=read.table.assign(**{AMMONIA: read.ammonia_t.max()}).reset_index(),
        settings=terms.model_dump(),
        hashes=hashes,
    )
    if out is not None:
        with stage("Writing the report", show=progress):
            save(siting, Path(out), example, by_road=distances is not None)
    return siting


def _terms(settings: Settings, problems: list[str]) -> Terms:
    """Parse the settings. Invalid keys go to `problems` and are dropped, so checks can go on."""
    unparsed: list[str] = []
    keys = dict(parse_settings(settings, unparsed))
    problems += [text.replace("operation.horizon_hours=48", "gap=0.005") for text in unparsed]
    while True:
        try:
            return Terms.model_validate(keys)
        except ValidationError as failure:
            problems += explain_all(failure.errors(), Terms)
            for error in failure.errors():
                keys = {k: v for k, v in keys.items() if error["loc"][:1] not in ((), (k,))}


def _require_enough_capacity(towns: Towns, sites: Sites, terms: Terms) -> None:
    """Raise `NoSolutionError` if all the plants allowed cannot meet the peak demand.

    Any plant can supply any town, so this is the only way for the problem to be infeasible.
    """
    totals_t, most_t = towns.ammonia_t.sum(axis=1), sites.most_t.sum()
    if totals_t.max() <= most_t * (1 + 1e-12):
        return
    demand_t: pd.Series = towns.ammonia_t.loc[totals_t.idxmax()].sort_values(ascending=False)
    largest = [f"{name:.40} ({t:,.0f} t)" for name, t in demand_t[demand_t > 0].iloc[:3].items()]
    when = f"in {totals_t.idxmax()}" if totals_t.nunique() > 1 else "a year"
    remedy = "Raise max_plant_t_per_day or max_plants_per_town"
    if (towns.table["max_plants"] > terms.max_plants_per_town).any():
        remedy += f", which limits every town's max_plants to {terms.max_plants_per_town}"
    elif (sites.max_plants < terms.max_plants_per_town).any():
        remedy += ", or the towns' own max_plants"
    raise NoSolutionError(
        f"No allowed plants can meet the demand. The towns want {totals_t.max():,.0f} t {when}, "
        f"most of all {listed(largest)}. The {sites.max_plants.sum():,} plants allowed, of "
        f"{sites.largest_t / DAYS_PER_YEAR:g} t a day, could make {most_t:,.0f} t. {remedy}; or "
        "check that demand is in tonnes a year."
    )


@contextmanager
def _status_line(region: Region, *, show: bool) -> Iterator[Callable[[float, float], None]]:
    """Yield a callback that shows the LCOA and gap so far in a status line on standard error."""
    console, label, present_t = Console(stderr=True), "Placing plants", region.present_t
    if not (show and (sys.stderr.isatty() or console.is_jupyter)):
        yield lambda usd, gap: None
        return
    with console.status(label) as line:
        yield lambda usd, gap: line.update(f"{label}: {usd / present_t:,.2f} USD/t, gap {gap:.2%}")


def _gap_notes(outcome: Outcome, terms: Terms) -> list[str]:
    reached = f"The gap is {100 * outcome.gap:.3g} %, not the {100 * terms.gap:g} % asked for"
    return {
        "gap": [],
        "time": [f"{reached}: time ran out. Raise time_limit_s from {terms.time_limit_s:g}."],
        "stall": [f"{reached}, and more time would not narrow it. Fewer towns or years would."],
    }[outcome.stopped_by]
