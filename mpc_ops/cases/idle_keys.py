"""Finding the keys that a user set but that had no effect, and writing a note that says why."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Literal, TypeAlias

from design import Capacity
from design.plant import DEFAULT_NETWORK
from design.units import SIZES, SOURCES, UNITS
from design.units.description import HYDROGEN, Role, Size
from mpc_ops.built.built_plant import SIZING_KEYS, BuiltPlant
from mpc_ops.cases.real_plant_keys import ONLY_OPERATED, Rule, real_plant_rules
from mpc_ops.config.grid_settings import READING_KEYS
from mpc_ops.config.schema import Scenario
from mpc_ops.metrics.operation_summary import Operation
from mpc_ops.years import in_years, whole_years
from weather import Options, Weather

Purpose: TypeAlias = Literal["design", "run", "tune", "robust", "risk"]
"""The command that a case is for. `operate`, and a sweep that operates, count as "run"."""

_NOT_BUILT = "the LP built no such unit at these values"
"""The one reason that denies no effect, since a key's value may be why the unit was left out."""

_PV = ("solar_mw", "solar_tracking_mw")
_HYDROGEN_STORES = tuple(s.size for s in DEFAULT_NETWORK.stores if s.carrier == HYDROGEN)
_OTHER_STORES = tuple(s.size for s in DEFAULT_NETWORK.stores if s.carrier != HYDROGEN)


def _sizes_by_key(keys_of: Callable[[Size], Sequence[str]]) -> dict[str, tuple[str, ...]]:
    """Return, for each key of [costs] that some sizes name, the names of those sizes."""
    found: dict[str, tuple[str, ...]] = {}
    for name, size in SIZES.items():
        for key in keys_of(size):
            found[f"costs.{key}"] = (*found.get(f"costs.{key}", ()), name)
    return found


_PRICES = _sizes_by_key(lambda size: (size.capex_key, size.om_key))
"""The keys that give a CAPEX or a share of one, and the sizes that each of them prices."""

_PROPERTIES = {
    "weather.hub_height_m": ("wind_mw",),
    "weather.shear_exponent": ("wind_mw",),
    "weather.roughness_m": ("wind_mw",),
    "weather.power_curve": ("wind_mw",),
    "weather.wake_loss": ("wind_mw",),
    "weather.air_density_correction": ("wind_mw",),
    "weather.elevation_m": ("wind_mw",),
    "weather.tilt_deg": ("solar_mw",),
    "weather.azimuth_deg": ("solar_mw",),
    "weather.tracking_max_angle_deg": ("solar_tracking_mw",),
    "weather.pv_loss": _PV,
    "weather.pv_reflection": _PV,
    "weather.inverter_efficiency": _PV,
    "weather.dc_ac_ratio": _PV,
    "weather.concentrating": ("solar_heat_mw",),
    **_sizes_by_key(lambda size: size.performance_keys),
    "costs.compressor_mwh_per_t": _HYDROGEN_STORES,
    "design.max_battery_cycles_per_day": ("battery_mw", "battery_mwh"),
    "design.max_hydrogen_cycles_per_day": ("hydrogen_store_t",),
    "grid.*": ("grid_mw",),
    "life.*_per_*": ("grid_mw",),
    "life.price_factor": ("grid_mw",),
    "delivery.initial_store_share": ("ammonia_store_t",),
    "operation.storage_value": (*_HYDROGEN_STORES, *_OTHER_STORES),
    "operation.storage_weight": (*_HYDROGEN_STORES, *_OTHER_STORES),
    "operation.reserve_margin": (*_HYDROGEN_STORES, *_OTHER_STORES),
    "operation.reserve_caution": ("wind_mw",),
    "operation.reserve_floor_share": _HYDROGEN_STORES,
    "operation.hydrogen_weight": _HYDROGEN_STORES,
    "operation.initial_hydrogen_share": _HYDROGEN_STORES,
    "operation.battery_weight": _OTHER_STORES,
    "operation.initial_battery_share": _OTHER_STORES,
    "forecast.*": tuple(source.size for source in SOURCES.values()),
}
"""The other keys that act only through certain units, and the sizes of those units."""

_KEPT_FOR_OPERATION = (
    *("plant.restart_hours", "grid.price_horizon_hours", "grid.ammonia_usd_per_t", "grid.buying"),
    *("delivery.shortfall_weight", "delivery.initial_store_share", "life.replay"),
    *ONLY_OPERATED,
)
"""The keys that a plant records, and that only its operation reads."""


@dataclass(frozen=True)
class UserKeys:
    """The keys that a user changed, and the case that they were checked in."""

    changed: tuple[str, ...]
    """The keys whose values differ from the given plant's or, if it has none, from the default."""
    purpose: Purpose
    scenario: Scenario
    weather: Weather
    given: BuiltPlant | None
    """The plant that was given, before the keys overrode it."""

    def idle_notes(self, capacity: Capacity, operation: Operation | None) -> list[str]:
        """Return a note for each reason why some of the user's keys had no effect.

        The first rule that matches a key gives its reason.

        Args:
            capacity: The plant that was sized or given.
            operation: The summary of the plant's operation, or None if it was not operated.
        """
        if not self.changed:
            return []
        rules = [
            *self._by_purpose(),
            *real_plant_rules(self.scenario, capacity, None if self.is_search else operation),
            *self._by_choice(),
            *self._by_grid(capacity),
            *self._by_unit(capacity),
            *self._by_outcome(capacity, operation),
        ]
        idle: dict[str, list[str]] = {}
        for key in self.changed:
            reasons = (why for patterns, why in rules if any(fnmatchcase(key, p) for p in patterns))
            if reason := next(reasons, None):
                idle.setdefault(reason, []).append(key)
        return [
            f"{', '.join(keys)}: {reason}."
            if reason == _NOT_BUILT
            else f"{', '.join(keys)} {'has' if len(keys) == 1 else 'have'} no effect{reason}."
            for reason, keys in idle.items()
        ]

    @property
    def is_search(self) -> bool:
        """Whether the case is for `tune` or `robust`."""
        return self.purpose in ("tune", "robust")

    @property
    def takes_odds(self) -> bool:
        """Whether the case is for a command that simulates years from the training years."""
        return self.is_search or self.purpose == "risk"

    def _by_purpose(self) -> Iterator[Rule]:
        """Yield the rules for keys of a step that the command does not take."""
        design = self.scenario.design
        unused = [
            f"weather.{key}" for key in Options.model_fields.keys() - self.weather.options_used
        ]
        yield unused, None  # reading the weather has noted these keys
        if not self.is_search:
            yield ["search.*"], " outside 'mpc-ops tune' and 'mpc-ops robust'"
        if not self.takes_odds:
            yield ["risk.*"], " outside 'mpc-ops risk', 'mpc-ops tune' and 'mpc-ops robust'"
        if self.purpose == "risk":
            for_runs = ["operation.perfect_foresight", "operation.explain", "life.replay"]
            if "operation.training_years" in self.changed:
                for_runs += ["operation.years"]
            yield for_runs, " on the odds, which come from replays of the training years"
        if self.purpose == "design":
            yield ["operation.*", "forecast.*"], ", as the plant is not operated"
            kept = list(_KEPT_FOR_OPERATION)
            if self.given or design.ideal:
                kept += ["plant.min_load", "plant.ramp_*"]
            elif "design.min_load" in self.changed:
                kept += ["plant.min_load"]
            yield kept, " until the plant is operated"
        if self.purpose == "robust":
            chosen = ["operation.controller", "operation.reserve_margin"]
            yield chosen, ", as 'mpc-ops robust' chooses the controller and its reserve"
            # The paper's recipe is run with these.
            yield ["operation.*_weight", "operation.storage_value"], None
            # These two hold whatever the scenario's own controller is.
            yield ["operation.reserve_caution", "operation.reserve_floor_share"], None

        if self.given:
            if self.purpose == "tune" and not self.given.states("design"):
                yield ["design.years"], None  # they say which years the plant has seen
            sizing = [f"design.{key}{part}" for key in SIZING_KEYS for part in ("", ".*")]
            yield [*sizing, "costs.battery_duration_hours"], ", as the plant is given, not sized"
            if self.purpose == "design":
                yield ["design.max_*"], " until the plant is operated"
            return
        yield ["design.annual_power_usd"], ", as the LP works out the bill of a plant that it sizes"
        if not design.stretches:
            yield ["design.stretch_hours"], " without design.stretches"

    def _by_choice(self) -> Iterator[Rule]:
        """Yield the rules for keys of an option that is not chosen, or that another overrides."""
        scenario = self.scenario
        operation, forecast, delivery = scenario.operation, scenario.forecast, scenario.delivery
        controller = f' with operation.controller = "{operation.controller}"'
        yield [f"operation.{key}" for key in operation.unused], controller
        if None not in (operation.hydrogen_weight, operation.battery_weight):
            yield ["operation.storage_weight"], " beside hydrogen_weight and battery_weight"
        if not (operation.k_h or operation.k_b or self.is_search):
            yield ["operation.storage_value"], ", as both stores have a weight of 0"
        estimates_bill = self.given and self.given.annual_power_usd is None
        if not (scenario.learns or self.takes_odds or (estimates_bill and scenario.grid.connected)):
            yield ["operation.training_years"], ", as neither controller nor forecast learns"

        kind = f' with forecast.kind = "{forecast.kind}"'
        yield [f"forecast.{key}" for key in forecast.unused], kind
        if not forecast.error_scale:
            yield ["forecast.seed"], " with forecast.error_scale = 0"
        if operation.horizon_hours == 1 and operation.controller == "paper":
            yield ["forecast.*"], " at a horizon of one hour, as that hour is measured"

        kind = f' with delivery.kind = "{delivery.kind}"'
        used = {
            "annual": [],
            "window": ["window_hours", "shortfall_weight"],
            "steady": ["initial_store_share", "shortfall_weight"],
        }[delivery.kind]
        yield [f"delivery.{key}" for key, _ in delivery if key not in ("kind", *used)], kind

        yield from self._by_finance()
        costs = scenario.costs
        if "solar_heat" not in self.weather.factors:
            heat = ["costs.solar_heat_*", "costs.heat_store_*", "costs.turbine_*"]
            yield heat, " without weather.concentrating = true"
        for size in (SIZES[name] for name in costs.unpriced):
            keys = [f"costs.{key}" for key in (size.om_key, *size.performance_keys)]
            yield (
                [
                    *keys,
                    f"costs.*.{size.name}",
                    f"finance.lifetimes.{size.component}",
                    f"design.max_capacity.{size.name}",
                ],
                f" without costs.{size.capex_key}",
            )
        unscaled = costs.reference_sizes.keys() - costs.exponents.keys()
        yield [f"costs.reference_sizes.{u}" for u in unscaled], " without its scale exponent"
        if costs.path_factor == 1:
            yield ["costs.path*"], ", as costs.path_year is costs.path_base_year"
        if not costs.grid_usd_per_kw:
            yield (
                ["costs.grid_om_share", "finance.lifetimes.grid"],
                " without costs.grid_usd_per_kw",
            )

    def _by_finance(self) -> Iterator[Rule]:
        """Yield the rules for keys of [finance] and [life] that do not affect the LCOA."""
        scenario, finance = self.scenario, self.scenario.finance
        operated = in_years(self.weather.factors, scenario.operation.years)
        has_years_to_order = len(whole_years(operated.index)) > 1 if len(operated) else False
        if not has_years_to_order:
            yield ["life.replay"], " on the LCOA of a run with fewer than two whole years"
        periods_differ = len({period.tariff for period in scenario.periods}) > 1
        if not periods_differ:
            yield ["life.period_years"], " on the LCOA, as every period has the same prices"
        is_in_order = has_years_to_order and scenario.life.replay == "in-order"
        years_differ = periods_differ or (
            (is_in_order or scenario.ageing.is_on) and self.purpose != "design"
        )
        is_written_off = finance.tax_rate and finance.depreciation_years
        if finance.interest_rate is not None and not (years_differ or is_written_off):
            yield (
                ["finance.discount_rate", "finance.country"],
                " on the LCOA, as finance.interest_rate sets the repayments of every year",
            )
        if not finance.tax_rate:
            yield ["finance.depreciation_years"], " without finance.tax_rate"

    def _by_grid(self, capacity: Capacity) -> Iterator[Rule]:
        """Yield the rules for keys of an absent grid, or of a kind of price that is not used."""
        grid, horizon_hours = self.scenario.grid, self.scenario.operation.horizon_hours
        if not grid.connected:
            is_priced = grid.price_file or grid.price_usd_per_mwh is not None
            if is_priced:  # these keys may be what switched the grid off
                yield (
                    ["grid.supply", "grid.limit_mw"] if grid.limit_mw == 0 else ["grid.supply"],
                    None,
                )
            off = "grid.limit_mw = 0" if grid.limit_mw == 0 else 'grid.supply = "autonomous"'
            unpriced = ", as the grid has no price. Set grid.price_usd_per_mwh or grid.price_file"
            yield ["grid.*"], f" with {off}" if is_priced else unpriced
            yield ["life.*_per_*", "life.price_factor"], ", as the plant has no grid"
            return
        yield ["grid.supply"], None  # Setting a price already implies this key.
        if self.given and not capacity.grid_mw:
            yield (
                ["grid.*", "life.*_per_*", "life.price_factor"],
                ", as the plant has no connection. Set design.capacity.grid_mw to add one",
            )
        if not grid.price_file:
            for_file = [*READING_KEYS, "price_horizon_hours"]
            yield [f"grid.{key}*" for key in for_file], " without grid.price_file"
        if grid.buying == "always":
            by_price = ["grid.ammonia_usd_per_t", "grid.price_horizon_hours"]
            yield by_price, ' with grid.buying = "always"'
        before = (self.given.terms if self.given else Scenario()).grid.price_horizon_hours
        if min(grid.price_horizon_hours, before) >= horizon_hours:
            yield ["grid.price_horizon_hours"], " past operation.horizon_hours"
        plant = self.scenario.plant_of(capacity)
        if not (
            capacity.has_own_power or plant.rating(Role.DISCHARGE) or plant.rating(Role.FUEL_CELL)
        ):
            yield ["grid.export"], ", as the plant has no power of its own to sell"

    def _by_unit(self, capacity: Capacity) -> Iterator[Rule]:
        """Yield the rules for keys of units that the plant lacks, or that are priced otherwise."""
        costs, built = self.scenario.costs, {unit for unit, size in capacity if size}
        prices, properties = dict(_PRICES), dict(_PROPERTIES)
        for unit, (component, _, _) in costs.units().items():
            key = f"finance.lifetimes.{component}"
            prices[key] = (*prices.get(key, ()), unit)
            for table in ("per_year", "scale_exponents", "reference_sizes"):
                properties[f"costs.{table}.{unit}"] = (unit,)
        if "solar_tracking" not in self.scenario.finance.lifetimes:
            prices["finance.lifetimes.solar"] = _PV
        if self.given:
            properties["weather.tracking"] = ("solar_tracking_mw",)

        absent = [key for key, units in (prices | properties).items() if built.isdisjoint(units)]
        if self.given:
            yield absent, ", as the plant has no such unit"
        else:
            for names in ({size.name for size in unit.sizes} for unit in UNITS):
                for name in sorted(names.intersection(costs.unpriced)):
                    own = [key for key in absent if names.issuperset((prices | properties)[key])]
                    yield own, f" without costs.{SIZES[name].capex_key}"
            largest = self.scenario.sizing_problem.largest(list(self.weather.factors))
            barred = [
                key
                for key in absent
                if all(largest.get(n) == 0 for n in (prices | properties)[key])
            ]
            yield barred, ", as this scenario and weather do not offer the LP that unit"
            yield absent, _NOT_BUILT
        with_capex = built - costs.per_year.keys()
        by_year = [key for key, units in prices.items() if with_capex.isdisjoint(units)]
        if self.scenario.ageing.is_on:  # A unit that is bought again is also new again.
            by_year = [key for key in by_year if not key.startswith("finance.")]
        yield by_year, ", as costs.per_year gives that unit's whole cost"
        if not (with_capex or self.scenario.is_by_year):
            yield ["finance.*"], ", as costs.per_year gives every unit's whole cost"

    def _by_outcome(self, capacity: Capacity, operation: Operation | None) -> Iterator[Rule]:
        """Yield the rules for limits that were not reached, and for a restart that never came."""
        scenario, sizes = self.scenario, dict(capacity)
        slack = [
            f"design.max_capacity.{unit}"
            for unit, most in scenario.design.max_capacity.items()
            if sizes[unit] < 0.999 * most or not (most or self._is_offered(unit))
        ]
        yield slack, ", as the plant stays within that limit anyway"
        if scenario.grid.connected and capacity.grid_mw < 0.999 * (scenario.grid.limit_mw or 0):
            remedy = ". Set design.capacity.grid_mw to enlarge it" if self.given else ""
            yield ["grid.limit_mw"], f", as the connection is only {capacity.grid_mw:g} MW{remedy}"
        restarts = operation and (operation.trips or operation.outage_hours)
        if operation and not restarts and not self.is_search:
            yield ["plant.restart_hours"], ", as the loop never tripped"

    def _is_offered(self, unit: str) -> bool:
        """Return whether the LP could have built this unit if no size had been limited."""
        unlimited = self.scenario.changed(design={"max_capacity": {}})
        return unlimited.sizing_problem.largest(list(self.weather.factors)).get(unit) != 0
