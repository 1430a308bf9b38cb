"""The proportions of a plant without its reserve, and the plant that holds a reserve as well."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from design import GENERATORS, HYDROGEN_PER_AMMONIA, Capacity, Plant
from design.units import SIZES, UNITS
from design.units.description import HEAT, HYDROGEN, Role
from mpc_ops.config.schema import Scenario
from mpc_ops.operation.ageing.wear import least_shares_left, worn_factors
from mpc_ops.operation.control.reserve_needs import ReserveNeeds, back_up_stores, learn_needs

_SPARE_HOURS = 2
"""The hours of the loop's full load that a store first gets as room for the forecast's errors."""

GENERATOR_STEP = 0.08
"""The share of all wind and PV by which one of them is varied."""


@dataclass(frozen=True)
class Proportions:
    """The sizes that `robust` searches over. The reserve is added to them afterwards."""

    lean: Capacity
    """The plant without its reserve: the hydrogen store is only the room above the reserve."""
    back_up: float
    """The share of the loop's full power that the plant can supply with no wind or sun."""

    def plant(self, scenario: Scenario, training: pd.DataFrame) -> Capacity:
        """Return the plant with its back-up power, and with stores that hold its reserve.

        Args:
            scenario: Gives the reserve's margin, the efficiencies, and the limits on sizes.
            training: The hourly capacity factors that the reserve is learned from.
        """
        growing = _GrowingPlant(self.lean, scenario)
        growing.add_back_up(self.back_up)
        growing.add_reserve(worn_factors(training, growing.shares_left))
        growing.sizes["battery_mwh"] /= growing.shares_left["battery"] or 1
        growing.raise_to("battery_mwh", 0)
        for name, other, ratio in (
            each for unit in UNITS for each in unit.fixed_ratios(scenario.costs)
        ):
            growing.raise_to(name, ratio * growing.sizes[other])
            growing.raise_to(other, growing.sizes[name] / ratio)
        return growing.plant.capacity


class _GrowingPlant:
    """A plant whose sizes are raised one at a time, within the user's limits.

    If it ages, its turbines, panels and battery are taken at their most worn.
    """

    def __init__(self, lean: Capacity, scenario: Scenario) -> None:
        self._scenario, self._limits = scenario, scenario.design.max_capacity
        self.sizes = {name: min(size, self._limits.get(name, math.inf)) for name, size in lean}
        self.shares_left = least_shares_left(scenario)
        self.sizes["battery_mwh"] *= self.shares_left["battery"] or 1

    @property
    def plant(self) -> Plant:
        return self._scenario.plant_of(Capacity(**self.sizes))

    def raise_to(self, name: str, least: float) -> None:
        limit = self._limits.get(name, math.inf)
        self.sizes[name] = min(max(self.sizes[name], float(least)), limit)

    def add_back_up(self, share: float) -> None:
        """Give the plant the power to run its loop at this share of full load in the dark."""
        plant, sizes = self.plant, self.sizes
        wanted_mw = share * sizes["synthesis_t_per_h"] * plant.efficiency.synthesis_mwh_per_t
        # A fuel cell can last as long as the hydrogen does, so it comes before heat and batteries.
        self.raise_to("fuel_cell_mw", wanted_mw)
        lacking_mw = wanted_mw - sizes["fuel_cell_mw"]
        if plant.usable_of(HEAT):
            lacking_mw -= plant.rating(Role.TURBINE)
        self.raise_to("battery_mw", lacking_mw)
        self.raise_to("battery_mwh", _SPARE_HOURS * lacking_mw)

    def add_reserve(self, training: pd.DataFrame) -> None:
        """Enlarge the stores until they hold the reserve that these years call for."""
        margin, lean_t = self._scenario.operation.reserve_margin, self.sizes["hydrogen_store_t"]
        needs = learn_needs(self.plant, training)
        if needs.fast_hydrogen_t is not None:
            needs = self._enlarge_slow_store(needs, training)
        slow_t = _slow_room_t(self.plant)
        fast_t = 0.0 if needs.fast_hydrogen_t is None else needs.fast_hydrogen_t.max()
        reserve_t = max(margin * needs.hydrogen_t.max() - slow_t, margin * fast_t)
        self.raise_to("hydrogen_store_t", lean_t + reserve_t)

        plant = self.plant
        unstored_t = lean_t + reserve_t - self.sizes["hydrogen_store_t"]
        for store in back_up_stores(plant):
            reserve = margin * needs.back_up[store.name].max() / (1 - store.floor)
            if store.carrier == HEAT:
                # The lean heat store is for the daily cycle, so the reserve comes on top. Heat
                # also stands in for hydrogen that a limit keeps out of the hydrogen store.
                making_mwh = plant.efficiency.full_load_mwh_per_t
                reserve += self.sizes[
                    store.size
                ] + unstored_t * making_mwh / plant.network.yield_mwh(store)
            self.raise_to(store.size, reserve)

    def _enlarge_slow_store(self, needs: ReserveNeeds, training: pd.DataFrame) -> ReserveNeeds:
        """Put the reserve in the largest rate-limited store, and return the needs that then hold.

        The LP built that store because it is the cheaper one. A larger store is also a faster one,
        so it is enlarged until it can feed minimum load alone if the hydrogen store may not help.
        """
        plant, margin = self.plant, self._scenario.operation.reserve_margin
        slow = [store for store in plant.network.stores_of(HYDROGEN) if not store.is_buffer]
        store = max(slow, key=lambda store: plant.usable[store.name])
        others_t = _slow_room_t(plant) - plant.usable[store.name]
        outflow = plant.network.flow(Role.WITHDRAWAL, store)

        assert needs.fast_hydrogen_t is not None
        if margin * needs.fast_hydrogen_t.max() > self._limits.get("hydrogen_store_t", math.inf):
            least_t = plant.loop.min_load * plant.capacity.synthesis_t_per_h
            burned_t = plant.efficiency.synthesis_mwh_per_t / plant.efficiency.fuel_cell_mwh_per_t
            self.raise_to(
                outflow.size, least_t * (HYDROGEN_PER_AMMONIA + burned_t) / outflow.per_size
            )
        self.raise_to(store.size, margin * needs.hydrogen_t.max() - others_t)
        return needs if self.plant.capacity == plant.capacity else learn_needs(self.plant, training)


def _slow_room_t(plant: Plant) -> float:
    """Return what the rate-limited hydrogen stores hold together."""
    return sum(plant.usable[s.name] for s in plant.network.stores_of(HYDROGEN) if not s.is_buffer)


def mean_proportions(
    plants: Sequence[Capacity], years: Sequence[pd.DataFrame], scenario: Scenario
) -> Proportions:
    """Return the mean of the plants that the LP sized for these years, less their reserves.

    Each plant's hydrogen store gives up what that plant's own worst lull took from it.
    """
    sizes = pd.DataFrame([plant.model_dump() for plant in plants])
    needs = [
        learn_needs(scenario.plant_of(plant), year)
        for plant, year in zip(plants, years, strict=True)
    ]
    lulls_t = [
        (n.hydrogen_t if n.fast_hydrogen_t is None else n.fast_hydrogen_t).max() for n in needs
    ]
    sizes["hydrogen_store_t"] = (sizes["hydrogen_store_t"] - lulls_t).clip(lower=0)
    sizes["hydrogen_store_t"] += _SPARE_HOURS * HYDROGEN_PER_AMMONIA * sizes["synthesis_t_per_h"]
    return Proportions(Capacity(**sizes.mean().to_dict()), back_up=scenario.plant.min_load)


def steps(proportions: Proportions, scenario: Scenario, columns: Sequence[str]) -> dict[str, float]:
    """Return the sizes that are searched, with a step in each. Wind, or else PV, sets the scale."""
    sizes, limits = dict(proportions.lean), scenario.design.max_capacity
    found = {
        "synthesis_t_per_h": 0.05 * sizes["synthesis_t_per_h"],
        "electrolyser_mw": 0.05 * sizes["electrolyser_mw"],
        "hydrogen_store_t": 1.5 * HYDROGEN_PER_AMMONIA * sizes["synthesis_t_per_h"],
    }
    offered = [unit for name, unit in GENERATORS.items() if name in columns and limits.get(unit, 1)]
    if sizes["wind_mw"] and (panels := [unit for unit in offered if unit != "wind_mw"]):
        total_mw = sum(sizes[unit] for unit in offered)
        found[max(panels, key=lambda unit: sizes[unit])] = GENERATOR_STEP * total_mw
    own_steps = {name: size.search_step * sizes[name] for name, size in SIZES.items()}
    return found | {name: step for name, step in own_steps.items() if step}


def moved(proportions: Proportions, changes: dict[str, float]) -> Proportions:
    """Return the proportions with these amounts added to some sizes."""
    sizes = {unit: max(size + changes.get(unit, 0), 0) for unit, size in proportions.lean}
    return replace(proportions, lean=Capacity(**sizes))


def downhill(below: float, centre: float, above: float) -> float:
    """Return the steps to the lowest point of a parabola through three costs, a step apart."""
    if not math.isfinite(below + centre + above) or below == above:
        return 0.0
    curvature = below + above - 2 * centre
    if curvature <= 0:
        return 1.0 if above < below else -1.0
    return min(max((below - above) / (2 * curvature), -1.5), 1.5)
