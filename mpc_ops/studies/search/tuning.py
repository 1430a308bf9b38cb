"""Tuning the controller of a fixed plant, by a grid, ever finer steps, and then the odds."""

import itertools
from typing import Any, TypeAlias

from design import Plant
from design.units.description import Role
from mpc_ops.config.controller_settings import MAX_HORIZON_HOURS, MAX_WEIGHT
from mpc_ops.config.schema import Scenario
from mpc_ops.operation.control.reserve_needs import back_up_stores
from mpc_ops.operation.control.valuation import HYDROGEN_MWH_PER_T
from mpc_ops.studies.search.floor import affordable_floor
from mpc_ops.studies.search.ladder import climb
from mpc_ops.studies.search.split import added_caution, each_left_out, least_margin, training_years
from mpc_ops.studies.search.trials import Candidate, Evaluator, Trial, best

Point: TypeAlias = dict[str, float]

Grid: TypeAlias = tuple[list[Point], dict[str, tuple[float, float]]]
"""The first points to try, starting with the scenario's own, and the range of each setting."""

_PAPERS_WEIGHTS, _PAPERS_RAMP_WEIGHTS = (0.1, 0.5, 1.0), (0.05, 0.1, 0.5)  # the paper's Table 1
_NEAR_BREAK_EVEN, _WEIGHT_RANGE = (0.15, 0.2), (0.01, 5.0)
"""Storage weights per MWh at the horizon's end."""
_RESERVE_MARGINS = (0.5, 0.75, 1.0, 1.25, 1.5, 2.0, 3.0)
_RAMP_WEIGHT_RANGE = (0.01, 1.0)
_HOLD = "standby_hold_hours"
_STEPS = (2.0, 1.4, 1.08)
"""The factor, in each round, by which each setting in turn is multiplied and divided."""
_CAUTIOUS_KEYS = ("reserve_margin", "storage_weight", "battery_weight")
"""The settings that keep more in store the higher they are."""
_CAUTION_STEP = 1.4


class Tuning:
    """The search for the settings of the scenario's controller, on the training years alone."""

    def __init__(self, evaluator: Evaluator, scenario: Scenario) -> None:
        self._evaluator, self._scenario = evaluator, scenario
        grid = GRIDS[scenario.operation.controller]
        points, self._limits = grid(scenario, least_margin(evaluator.case))
        if scenario.plant.has_standby:
            points = [point | {_HOLD: scenario.operation.standby_hold_hours} for point in points]
            self._limits[_HOLD] = (1, MAX_HORIZON_HOURS)
        self._is_reserve = scenario.operation.controller == "reserve"
        self._caution = added_caution(evaluator.case) if self._is_reserve else {}
        self._first_points = [points[0], *(point | self._caution for point in points)]
        self._tried: list[Point] = []
        """The settings of each of the evaluator's trials."""

    def finalists(self) -> list[Trial]:
        """Return the trials to choose from. The evaluator's first has the user's own settings."""
        points = self._first_points
        for number, step in enumerate((*_STEPS, None), start=1):
            label = f"Trying settings, round {number} of {len(_STEPS) + 1}"
            self._try("finer" if self._tried else "grid", label, points)
            leader = best(self._eligible, self._scenario.search)
            centre = self._tried[self._evaluator.trials.index(leader)]
            points = [
                self._scaled(centre, [key], factor)
                for key in self._limits
                for factor in ((step, 1 / step) if step else ())
            ]
        return self._by_odds(leader, centre) if self._evaluator.has_odds else self._eligible

    @property
    def _eligible(self) -> list[Trial]:
        """The trials so far, without the user's own if that lacks the caution called for."""
        return self._evaluator.trials[1 if self._caution else 0 :]

    def _by_odds(self, leader: Trial, centre: Point) -> list[Trial]:
        """Return the trials, with their odds, of the best settings made ever more cautious."""
        keys = [key for key in _CAUTIOUS_KEYS if key in self._limits]

        def trial_at(factor: float) -> Trial:
            point = self._scaled(centre, keys, factor)
            return self._try("caution", f"Trying {factor:.3g} times as much caution", [point])[0]

        def with_floors(floors: list[Point]) -> list[Trial]:
            points = [centre | floor for floor in floors]
            return self._try("floor", "Keeping a reserve out of season", points)

        # If the count of trips on the record ruled out cheaper settings, the odds may allow them.
        is_held_back = leader.lcoa > min(trial.lcoa for trial in self._eligible)
        if self._is_reserve:
            centre = centre | affordable_floor(self._evaluator, leader, with_floors)[0]
        factors = [_CAUTION_STEP**n for n in range(-is_held_back, 20)]
        points = [self._scaled(centre, keys, factor) for factor in factors]
        distinct = [f for n, f in enumerate(factors) if points[n] not in points[:n]]
        return climb(self._evaluator, distinct, trial_at)

    def _scaled(self, point: Point, keys: list[str], factor: float) -> Point:
        """Return the point with these settings multiplied, as far as their ranges allow."""
        if factor == 1:
            return point
        return point | {
            key: min(max(_stepped(key, point[key] * factor), low), high)
            for key, (low, high) in self._limits.items()
            if key in keys
        }

    def _try(self, stage: str, label: str, points: list[Point]) -> list[Trial]:
        """Return the trial of each of these settings. Those that are new are operated first."""
        new = [point for n, point in enumerate(points) if point not in self._tried + points[:n]]
        self._evaluator.run(stage, label, [self._candidate(point) for point in new])
        self._tried += new
        return [self._evaluator.trials[self._tried.index(point)] for point in points]

    def _candidate(self, point: Point) -> Candidate:
        scenario, years = self._scenario, training_years(self._evaluator.case)
        # A controller that learns would look too good on the years that it learned from, so it is
        # cross-validated. Any other controller operates the training years in one run.
        periods: list[dict[str, Any]] = [{"years": years, "training_years": years}]
        if scenario.operation.learns or scenario.plant.has_standby:
            periods = each_left_out(years)
        own_weights = {"hydrogen_weight": None, "battery_weight": None}
        adjusted = scenario.changed(operation=own_weights | point)
        runs = [adjusted.changed(operation=period) for period in periods]
        return Candidate({f"operation.{key}": v for key, v in point.items()}, adjusted, runs)


def _stepped(key: str, value: float) -> float:
    return round(value) if key == _HOLD else float(f"{value:.3g}")


def _reserve_grid(scenario: Scenario, least_margin: float) -> Grid:
    own = scenario.operation
    margins = [own.reserve_margin, *(each for each in _RESERVE_MARGINS if each >= least_margin)]
    points = [{"reserve_margin": each, "ramp_weight": own.ramp_weight} for each in margins]
    return points, {"ramp_weight": _RAMP_WEIGHT_RANGE, "reserve_margin": (least_margin, 5.0)}


def _papers_grid(scenario: Scenario, least_margin: float) -> Grid:
    own, capacity = scenario.operation, scenario.design.capacity
    limits = {"ramp_weight": _RAMP_WEIGHT_RANGE}
    weights = [(own.k_h, own.k_b, own.ramp_weight)]
    weights += [(k, k, r) for k, r in itertools.product(_PAPERS_WEIGHTS, _PAPERS_RAMP_WEIGHTS)]
    # The hourly reading counts hydrogen in tonnes, and both stores once in every hour.
    is_hourly, (least, most) = own.storage_value == "hourly", _WEIGHT_RANGE
    hours = own.horizon_hours if is_hourly else 1
    scale = HYDROGEN_MWH_PER_T / hours if is_hourly else 1
    near_break_even = [_stepped("storage_weight", scale * k) for k in _NEAR_BREAK_EVEN]
    weights += [(k, k, 0.1) for k in near_break_even]
    weight_range = (least / hours, min(most * max(scale, 1), MAX_WEIGHT))
    limits["storage_weight"] = weight_range
    if capacity and _stores_power_or_heat(scenario.plant_of(capacity)):
        limits["battery_weight"] = weight_range
    keys = ("storage_weight", "battery_weight", "ramp_weight")
    points = [{k: v for k, v in zip(keys, each, strict=True) if k in limits} for each in weights]
    return points, limits


GRIDS = {"paper": _papers_grid, "reserve": _reserve_grid}
"""For each controller, the function that gives its initial grid."""


def _stores_power_or_heat(plant: Plant) -> bool:
    """Return whether the plant has a usable store that the battery's weight applies to."""
    return any(
        plant.usable[store.name] and (store.is_buffer or plant.rating(Role.DISCHARGE, store))
        for store in back_up_stores(plant)
    )
