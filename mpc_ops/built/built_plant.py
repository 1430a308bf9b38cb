"""A built plant: its capacities, and all that it was sized with."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self

from design import Capacity
from mpc_ops.config.schema import Scenario
from mpc_ops.metrics.grid_and_deliveries import GridUse
from mpc_ops.metrics.life_metrics import PeriodFigures
from mpc_ops.years import show_years
from weather import EQUIPMENT_OPTIONS, Weather

INHERITED_TABLES = ("costs", "finance", "plant", "grid", "delivery", "life")
"""The scenario's tables that a plant brings with it, beside its turbines and panels."""

PLANT_KEYS = ("capacity", "annual_ammonia_t", "annual_power_usd")
"""The keys of [design] that state a built plant."""

SIZING_KEYS = (
    *("years", "min_load", "max_capacity", "ideal", "curtailment_usd_per_mwh"),
    *("stretches", "stretch_hours"),
)
"""The keys of [design] that only the sizing LP reads."""


@dataclass(frozen=True)
class DesignYear:
    """What the LP makes in one design year."""

    annual_ammonia_t: float
    months_t: list[float]
    """January to December. They add up to the year."""


@dataclass(frozen=True)
class LpFigures:
    """The figures that come from the sizing LP's dispatch. `Design` describes each of them."""

    grid: GridUse | None = None
    efficiency: float | None = None
    years: dict[int, DesignYear] | None = None
    periods: list[PeriodFigures] | None = None


@dataclass(frozen=True)
class BuiltPlant:
    """A plant whose capacities are fixed. `design.json` is this object saved.

    None always means "not given", and never stands for zero or for a default.
    """

    capacity: Capacity
    annual_ammonia_t: float | None = None
    """The output that its design promises."""
    annual_power_usd: float | None = None
    """What its design pays the grid in a year. It is zero for a plant sized as an island."""
    billed_at: Mapping[str, Any] | None = None
    """The prices that mpc-ops worked out that bill at. None if the user stated the bill."""
    connection_is_given: bool = False
    """Whether `capacity.grid_mw` was chosen, even if as zero, and so is not to follow the grid."""
    terms: Scenario = field(default_factory=Scenario)
    """The tables that it was sized or priced with. Only those in `model_fields_set` are given."""
    lp: LpFigures = field(default_factory=LpFigures)
    sized_by: Literal["lp", "robust"] | None = None
    seen_years: tuple[int, ...] | None = None
    """The years of weather that it was sized or chosen on."""
    controller: Mapping[str, Any] = field(default_factory=dict)
    """The keys of [operation] that `robust` chose together with it."""
    weather: Weather | None = field(default=None, compare=False, repr=False)
    """The weather of the result that holds it. No file holds this field."""

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        """The plant that a resolved scenario states in [design], on that scenario's terms."""
        design = scenario.design
        assert design.capacity
        return cls(
            design.capacity,
            design.annual_ammonia_t,
            design.annual_power_usd,
            connection_is_given=scenario.grid.connected,
            terms=terms_of(scenario),
        )

    def stated_in(self, scenario: Scenario) -> Scenario:
        """`scenario`, with this plant in [design]."""
        is_islanded = not (scenario.grid.connected or self.annual_power_usd)
        design = {
            "capacity": self.capacity,
            "annual_ammonia_t": self.annual_ammonia_t,
            "annual_power_usd": None if is_islanded else self.annual_power_usd,
        }
        return scenario.changed(design=design)

    def altered(self, **values: Any) -> Self:
        """With other values for the `PLANT_KEYS`. If any differs, the LP's figures are dropped."""
        if all(getattr(self, key) == value for key, value in values.items()):
            return self
        return replace(self, **values, lp=LpFigures())

    def has_seen(self, years: Iterable[int]) -> bool:
        """Whether it is known to have been sized or chosen on any of these years."""
        return not set(self.seen_years or ()).isdisjoint(years)

    @property
    def lacks_power_bill(self) -> bool:
        """Whether it has a grid connection, and its design's bill is still to be estimated."""
        return self.annual_power_usd is None and self.capacity.grid_mw > 0

    @property
    def given_tables(self) -> dict[str, dict[str, Any]]:
        """The keys of `terms`, for each table that is given."""
        data = self.terms.to_dict()
        given = [name for name in ("weather", *INHERITED_TABLES, "design") if self.states(name)]
        tables = {name: data[name] for name in given}
        if weather := tables.get("weather"):
            kept = ("example", *EQUIPMENT_OPTIONS, "files")
            tables["weather"] = {key: weather[key] for key in kept if key in weather}
        if design := tables.get("design"):
            tables["design"] = {key: design[key] for key in design if key not in PLANT_KEYS}
        return tables

    def states(self, table: str) -> bool:
        """Whether it brings this table of a scenario."""
        return table in self.terms.model_fields_set

    @property
    def sized_for(self) -> dict[str, Any]:
        """As in `design.json` and `summary.json`."""
        tables = self.given_tables
        if "files" in tables.get("weather", {}):
            tables["weather"]["files"] = [path.name for path in self.terms.weather.files]
        if self.controller:
            tables["operation"] = dict(self.controller)
        history: dict[str, Any] = {
            "sized_by": self.sized_by,
            "seen_years": show_years(self.seen_years) if self.seen_years else None,
        }
        if self.billed_at is not None:
            history["billed_at"] = dict(self.billed_at)
        if self.connection_is_given and not (self.capacity.grid_mw or self.terms.grid.connected):
            history["declined_grid"] = True
        return tables | {"history": history}


def terms_of(scenario: Scenario) -> Scenario:
    """The tables of a scenario that a plant keeps. Those of options that are off are left out."""
    is_off = {
        "grid": not scenario.grid.connected,
        "delivery": scenario.delivery.kind == "annual",
        "life": not scenario.has_life,
    }
    names = [name for name in ("weather", *INHERITED_TABLES, "design") if not is_off.get(name)]
    terms = Scenario(**{name: getattr(scenario, name) for name in names})
    return off_grid(terms) if is_off["grid"] else terms


def off_grid(terms: Scenario) -> Scenario:
    """An island's terms. Its life keeps its periods but not their prices, which imply a grid."""
    life = terms.life
    if not life.price_usd_per_mwh:
        return terms
    try:
        lengths = life.lengths(terms.finance.lifetime_years)
    except ValueError:  # checking the life reports this
        return terms
    tables = {name: getattr(terms, name) for name in terms.model_fields_set - {"grid"}}
    tables["life"] = life.model_copy(update={"price_usd_per_mwh": None, "period_years": lengths})
    return Scenario(**tables)


def is_close(one: float, other: float) -> bool:
    """Whether two figures of a plant differ by no more than rounding."""
    return math.isclose(one, other, rel_tol=1e-9, abs_tol=1e-6)
