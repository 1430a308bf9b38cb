"""What each kind of search chooses, and the baseline that it is set beside."""

from dataclasses import dataclass
from typing import Literal

from design import NoSolutionError
from mpc_ops.figures import Figures
from mpc_ops.scenario.schema import Scenario
from mpc_ops.search.result import Search
from mpc_ops.search.robust_design import RobustDesign, scale_to_output, shortfall
from mpc_ops.search.split import each_left_out, training_years
from mpc_ops.search.trials import Bench, Candidate, Trial, best
from mpc_ops.search.tuning import tuned
from mpc_ops.years import show_years, whole_years


@dataclass(frozen=True)
class Choice:
    """A scenario to run, and how it was found."""

    scenario: Scenario
    search: Search
    in_sample: bool
    notes: list[str]


def choose_settings(bench: Bench) -> Choice:
    """The best settings for the case's plant, beside the case's own."""
    own = bench.case.scenario
    (built,) = bench.size("Sizing the plant", [own])
    if isinstance(built, NoSolutionError):
        raise built
    chosen = tuned(bench, built)
    finalists, scenario = list(bench.trials), chosen.candidate.scenario
    if set(own.design.years or ()) <= set(whole_years(bench.case.factors.index)):
        scenario = scenario.model_copy(update={"design": own.design})
    else:  # no scenario file could size it again
        scenario = scenario.changed(design={"years": None})
    remedy = "No setting can make up for a small store or too little back-up: try 'mpc-ops robust'."
    return _choice("tune", bench, scenario, chosen, finalists, finalists[0], remedy)


def choose_plant(bench: Bench) -> Choice:
    """The best plant for the reserve controller, or the paper's recipe if that does better."""
    notes: list[str] = []
    finalists = RobustDesign(bench).margins()
    recipe = _papers_recipe(bench, notes)
    finalists += [recipe] if recipe else []
    chosen = best(finalists, bench.case.scenario.search)
    scenario = chosen.candidate.scenario
    if chosen is recipe:
        notes.append("The paper's recipe did best on the training years, so it is the choice.")
    else:
        plant = chosen.candidate.capacity.scaled(scale_to_output(chosen))
        scenario = scenario.changed(design={"capacity": plant})
        if short := shortfall(chosen):
            notes.append(f"Within design.max_capacity, it makes {short:.1%} less than is asked.")
    if scenario.operation.perfect_foresight is None:
        scenario = scenario.changed(operation={"perfect_foresight": True})
    remedy = "Accept more under [search], or raise any design.max_capacity."
    choice = _choice("robust", bench, scenario, chosen, finalists, recipe, remedy)
    choice.notes.extend(notes)
    return choice


def _papers_recipe(bench: Bench, notes: list[str]) -> Trial | None:
    """The oversized LP plant under the paper's controller, on the training years."""
    papers = bench.case.scenario.changed(operation={"controller": "paper"})
    (scenario,) = bench.size("Sizing the paper's plant", [papers])
    if isinstance(scenario, NoSolutionError):
        notes.append(f"The paper's recipe gives no plant to compare with. {scenario}")
        return None
    runs = [scenario.changed(operation=each) for each in each_left_out(training_years(bench.case))]
    candidate = Candidate({"operation.controller": "paper"}, scenario, runs)
    return bench.run("recipe", "Trying the paper's recipe", [candidate])[0]


def _choice(
    kind: Literal["tune", "robust"],
    bench: Bench,
    scenario: Scenario,
    chosen: Trial,
    finalists: list[Trial],
    rival: Trial | None,
    remedy: str,
) -> Choice:
    trials, years, notes = list(bench.trials), training_years(bench.case), []
    accepted = not any(chosen.excess(scenario.search))
    if not accepted:
        notes.append(
            f"No case kept within the limits of [search] on the training years. This one came "
            f"nearest (trips: {chosen.figures.trips:,}; ramp violations: "
            f"{chosen.figures.ramp_violations:,}). {remedy}"
        )
    if scenario.operation.controller == "reserve" and len(years or ()) < 2:
        notes.append(
            "With one training year, trips are counted on the year that taught the reserve, "
            "which flatters it. Give more years."
        )
    operation = scenario.operation
    sized_on_held_out = set(bench.case.scenario.design.years or ()) & set(operation.years or ())
    search = Search(
        kind,
        training_years=show_years(years) if years else None,
        settings={k: v for k, v in chosen.candidate.varied.items() if k.startswith("operation.")},
        accepted=accepted,
        chosen=trials.index(chosen),
        finalists=[trials.index(trial) for trial in finalists],
        baseline=_held_out(bench, rival) if rival else None,
        cases=[trial.record() for trial in trials],
    )
    in_sample = operation.trains_on_operated_years or bool(sized_on_held_out)
    return Choice(scenario, search, in_sample, notes)


def _held_out(bench: Bench, trial: Trial) -> Figures:
    scenario = trial.candidate.scenario
    label = "Operating the baseline"
    return bench.run("baseline", label, [Candidate({}, scenario, [scenario])])[0].figures
