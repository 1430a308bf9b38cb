"""The choice that each kind of search makes, and the baseline that it is compared with."""

from dataclasses import dataclass, replace
from typing import Any, Literal

from design import NoSolutionError
from mpc_ops.built.built_plant import BuiltPlant, terms_of
from mpc_ops.cases.case import Case
from mpc_ops.metrics.run_metrics import RunMetrics
from mpc_ops.results.search_result import Search
from mpc_ops.studies.search.notes import choice_notes
from mpc_ops.studies.search.robust_design import (
    RobustDesign,
    scale_to_output,
    scaled_output_t,
    shortfall,
)
from mpc_ops.studies.search.split import each_left_out, training_years
from mpc_ops.studies.search.trials import Candidate, Evaluator, Trial, best
from mpc_ops.studies.search.tuning import Tuning
from mpc_ops.years import show_years, whole_years, years_of


@dataclass(frozen=True)
class Choice:
    """The case that a search chose, and the record of that search."""

    case: Case
    search: Search


def choose_settings(evaluator: Evaluator) -> Choice:
    """Choose the best settings for the case's plant. The case's own settings are the baseline."""
    own = evaluator.case
    (plant,) = evaluator.build("Sizing the plant", [own])
    if isinstance(plant, NoSolutionError):
        raise plant
    finalists = Tuning(evaluator, plant.stated_in(own.scenario)).finalists()
    # With the stores' sizes fixed, more caution may bring new trips, so every year is run.
    chosen = _best_by_odds(evaluator, finalists, in_full=True)
    scenario = own.scenario.model_copy(update={"operation": chosen.candidate.scenario.operation})
    case = replace(own, scenario=scenario)
    if not (own.plant or set(scenario.design.years or ()) <= set(whole_years(own.factors.index))):
        # The plant was sized on part of a year, so no scenario file could size it again.
        scenario = plant.stated_in(scenario).changed(design={"years": None})
        case = replace(own, scenario=scenario, plant=replace(plant, terms=terms_of(scenario)))
    remedy = "No setting can make up for a small store or too little back-up: try 'mpc-ops robust'."
    return _choice("tune", evaluator, case, chosen, finalists, evaluator.trials[0], remedy)


def choose_plant(evaluator: Evaluator) -> Choice:
    """Choose the best plant for the reserve controller, or the paper's recipe if that is better."""
    notes: list[str] = []
    finalists = RobustDesign(evaluator).finalists()
    recipe = _papers_recipe(evaluator, notes)
    finalists += [recipe] if recipe else []
    chosen = _best_by_odds(evaluator, finalists, in_full=False)
    scenario = chosen.candidate.scenario
    if chosen.stage == "recipe":
        notes.append("The paper's recipe did best on the training years, so it is the choice.")
    else:
        plant = chosen.candidate.capacity.scaled(scale_to_output(chosen))
        scenario = scenario.changed(design={"capacity": plant})
        if short := shortfall(chosen):
            notes.append(f"Within design.max_capacity, it makes {short:.1%} less than is asked.")
            scenario = scenario.changed(design={"annual_ammonia_t": scaled_output_t(chosen)})
    if scenario.operation.perfect_foresight is None and not scenario.ageing.is_on:
        scenario = scenario.changed(operation={"perfect_foresight": True})
    remedy = "Accept more under [search], or raise any design.max_capacity."
    own = evaluator.case
    trained_on = training_years(own) or years_of(own.factors.index)
    built = replace(
        BuiltPlant.of(scenario),
        annual_power_usd=0.0,
        sized_by="robust",
        seen_years=tuple(sorted({*trained_on, *(own.scenario.design.years or ())})),
        controller={key.removeprefix("operation."): v for key, v in _settings(chosen).items()},
    )
    case = replace(own, scenario=scenario, plant=built, notes=(*own.notes, *notes))
    return _choice("robust", evaluator, case, chosen, finalists, recipe, remedy)


def _best_by_odds(evaluator: Evaluator, finalists: list[Trial], *, in_full: bool) -> Trial:
    """Return the best finalist, after giving odds to each that would be chosen without them.

    Args:
        evaluator: Finds the odds.
        finalists: The trials to choose from. One that gains odds is replaced in this list.
        in_full: Whether the choice's odds must come from running every simulated year.
    """
    while True:
        leader = best(finalists, evaluator.case.scenario.search)
        is_judged = leader.foretold and (leader.foretold.is_complete or not in_full)
        if is_judged or not evaluator.has_odds:
            return leader
        finalists[finalists.index(leader)] = evaluator.with_odds(leader)


def _settings(trial: Trial) -> dict[str, Any]:
    """Return the keys of [operation] that were varied to make this trial."""
    return {key: v for key, v in trial.candidate.varied.items() if key.startswith("operation.")}


def _papers_recipe(evaluator: Evaluator, notes: list[str]) -> Trial | None:
    """Try the oversized LP plant under the paper's controller, on the training years.

    Returns:
        The trial, or None if no such plant can be sized. A note then says why.
    """
    papers = evaluator.case.scenario.changed(operation={"controller": "paper"})
    (plant,) = evaluator.size("Sizing the paper's plant", [papers])
    if isinstance(plant, NoSolutionError):
        notes.append(f"The paper's recipe gives no plant to compare with. {plant}")
        return None
    if papers.operation.storage_value == "hourly":
        notes.append(
            'The paper\'s recipe was run with operation.storage_value = "hourly", which is our '
            "inference from the paper's results, and not its equation as printed."
        )
    scenario = plant.stated_in(papers)
    runs = [
        scenario.changed(operation=each) for each in each_left_out(training_years(evaluator.case))
    ]
    candidate = Candidate({"operation.controller": "paper"}, scenario, runs)
    return evaluator.run("recipe", "Trying the paper's recipe", [candidate])[0]


def _choice(
    kind: Literal["tune", "robust"],
    evaluator: Evaluator,
    case: Case,
    chosen: Trial,
    finalists: list[Trial],
    baseline: Trial | None,
    remedy: str,
) -> Choice:
    """Record the search, operate its baseline, and add notes on the limits of the result."""
    trials, years = list(evaluator.trials), training_years(evaluator.case)
    notes = choice_notes(case, chosen, finalists, remedy)
    search = Search(
        kind,
        training_years=show_years(years) if years else None,
        settings=_settings(chosen),
        accepted=not any(chosen.excess(case.scenario.search)),
        chosen=trials.index(chosen),
        finalists=[trials.index(trial) for trial in finalists],
        baseline=_held_out(evaluator, baseline) if baseline else None,
        cases=[trial.record() for trial in trials],
    )
    return Choice(replace(case, notes=(*case.notes, *notes)), search)


def _held_out(evaluator: Evaluator, trial: Trial) -> RunMetrics:
    """Operate a trial's candidate on the held-out years, and return the metrics."""
    scenario = trial.candidate.scenario
    label = "Operating the baseline"
    return evaluator.run("baseline", label, [Candidate({}, scenario, [scenario])])[0].metrics
