"""A plant without its reserve, and the whole plant that it becomes once the reserve is learned."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from design import GENERATORS, HYDROGEN_PER_AMMONIA, Capacity
from mpc_ops.config.schema import Scenario
from mpc_ops.operation.control.reserve import learn_needs

_SPARE_HOURS = 2
"""Of the loop's full load: room in the store for the forecast's errors, to start from."""


@dataclass(frozen=True)
class Proportions:
    """The proportions of a plant."""

    lean: Capacity
    """Its hydrogen store is only the room above the reserve."""
    back_up: float
    """The share of the loop's full power that it can draw with no wind or sun."""

    def plant(self, scenario: Scenario, training: pd.DataFrame) -> Capacity:
        """With its back-up, and stores that hold the reserve which `training` teaches."""
        limits = scenario.design.max_capacity
        sizes = {unit: min(size, limits.get(unit, math.inf)) for unit, size in self.lean}

        def raise_to(unit: str, least: float) -> None:
            sizes[unit] = min(max(sizes[unit], float(least)), limits.get(unit, math.inf))

        # A fuel cell can last as long as the hydrogen does, so it comes before the battery.
        wanted_mw = self.back_up * sizes["synthesis_t_per_h"] * scenario.costs.synthesis_mwh_per_t
        raise_to("fuel_cell_mw", wanted_mw)
        raise_to("battery_mw", wanted_mw - sizes["fuel_cell_mw"])
        raise_to("battery_mwh", _SPARE_HOURS * (wanted_mw - sizes["fuel_cell_mw"]))

        needs = learn_needs(scenario.plant_of(Capacity(**sizes)), training)
        margin = scenario.operation.reserve_margin
        raise_to("hydrogen_store_t", sizes["hydrogen_store_t"] + margin * needs.hydrogen_t.max())
        raise_to(
            "battery_mwh", margin * needs.battery_mwh.max() / (1 - scenario.costs.battery_floor)
        )
        if hours := scenario.costs.battery_duration_hours:
            raise_to("battery_mwh", hours * sizes["battery_mw"])
            raise_to("battery_mw", sizes["battery_mwh"] / hours)
        return Capacity(**sizes)


def mean_shape(
    plants: Sequence[Capacity], years: Sequence[pd.DataFrame], scenario: Scenario
) -> Proportions:
    """The mean of the plants that the LP sized for these years, less each one's own worst lull."""
    sizes = pd.DataFrame([plant.model_dump() for plant in plants])
    lulls_t = [
        learn_needs(scenario.plant_of(plant), year).hydrogen_t.max()
        for plant, year in zip(plants, years, strict=True)
    ]
    sizes["hydrogen_store_t"] = (sizes["hydrogen_store_t"] - lulls_t).clip(lower=0)
    sizes["hydrogen_store_t"] += _SPARE_HOURS * HYDROGEN_PER_AMMONIA * sizes["synthesis_t_per_h"]
    return Proportions(Capacity(**sizes.mean().to_dict()), back_up=scenario.plant.min_load)


def steps(shape: Proportions, scenario: Scenario, columns: Sequence[str]) -> dict[str, float]:
    """The units whose size is searched, and a step in each. Wind, or else PV, sets the scale."""
    sizes, limits = dict(shape.lean), scenario.design.max_capacity
    found = {
        "synthesis_t_per_h": 0.05 * sizes["synthesis_t_per_h"],
        "electrolyser_mw": 0.05 * sizes["electrolyser_mw"],
        "hydrogen_store_t": 1.5 * HYDROGEN_PER_AMMONIA * sizes["synthesis_t_per_h"],
    }
    offered = [unit for name, unit in GENERATORS.items() if name in columns and limits.get(unit, 1)]
    if sizes["wind_mw"] and (panels := [unit for unit in offered if unit != "wind_mw"]):
        total_mw = sum(sizes[unit] for unit in offered)
        found[max(panels, key=lambda unit: sizes[unit])] = 0.08 * total_mw
    return found


def moved(shape: Proportions, changes: dict[str, float]) -> Proportions:
    """`shape` with these amounts added to some units."""
    sizes = {unit: max(size + changes.get(unit, 0), 0) for unit, size in shape.lean}
    return replace(shape, lean=Capacity(**sizes))


def downhill(below: float, centre: float, above: float) -> float:
    """The steps to the lowest point of the parabola through the costs one step either way."""
    if not math.isfinite(below + centre + above) or below == above:
        return 0.0
    curvature = below + above - 2 * centre
    if curvature <= 0:
        return 1.0 if above < below else -1.0
    return min(max((below - above) / (2 * curvature), -1.5), 1.5)
