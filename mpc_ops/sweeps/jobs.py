"""The two kinds of work in a sweep, as plain data in and out, so that any worker can do them."""

import hashlib
import json
import threading
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, TypeAlias

import pandas as pd

from design import Delivery, Grid, NoSolutionError
from mpc_ops.case import Case
from mpc_ops.files import hash_table, seconds_of
from mpc_ops.life import operate_for_life
from mpc_ops.result import stamp
from mpc_ops.scenario.schema import Scenario
from mpc_ops.simulate import size
from mpc_ops.years import in_years

Outcome: TypeAlias = dict[str, Any]
"""A `status`, and either a `reason` or the `design` or `operation` that was found."""

_ONE_AT_A_TIME = threading.Lock()  # CasADi's symbols are not safe to share between threads


@dataclass(frozen=True)
class Job:
    """Sizing a plant or, if the scenario gives one, operating it."""

    key: str
    """A hash of all that the outcome depends on."""
    scenario: dict[str, Any]
    """Only the keys that it depends on, so that cases which differ in others share it."""
    factors: pd.DataFrame
    archive: pd.DataFrame | None
    effort: float
    """Roughly how long it takes. Starting the longest first leaves no worker idle at the end."""

    def message(self) -> dict[str, Any]:
        """What a worker is sent."""
        archive = None if self.archive is None else _packed(self.archive)
        tables = {"factors": _packed(self.factors), "archive": archive}
        return {**stamp(), "scenario": self.scenario, **tables}


class Jobs:
    """Makes the jobs of cases, cutting and hashing each stretch of weather once."""

    def __init__(self) -> None:
        self._stretches: dict[tuple[int, object], tuple[pd.DataFrame, str]] = {}
        self._archive_hashes: dict[int, str] = {}

    def sizing(self, case: Case) -> Job:
        """The job that sizes a case's plant."""
        data = case.scenario.to_dict()
        scenario = {name: data[name] for name in ("costs", "finance", "design", "life")}
        unused = ("min_load", "restart_hours")
        scenario["plant"] = {key: v for key, v in data["plant"].items() if key not in unused}
        scenario["delivery"] = {key: data["delivery"][key] for key in Delivery.model_fields}
        scenario["grid"] = _grid_of(case, Grid.model_fields)
        factors, weather_hash = self._stretch(case, case.scenario.design.years)
        return Job(_key(scenario, weather_hash), scenario, factors, None, 1e6 * len(factors))

    def operating(self, case: Case, design: dict[str, Any]) -> Job:
        """The job that operates the plant of this design as a case says."""
        scenario, settings = case.scenario.to_dict(), case.scenario.operation
        del scenario["weather"]  # the capacity factors stand for it
        del scenario["search"]
        scenario["design"]["capacity"] = design["capacity"]
        if design["grid"]:
            scenario["design"]["annual_power_usd"] = design["grid"]["power_usd"]
        scenario["grid"] = _grid_of(case, scenario["grid"])
        scenario["operation"].setdefault("perfect_foresight", False)
        for name, unused in [
            ("operation", settings.unused),
            ("forecast", case.scenario.forecast.unused),
        ]:
            scenario[name] = {key: v for key, v in scenario[name].items() if key not in unused}

        years, learned = settings.years, settings.training_years if case.scenario.learns else ()
        needed = None if years is None or learned is None else tuple(sorted({*years, *learned}))
        factors, inputs_hash = self._stretch(case, needed)
        if case.archive is not None:
            scenario["forecast"]["file"] = "sent"  # its content counts, and not its place
            if id(case.archive) not in self._archive_hashes:
                self._archive_hashes[id(case.archive)] = hash_table(case.archive)
            inputs_hash += self._archive_hashes[id(case.archive)]

        hours = 8760 * len(years) if years else len(factors)
        effort = hours * settings.horizon_hours * (30 if settings.solver == "ipopt" else 1)
        return Job(_key(scenario, inputs_hash), scenario, factors, case.archive, effort)

    def _stretch(self, case: Case, years: tuple[int, ...] | None) -> tuple[pd.DataFrame, str]:
        stretch = id(case.factors), years
        if stretch not in self._stretches:
            factors = in_years(case.factors, years)
            self._stretches[stretch] = factors, hash_table(factors)
        return self._stretches[stretch]


def work(message: dict[str, Any]) -> Outcome:
    """Do a job, on a worker."""
    if message["version"] != stamp()["version"]:
        raise RuntimeError(
            f"a worker has mpc-ops {stamp()['version']}. Install {message['version']} on all"
        )
    scenario = Scenario.model_validate(message["scenario"])
    factors, archive = _unpacked(message["factors"]), message["archive"]
    archive = archive and _unpacked(archive)
    with _ONE_AT_A_TIME:
        if scenario.design.capacity:
            operation, _ = operate_for_life(scenario, factors, archive, [], progress=False)
            return {"status": "ok", "operation": operation.to_dict()}
        try:
            return {"status": "ok", "design": size(scenario, factors)[0].to_dict()}
        except NoSolutionError as error:
            return {"status": "no solution", "reason": str(error)}


def _grid_of(case: Case, keys: Collection[str]) -> dict[str, Any]:
    """These keys of a grid that is connected. Its prices travel beside the capacity factors."""
    grid = case.scenario.grid
    if not grid.connected:
        return {}
    sent = {"price_usd_per_mwh", "price_file", "timezone", "stamps", "day_first"}
    return grid.model_dump(include=set(keys) - sent, exclude_none=True) | {"price_file": "sent"}


def _key(scenario: dict[str, Any], inputs_hash: str) -> str:
    identity = json.dumps([stamp(), scenario, inputs_hash], sort_keys=True)
    return hashlib.sha256(identity.encode()).hexdigest()[:32]


def _packed(table: pd.DataFrame) -> dict[str, Any]:
    columns = {name: values.to_numpy() for name, values in table.items()}
    return {"stamps": seconds_of(table.index), "columns": columns}


def _unpacked(packed: dict[str, Any]) -> pd.DataFrame:
    levels = [pd.to_datetime(seconds, unit="s", utc=True) for seconds in packed["stamps"]]
    return pd.DataFrame(packed["columns"], index=levels if len(levels) > 1 else levels[0])
