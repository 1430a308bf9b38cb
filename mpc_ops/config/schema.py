"""Every key of a scenario. The docstrings are the comments of `mpc-ops init` and the reference."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from design import (
    Capacity,
    Costs,
    Finance,
    Grid,
    Life,
    Loop,
    Period,
    Plant,
    Requirements,
    SizingProblem,
)
from design.economics.presets import PRESETS
from design.fields import Frozen, Share
from mpc_ops.config.controller_settings import ControllerSettings
from mpc_ops.config.delivery_settings import DeliverySettings
from mpc_ops.config.forecast_settings import ForecastSettings
from mpc_ops.config.grid_settings import GridSettings
from mpc_ops.config.old_names import OldScenarioNames
from mpc_ops.config.search_settings import SearchSettings
from mpc_ops.years import Years
from weather import Example, Options, example_path

FORMAT = 1


def known_format(number: int) -> int:
    """Refuse a file that a later version wrote."""
    if number > FORMAT:
        raise ValueError(f"format {number} is newer than the {FORMAT} read here. Upgrade mpc-ops")
    return number


Format = Annotated[int, Field(ge=1), AfterValidator(known_format)]


def stated_costs(costs: Costs) -> dict[str, Any]:
    """The keys that `costs` was made from, without those that its preset filled in."""
    filled = PRESETS[costs.preset].keys() | (
        {"electrolyser_mwh_per_t"} if costs.facility_mwh_per_t else set()
    )
    stated = costs.model_dump(include=costs.model_fields_set - filled, exclude_none=True)
    return {key: value for key, value in costs.overrides().items() if key != "preset"} | stated


class _WeatherSource(Frozen):
    files: tuple[Path, ...] = ()
    """One site's weather files, or patterns such as "era5/*.nc", relative to the scenario file."""
    example: Example | None = None
    """Without files: "miami" (hybrid, the default), "sand-point" (wind) or "greensboro" (sun)."""


class WeatherSettings(Options, _WeatherSource):
    """The weather, how to read it, and the turbines and panels that turn it into power."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.files and self.example:
            raise ValueError("both files and example are set. Remove one")
        return self

    @property
    def paths(self) -> list[Path]:
        """The files to read, the example's included."""
        return [example_path(self.example)] if self.example else list(self.files)


class _DesignPeriod(Frozen):
    years: Years | None = None
    """Whole years to size on, as equally likely scenarios. If unset, the first whole year."""
    min_load: Share | None = None
    """Minimum load to size for: the paper's way to oversize. If unset, plant.min_load + 0.2."""


class DesignSettings(Requirements, _DesignPeriod):
    """What the plant is sized for."""

    capacity: Capacity | None = None
    """A plant to operate as it is, in place of sizing one."""
    annual_power_usd: Annotated[float, Field(ge=-1e15, le=1e15)] | None = None
    """What that plant's design pays the grid in a year. If unset, as sized or estimated."""

    @field_validator("capacity")
    @classmethod
    def _has_a_loop(cls, capacity: Capacity | None) -> Capacity | None:
        if capacity and capacity.synthesis_t_per_h < 1e-6:
            raise ValueError(
                "the plant has no synthesis loop. Set synthesis_t_per_h above zero or, to change "
                "one unit of a sized plant, give that plant with --design"
            )
        return capacity


class LifeSettings(Life):
    """How the grid changes over the plant's life. A list has a value for each period."""

    replay: Literal["mean", "in-order"] = "mean"
    """What a year of the life makes: the run's "mean", or its whole years "in-order", repeated."""


class _OperatingPeriod(Frozen):
    years: Years | None = None
    """Years to operate, as one unbroken run. If unset, all of the weather."""
    training_years: Years | None = None
    """Years to learn from. If unset, the whole years not operated or, with none, all: in sample."""


class OperationSettings(ControllerSettings, _OperatingPeriod):
    """How the plant is operated."""

    initial_hydrogen_share: Share = 1.0
    """How full the hydrogen store starts."""
    initial_battery_share: Share = 1.0
    """How full the battery, and any heat store, starts."""
    perfect_foresight: bool | None = None
    """Find the most that any controller could make. If unset, only in a run of up to six years."""

    @property
    def trains_on_operated_years(self) -> bool:
        """Whether the two sets of years overlap. Once resolved, an unset one is all years."""
        return not (self.years and self.training_years) or bool(
            {*self.years} & {*self.training_years}
        )


class Scenario(Frozen, OldScenarioNames):
    """All that a run depends on, apart from the content of the weather files."""

    format: Format = FORMAT
    weather: WeatherSettings = WeatherSettings()
    costs: Costs = Costs()
    finance: Finance = Finance()
    plant: Loop = Loop()
    design: DesignSettings = DesignSettings()
    grid: GridSettings = GridSettings()
    delivery: DeliverySettings = DeliverySettings()
    life: LifeSettings = LifeSettings()
    operation: OperationSettings = OperationSettings()
    forecast: ForecastSettings = ForecastSettings()
    search: SearchSettings = SearchSettings()
    sweep: dict[str, Any] = Field(default_factory=dict)
    """What `mpc-ops sweep` varies. It is checked there, case by case."""
    built: dict[str, Any] = Field(default_factory=dict)
    """In a saved scenario, how the plant in `design.capacity` was sized. mpc-ops writes it."""

    @model_validator(mode="before")
    @classmethod
    def _prices_by_period_connect(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        life, grid = given.get("life"), given.get("grid", {})
        if not (isinstance(life, dict) and isinstance(grid, dict)):
            return given
        first = life.get("price_usd_per_mwh")
        first = first[0] if first and isinstance(first, list | tuple) else first
        is_price = isinstance(first, int | float) and not isinstance(first, bool)
        if not is_price or grid.keys() & {"price_usd_per_mwh", "price_file"}:
            return given
        return given | {"grid": grid | {"price_usd_per_mwh": first}}

    @property
    def has_life(self) -> bool:
        """Whether the years of the plant's life are told apart."""
        return not self.finance.is_plain or self.life != LifeSettings()

    @property
    def periods(self) -> list[Period]:
        """Those of the plant's life."""
        return self.life.periods(self.grid, self.finance)

    def during(self, period: Period) -> Self:
        """With the grid of one period. Its prices are not changed: they go with the hours."""
        return self.model_copy(update={"grid": period.grid})

    @property
    def learns(self) -> bool:
        """Whether the controller or the forecast draws on the training years."""
        return self.operation.controller == "reserve" or self.forecast.learns

    def changed(self, **tables: dict[str, Any]) -> Self:
        """A copy with some keys of some tables replaced, unchecked."""
        return self.model_copy(
            update={
                name: getattr(self, name).model_copy(update=keys)
                for name, keys in tables.items()
                if keys
            }
        )

    def plant_of(self, capacity: Capacity) -> Plant:
        """The plant that these capacities make, with this scenario's efficiencies and limits."""
        return Plant(capacity, self.costs, self.plant, self.grid if capacity.grid_mw else Grid())

    @property
    def sizing_problem(self) -> SizingProblem:
        """What to size."""
        loop = self.plant.model_copy(update={"min_load": self.design.min_load})
        terms = self.design, self.grid, self.delivery, self.life
        return SizingProblem(self.costs, self.finance, loop, *terms)

    @property
    def paths(self) -> list[Path]:
        """Every file that it reads."""
        archive = self.forecast.file if self.forecast.kind == "file" else None
        prices = self.grid.price_file if self.grid.connected else None
        return [*self.weather.paths, *(path for path in (archive, prices) if path)]

    def to_dict(self, *, only_set: bool = False) -> dict[str, Any]:
        """Plain data that gives this scenario again. Costs stay a preset and its overrides."""
        data = self.model_dump(mode="json", exclude_none=True, exclude_unset=only_set)
        if "costs" in data:
            data["costs"] = stated_costs(self.costs) if only_set else self.costs.overrides()
        if self.weather.example:
            data["weather"].pop("files", None)
        if not self.design.max_capacity:
            data.get("design", {}).pop("max_capacity", None)
        if not self.finance.lifetimes:
            data.get("finance", {}).pop("lifetimes", None)
        if self.finance.country:
            data["finance"].pop("discount_rate", None)
        return {name: table for name, table in data.items() if table != {}}
