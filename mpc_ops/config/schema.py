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
from mpc_ops.config.ageing_settings import AgeingSettings
from mpc_ops.config.controller_settings import ControllerSettings
from mpc_ops.config.delivery_settings import DeliverySettings
from mpc_ops.config.forecast_settings import ForecastSettings
from mpc_ops.config.grid_settings import GridSettings
from mpc_ops.config.old_names import OldScenarioNames
from mpc_ops.config.outage_settings import OutageSettings
from mpc_ops.config.overrule import migrated, relisted
from mpc_ops.config.risk_settings import RiskSettings
from mpc_ops.config.search_settings import SearchSettings
from mpc_ops.years import Years
from weather import Example, Options, example_path
from weather.table_keys import CLOCK_KEYS

FORMAT = 1


def known_format(number: int) -> int:
    """Return a file's format number, or raise `ValueError` if a later version wrote the file."""
    if number > FORMAT:
        raise ValueError(f"format {number} is newer than the {FORMAT} read here. Upgrade mpc-ops")
    return number


Format = Annotated[int, Field(ge=1), AfterValidator(known_format)]


def stated_costs(costs: Costs) -> dict[str, Any]:
    """Return the keys that `costs` was made from, without the keys that its preset filled in."""
    filled = PRESETS[costs.preset].keys() | (
        {"electrolyser_mwh_per_t"} if costs.facility_mwh_per_t else set()
    )
    stated = costs.model_dump(include=costs.model_fields_set - filled, exclude_none=True)
    return {key: value for key, value in costs.overrides().items() if key != "preset"} | stated


class _WeatherSource(Frozen):
    files: tuple[Path, ...] = ()
    """One site's weather files, or patterns such as "era5/*.nc", relative to the scenario file."""
    example: Example | None = None
    """The bundled weather to use if there are no files: "miami" (wind and sun, the default),
    "sand-point" (wind) or "greensboro" (sun).
    """


class WeatherSettings(Options, _WeatherSource):
    """The weather, how to read it, and the turbines and panels that turn it into power."""

    __hash__ = Options.__hash__

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.files and self.example:
            raise ValueError("both files and example are set. Remove one")
        return self

    @property
    def paths(self) -> list[Path]:
        """Return the weather files to read, which may be the file of a bundled example."""
        return [example_path(self.example)] if self.example else list(self.files)


class _DesignPeriod(Frozen):
    years: Years | None = None
    """The whole weather years to size the plant on, which are taken to be equally likely. If unset,
    the first whole year of the weather.
    """
    min_load: Share | None = None
    """The synthesis loop's minimum load in the sizing LP, as a share of its capacity. A value above
    plant.min_load oversizes the plant, as the paper does. If unset, plant.min_load + 0.2, up to 1.
    """


class DesignSettings(Requirements, _DesignPeriod):
    """The output, weather years and limits that the plant is sized for."""

    capacity: Capacity | None = None
    """The capacities of a plant to operate as it is, in place of sizing one."""
    annual_power_usd: Annotated[float, Field(ge=-1e15, le=1e15)] | None = None
    """The net payment to the grid, in USD a year, in the design LCOA of a plant that is given. If
    unset, the payment found when the plant was sized, or else an estimate.
    """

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
    """How the simulated weather years fill the plant's life: "mean" gives each year of the life the
    run's mean, and "in-order" repeats the run's whole years in sequence.
    """


class _OperatingPeriod(Frozen):
    years: Years | None = None
    """The weather years to operate the plant on, as one continuous run. If unset, all of the
    weather.
    """
    training_years: Years | None = None
    """The weather years that the reserve controller, the forecast and the searches learn from. If
    unset, the whole years that are not operated. If there are none, all of the weather is used, and
    the results are in sample.
    """


class OperationSettings(ControllerSettings, _OperatingPeriod):
    """How the plant is operated."""

    initial_hydrogen_share: Share = 1.0
    """The level of every hydrogen store at the start of operation, as a share of its capacity."""
    initial_battery_share: Share = 1.0
    """The level of the battery, and of every other store of power or heat, at the start of
    operation, as a share of its usable capacity.
    """
    perfect_foresight: bool | None = None
    """Whether to compute the perfect-foresight bound, which is the best that any controller could
    do with the plant. If unset, it is computed only for a run of up to six years.
    """
    explain: bool = False
    """Whether to go from the design LCOA to the actual one a cause at a time, which takes a further
    run for each cause.
    """

    @property
    def trains_on_operated_years(self) -> bool:
        """Return whether the training years overlap the operated years. Unset means all years."""
        return not (self.years and self.training_years) or bool(
            {*self.years} & {*self.training_years}
        )


class Scenario(Frozen, OldScenarioNames):
    """Every setting of a run, apart from the content of its input files.

    A scenario is immutable, and has one field for each table of a scenario file. `load_scenario`
    builds one from a file or a dict, and reports mistakes as an `InputError`.

    Args:
        format: The version number of the scenario file format.
        weather: The weather files, how to read them, and the wind turbines and solar panels.
        costs: The cost and the efficiency of each unit of the plant.
        finance: The discount rate, the lifetime, tax and other financial assumptions.
        plant: The operating limits of the synthesis loop.
        design: The output, years and limits to size for, or the capacities of a given plant.
        grid: The grid connection and its prices.
        delivery: The delivery contract.
        life: The changes in grid prices and emissions over the plant's life.
        outages: The breakdowns and the planned maintenance of each unit.
        ageing: The wear of each unit over the plant's life, and its replacement.
        operation: The years to operate, the controller, and the initial storage levels.
        forecast: The forecast that the controller is given.
        search: The limits that `tune` and `robust` must meet.
        risk: The number of years that odds are taken from, and their seed.
        sweep: The keys that `sweep` varies, each with its values.
        map: The sites, box and stride that `map` takes.
        built: In a saved scenario, the record of how its plant was sized.

    Raises:
        pydantic.ValidationError: If a key is unknown or a value is invalid.
    """

    format: Format = FORMAT
    weather: WeatherSettings = WeatherSettings()
    costs: Costs = Costs()
    finance: Finance = Finance()
    plant: Loop = Loop()
    design: DesignSettings = DesignSettings()
    grid: GridSettings = GridSettings()
    delivery: DeliverySettings = DeliverySettings()
    life: LifeSettings = LifeSettings()
    outages: OutageSettings = OutageSettings()
    ageing: AgeingSettings = AgeingSettings()
    operation: OperationSettings = OperationSettings()
    forecast: ForecastSettings = ForecastSettings()
    search: SearchSettings = SearchSettings()
    risk: RiskSettings = RiskSettings()
    sweep: dict[str, Any] = Field(default_factory=dict)
    """The keys that `mpc-ops sweep` varies, each with its values. The sweep validates them."""
    map: dict[str, Any] = Field(default_factory=dict)
    """The `sites`, `box` and `stride` that `mpc-ops map` takes. The map validates them."""
    built: dict[str, Any] = Field(default_factory=dict)
    """The record that mpc-ops writes, in a saved scenario, of how `design.capacity` was sized."""

    @model_validator(mode="before")
    @classmethod
    def _saved_clock_keys_keep_their_meaning(cls, given: Any) -> Any:
        return migrated(given) if isinstance(given, dict) else given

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
        """Return whether the plant's life is accounted year by year.

        That is so if the scenario has tax, an interest rate, or any key changed under [life].
        """
        return not self.finance.is_plain or self.life != LifeSettings()

    @property
    def is_by_year(self) -> bool:
        """Return whether the cash flows are worth showing by year: with `has_life`, or ageing."""
        return self.has_life or self.ageing.is_on

    @property
    def periods(self) -> list[Period]:
        """Return the periods into which [life] divides the plant's lifetime.

        Returns:
            The periods in order, each with its years, counted from 1, and its grid settings.

        Raises:
            ValueError: If the periods of [life] do not fit `finance.lifetime_years`.
        """
        return self.life.periods(self.grid, self.finance)

    def during(self, period: Period) -> Self:
        """Return a copy of the scenario with the grid settings of one period of the life.

        Electricity prices are not changed here, because they are a column of the hourly table.

        Args:
            period: One of `periods`.

        Returns:
            A scenario that differs from this one only in `grid`.
        """
        return self.model_copy(update={"grid": period.grid})

    @property
    def actual_costs(self) -> Costs:
        """Return the operated plant's costs, whose O&M omits any replacement that is simulated.

        Returns:
            `costs`, with the allowances of [ageing] taken out of the O&M shares.
        """
        costs, wear = self.costs, self.ageing.wear(self.costs)
        left = {
            "electrolyser_om_share": 1 - wear.electrolyser_om_allowance,
            "battery_om_share": 1 - wear.battery_om_allowance,
        }
        return costs.model_copy(update={key: getattr(costs, key) * left[key] for key in left})

    @property
    def learns(self) -> bool:
        """Return whether the controller, hot standby or the forecast uses the training years."""
        return self.operation.learns or self.forecast.learns or self.plant.has_standby

    def changed(self, **tables: dict[str, Any]) -> Self:
        """Return a copy of the scenario with some keys replaced, without validating them.

        Args:
            **tables: The new values by table, such as `operation={"horizon_hours": 48}`.

        Returns:
            The changed copy. To have the new values validated, use `load_scenario` instead.
        """
        for name, keys in tables.items():
            if keys and "overrule" not in keys and keys.keys() & CLOCK_KEYS:
                listed = relisted(getattr(self, name).overrule, keys)
                tables[name] = keys | {"overrule": tuple(listed)}
        return self.model_copy(
            update={
                name: getattr(self, name).model_copy(update=keys)
                for name, keys in tables.items()
                if keys
            }
        )

    def plant_of(self, capacity: Capacity) -> Plant:
        """Combine capacities with this scenario's efficiencies and operating limits.

        Args:
            capacity: The size of each unit, in the MW, MWh, t or t/h that ends the unit's name.

        Returns:
            The plant model, which has the scenario's grid only if `capacity.grid_mw` is above zero.
        """
        return Plant(capacity, self.costs, self.plant, self.grid if capacity.grid_mw else Grid())

    @property
    def sizing_problem(self) -> SizingProblem:
        """Return the input of the sizing LP.

        Returns:
            The scenario's costs, finance, requirements, grid, deliveries and life, and its loop
            limits with `design.min_load` in place of `plant.min_load`.
        """
        loop = self.plant.model_copy(update={"min_load": self.design.min_load})
        terms = self.design, self.grid, self.delivery, self.life
        return SizingProblem(self.costs, self.finance, loop, *terms)

    @property
    def paths(self) -> list[Path]:
        """Return the files that a run of the scenario reads.

        Returns:
            The weather files, followed by the forecast archive and the price file if they are used.
        """
        archive = self.forecast.file if self.forecast.kind == "file" else None
        prices = self.grid.price_file if self.grid.connected else None
        return [*self.weather.paths, *(path for path in (archive, prices) if path)]

    def to_dict(self, *, only_set: bool = False) -> dict[str, Any]:
        """Return the scenario as plain data from which `load_scenario` can rebuild it.

        Args:
            only_set: Whether to leave out the keys that were never set, and so have their defaults.

        Returns:
            A dict of the scenario's tables. Costs are given as a preset and its overrides, and keys
            whose value is None are left out.
        """
        data = self.model_dump(mode="json", exclude_none=True, exclude_unset=only_set)
        if "costs" in data:
            data["costs"] = stated_costs(self.costs) if only_set else self.costs.overrides()
        if self.weather.example:
            data["weather"].pop("files", None)
        if not self.design.max_capacity:
            data.get("design", {}).pop("max_capacity", None)
        if not self.finance.lifetimes:
            data.get("finance", {}).pop("lifetimes", None)
        if "outages" in data:
            data["outages"] = {key: value for key, value in data["outages"].items() if value != {}}
        if self.finance.country:
            data["finance"].pop("discount_rate", None)
        return {name: table for name, table in data.items() if table != {}}
