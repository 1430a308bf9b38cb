"""The pipeline's slow steps as jobs: plain data in and out, so that any worker can do them."""

import hashlib
import json
import threading
from collections.abc import Collection
from dataclasses import asdict, dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any, Literal, TypeAlias

import pandas as pd

import design
from design import Delivery, Grid, NoSolutionError, SolverError
from mpc_ops.built.design_summary import design_summary
from mpc_ops.config import forecast_settings, grid_settings
from mpc_ops.config.schema import Scenario
from mpc_ops.execution.run_times import Effort, design_effort, operation_effort
from mpc_ops.odds.replaying import replayed
from mpc_ops.operation.variation import Variation
from mpc_ops.pipeline import LocalSteps
from mpc_ops.results.run_result import stamp
from mpc_ops.storage.files import hash_table, seconds_of
from mpc_ops.years import in_years
from weather.archive import Archive

Outcome: TypeAlias = dict[str, Any]
"""A job's `status`, with either the `reason` that it failed or what it `found` and its `notes`."""

Step: TypeAlias = Literal["size", "estimate_bill", "operate", "replay"]

_UNUSED_IN_SIZING = {
    "costs": ("trip_usd", "standby_stop_usd"),
    "plant": ("min_load", "restart_hours", "standby_power_share", "standby_restart_hours"),
}

_ONE_AT_A_TIME = threading.Lock()  # CasADi's symbols are not safe to share between threads


@dataclass(frozen=True)
class Job:
    """One of the pipeline's `Steps`, or one replay for the odds, for one scenario."""

    step: Step
    key: str
    """A hash of everything that the outcome depends on."""
    scenario: dict[str, Any]
    """The scenario keys that the step reads. Cases that differ only in other keys share the job."""
    factors: pd.DataFrame
    archive: Archive | None
    effort: Effort
    """How long the job is likely to take, which decides where and when it is done."""
    variation: Variation | None = None
    """How a replay's weather differs from `factors`."""

    def message(self) -> dict[str, Any]:
        """Return the job as the plain data that is sent to a worker."""
        archive = self.archive and _packed(self.archive.factors) | {
            "converted": list(self.archive.converted)
        }
        tables = {"factors": _packed(self.factors), "archive": archive}
        variation = {"variation": self.variation.to_dict()} if self.variation else {}
        return {**stamp(), "step": self.step, "scenario": self.scenario, **tables, **variation}


class Jobs:
    """A factory of jobs, which selects and hashes each set of weather years only once."""

    def __init__(self) -> None:
        self._spans: dict[tuple[int, object], tuple[pd.DataFrame, str]] = {}
        self._archive_hashes: dict[int, str] = {}

    def designing(self, step: Step, scenario: Scenario, factors: pd.DataFrame) -> Job:
        """Return the job that sizes a plant, or estimates its power bill, on the design years."""
        data = scenario.to_dict()
        keys = {name: data[name] for name in ("finance", "design", "life")}
        for name, unused in _UNUSED_IN_SIZING.items():
            keys[name] = {key: v for key, v in data[name].items() if key not in unused}
        keys["delivery"] = {key: data["delivery"][key] for key in Delivery.model_fields}
        keys["grid"] = _grid_of(scenario, Grid.model_fields)
        factors, weather_hash = self._rows_and_hash(factors, scenario.design.years)
        effort = design_effort(step, scenario, len(factors))
        return Job(step, _key(step, keys, weather_hash), keys, factors, None, effort)

    def operating(self, scenario: Scenario, factors: pd.DataFrame, archive: Archive | None) -> Job:
        """Return the job that operates the plant in the scenario's `design.capacity`."""
        keys, settings = scenario.to_dict(), scenario.operation
        del keys["weather"]  # the job carries the capacity factors instead
        del keys["search"], keys["risk"]
        for name in ("outages", "ageing"):
            if not getattr(scenario, name).is_on:
                del keys[name]
        keys["grid"] = _grid_of(scenario, keys["grid"])
        keys["operation"].setdefault("perfect_foresight", False)
        for name, unused in [
            ("operation", [*settings.unused, "explain"]),
            ("forecast", [*scenario.forecast.unused, *forecast_settings.READING_KEYS]),
        ]:
            keys[name] = {key: v for key, v in keys[name].items() if key not in unused}

        # A life takes its first guess at the wear of its stacks from the training years.
        learns = scenario.learns or scenario.ageing.is_on
        years, learned = settings.years, settings.training_years if learns else ()
        needed = None if years is None or learned is None else tuple(sorted({*years, *learned}))
        factors, inputs_hash = self._rows_and_hash(factors, needed)
        if archive is not None:
            keys["forecast"]["file"] = (
                "sent"  # the archive's content matters, and its path does not
            )
            if id(archive) not in self._archive_hashes:
                self._archive_hashes[id(archive)] = hash_table(archive.factors) + str(
                    archive.converted
                )
            inputs_hash += self._archive_hashes[id(archive)]

        hours = min(8760 * len(years), len(factors)) if years else len(factors)
        effort = operation_effort(scenario, hours)
        return Job("operate", _key("operate", keys, inputs_hash), keys, factors, archive, effort)

    def replaying(
        self,
        scenario: Scenario,
        factors: pd.DataFrame,
        archive: Archive | None,
        variation: Variation,
    ) -> Job:
        """Return the job that operates the scenario's plant on a variation of its weather."""
        job = self.operating(scenario, factors, archive)
        key = _key("replay", variation.to_dict(), job.key)
        return replace(job, step="replay", key=key, variation=variation)

    def _rows_and_hash(
        self, factors: pd.DataFrame, years: tuple[int, ...] | None
    ) -> tuple[pd.DataFrame, str]:
        """Return the rows of `factors` in `years`, and their hash."""
        span = id(factors), years
        if span not in self._spans:
            rows = in_years(factors, years)
            self._spans[span] = rows, hash_table(rows)
        return self._spans[span]


def work(message: dict[str, Any]) -> Outcome:
    """Do a job, on a worker or in this process, and return its outcome.

    An infeasible problem is an outcome, and is cached. Any other error is raised, so that a later
    sweep retries the job.
    """
    if message["version"] != stamp()["version"]:
        raise RuntimeError(
            f"a worker has mpc-ops {stamp()['version']}. Install {message['version']} on all"
        )
    scenario = Scenario.model_validate(message["scenario"])
    factors, archive = _unpacked(message["factors"]), message["archive"]
    archive = archive and Archive(_unpacked(archive), tuple(archive["converted"]))
    steps, notes = LocalSteps(), list[str]()
    found: Any
    with _ONE_AT_A_TIME:
        try:
            if message["step"] == "size":
                found = design_summary(steps.size(scenario, factors, notes)).to_dict()
            elif message["step"] == "estimate_bill":
                found = steps.estimate_bill(scenario, factors, notes)
            elif message["step"] == "replay":
                variation = Variation.from_dict(message["variation"])
                found = asdict(replayed(scenario, factors, archive, variation, notes))
            else:
                found = steps.operate(scenario, factors, archive, notes).to_dict()
        except NoSolutionError as error:
            return {"status": "no solution", "reason": str(error)}
    return {"status": "ok", "found": found, "notes": notes}


def failure(error: BaseException) -> Outcome:
    """Return the outcome of a job that raised `error`."""
    reason = str(error) if isinstance(error, SolverError) else f"{type(error).__name__}: {error}"
    return {"status": "failed", "reason": reason}


def _grid_of(scenario: Scenario, keys: Collection[str]) -> dict[str, Any]:
    """Return the given [grid] keys, without the prices, which travel with the capacity factors."""
    grid = scenario.grid
    if not grid.connected:
        return {"supply": "autonomous"}  # otherwise prices under [life] would connect the grid
    sent = {"price_usd_per_mwh", "price_file", *grid_settings.READING_KEYS}
    return grid.model_dump(include=set(keys) - sent, exclude_none=True) | {"price_file": "sent"}


def _key(step: Step, scenario: dict[str, Any], inputs_hash: str) -> str:
    identity = json.dumps([stamp(), _source_hash(), step, scenario, inputs_hash], sort_keys=True)
    return hashlib.sha256(identity.encode()).hexdigest()[:32]


@cache
def _source_hash() -> str:
    """Return a hash of the model's source code, so that changing the code invalidates the cache."""
    digest = hashlib.sha256()
    for package in (Path(design.__file__).parent, Path(__file__).parents[1]):
        for path in sorted(package.rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()


def _packed(table: pd.DataFrame) -> dict[str, Any]:
    columns = {name: values.to_numpy() for name, values in table.items()}
    return {"stamps": seconds_of(table.index), "columns": columns}


def _unpacked(packed: dict[str, Any]) -> pd.DataFrame:
    levels = [pd.to_datetime(seconds, unit="s", utc=True) for seconds in packed["stamps"]]
    return pd.DataFrame(packed["columns"], index=levels if len(levels) > 1 else levels[0])
