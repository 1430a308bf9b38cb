"""The two kinds of work in a sweep, as plain data in and out, so that any worker can do them."""

import hashlib
import json
import threading
from dataclasses import dataclass
from typing import Any, TypeAlias

import pandas as pd

from design import NoSolutionError
from mpc_ops.case import Case
from mpc_ops.files import hash_table
from mpc_ops.result import stamp
from mpc_ops.scenario.schema import Scenario
from mpc_ops.simulate import operate, size
from mpc_ops.years import in_years

Outcome: TypeAlias = dict[str, Any]
"""A `status`, and either a `reason` or the `capacity` or `operation` that was found."""

_ONE_AT_A_TIME = threading.Lock()  # CasADi's symbols are not safe to share between threads


@dataclass(frozen=True)
class Job:
    """Sizing a plant or, if the scenario gives one, operating it."""

    key: str
    """A hash of all that the outcome depends on."""
    scenario: dict[str, Any]
    """Only the keys that it depends on, so that cases which differ in others share it."""
    factors: pd.DataFrame
    effort: float
    """Roughly how long it takes. Starting the longest first leaves no worker idle at the end."""

    def message(self) -> dict[str, Any]:
        """What a worker is sent."""
        columns = {name: values.to_numpy() for name, values in self.factors.items()}
        hours = self.factors.index.as_unit("s").asi8
        return {**stamp(), "scenario": self.scenario, "hours": hours, "factors": columns}


class Jobs:
    """Makes the jobs of cases, cutting and hashing each stretch of weather once."""

    def __init__(self) -> None:
        self._stretches: dict[tuple[int, object], tuple[pd.DataFrame, str]] = {}

    def sizing(self, case: Case) -> Job:
        """The job that sizes a case's plant."""
        data = case.scenario.to_dict()
        scenario = {name: data[name] for name in ("costs", "finance", "design")}
        unused = ("min_load", "restart_hours")
        scenario["plant"] = {key: v for key, v in data["plant"].items() if key not in unused}
        return self._job(scenario, case, case.scenario.design.years, weight=1e6)

    def operating(self, case: Case, capacity: dict[str, float]) -> Job:
        """The job that operates this plant as a case says."""
        scenario, settings = case.scenario.to_dict(), case.scenario.operation
        del scenario["weather"]  # the capacity factors stand for it
        scenario["design"]["capacity"] = capacity
        scenario["operation"].setdefault("perfect_foresight", False)
        weight = settings.horizon_hours * (30 if settings.solver == "ipopt" else 1)
        return self._job(scenario, case, settings.years, weight)

    def _job(
        self, scenario: dict[str, Any], case: Case, years: tuple[int, ...] | None, weight: float
    ) -> Job:
        stretch = id(case.weather), years
        if stretch not in self._stretches:
            factors = in_years(case.weather.factors, years)
            self._stretches[stretch] = factors, hash_table(factors)
        factors, weather_hash = self._stretches[stretch]
        identity = json.dumps([stamp(), scenario, weather_hash], sort_keys=True)
        key = hashlib.sha256(identity.encode()).hexdigest()[:32]
        return Job(key, scenario, factors, weight * len(factors))


def work(message: dict[str, Any]) -> Outcome:
    """Do a job, on a worker."""
    if message["version"] != stamp()["version"]:
        raise RuntimeError(
            f"a worker has mpc-ops {stamp()['version']}. Install {message['version']} on all"
        )
    scenario = Scenario.model_validate(message["scenario"])
    hours = pd.to_datetime(message["hours"], unit="s", utc=True)
    factors = pd.DataFrame(message["factors"], index=hours)
    with _ONE_AT_A_TIME:
        if capacity := scenario.design.capacity:
            operation, _ = operate(scenario, factors, capacity, [], progress=False)
            return {"status": "ok", "operation": operation.to_dict()}
        try:
            return {"status": "ok", "capacity": size(scenario, factors).capacity.model_dump()}
        except NoSolutionError as error:
            return {"status": "no solution", "reason": str(error)}
