"""Reading the weather of one place after another, and making a checked case of each."""

import random
import time
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from mpc_ops.cases.case import Case, CaseChecker
from mpc_ops.cases.inputs import Inputs
from mpc_ops.config.schema import Scenario
from mpc_ops.errors import InputError
from mpc_ops.studies.maps.places import Place
from mpc_ops.studies.maps.region import Region
from mpc_ops.studies.maps.shared_keys import keys_at
from weather import Prices, Weather, WeatherError, read_weather
from weather.grid import WeatherGrid
from weather.unused_options import unused_option_notes

_MOST_REASONS = 5
_CELLS_SAMPLED = 25


class PlaceCases:
    """The case of each place that has usable weather, with the place's number in the region."""

    def __init__(
        self, region: Region, checker: CaseChecker, on_no_data: Callable[[int, str], None]
    ) -> None:
        self.reading_s: list[float] = []
        """The time that each case took to read and check."""
        self._region, self._checker, self._on_no_data = region, checker, on_no_data
        self._inputs = _PlaceInputs()

    def __iter__(self) -> Iterator[tuple[int, Case]]:
        """Yield each case, and pass each other place to `on_no_data` with the reason.

        Raises:
            InputError: If no place gives a case, so before any case is yielded.
        """
        faults_at: dict[Place, tuple[str, ...]] = {}
        places, grid = self._region.places, self._region.grid
        for number, place in enumerate(places):
            started = time.perf_counter()
            case, faults = self._check(place)
            if case and not faults:
                self.reading_s.append(time.perf_counter() - started)
                yield number, case
                continue
            self._on_no_data(number, " ".join(faults))
            if self.reading_s:
                continue
            faults_at[place] = faults
            if grid and place.name is None and grid.is_unreadable:
                raise InputError(*faults)
            if grid and place.name is None and number == 0 and len(places) > 2 * _CELLS_SAMPLED:
                self._refuse_a_fault_of_every_cell(grid)
        if not self.reading_s:
            raise InputError(*_commonest(faults_at))

    def _check(self, place: Place) -> tuple[Case | None, tuple[str, ...]]:
        if place in self._region.off_grid:
            return None, (self._region.off_grid[place],)
        faults: list[str] = []
        self._inputs.grid = None if place.files else self._region.grid
        case = self._checker.check(keys_at(self._checker.keys, place), faults, self._inputs)
        return case, tuple(dict.fromkeys(faults))

    def _refuse_a_fault_of_every_cell(self, grid: WeatherGrid) -> None:
        """Try cells from all over the map, so that a mistake is told without reading every cell.

        Raises:
            InputError: If none of them can be used, and those that have weather share one fault.
        """
        sample = random.Random(0).sample(self._region.places, _CELLS_SAMPLED)
        itinerary, grid.itinerary = grid.itinerary, [place.site for place in sample]
        of_filled_cells = []
        try:
            for place in sample:
                if not (faults := self._check(place)[1]):
                    return
                of_filled_cells += [faults] if grid.is_filled_at(place.site) else []
        finally:
            grid.itinerary = itinerary
        if len(of_filled_cells) > 1 and len(set(of_filled_cells)) == 1:
            *others, last = of_filled_cells[0]
            raise InputError(
                *others,
                f"{last} None of {_CELLS_SAMPLED} cells from all over the map could be used, so "
                "the rest were not read. If some are sound, choose those with --box.",
            )


def _commonest(faults_at: dict[Place, tuple[str, ...]]) -> list[str]:
    """Return the commonest faults. One that only some places have starts with the first of them."""
    counts = Counter(fault for faults in faults_at.values() for fault in faults)
    messages = []
    for fault, count in counts.most_common(_MOST_REASONS):
        first = next(place.label for place, faults in faults_at.items() if fault in faults)
        more = f" and {count - 1:,} more" if count > 1 else ""
        messages.append(fault if count == len(faults_at) else f"At {first}{more}: {fault}")
    return messages


class _PlaceInputs(Inputs):
    """A reader that keeps the prices, which all places share, and none of their weather."""

    grid: WeatherGrid | None = None
    """The grid that the next weather is in. None reads the scenario's files anew."""

    def weather(
        self,
        scenario: Scenario,
        in_memory: Any,
        mistaken: set[str],
        prices: Prices | float | None,
        problems: list[str],
    ) -> Weather | None:
        settings = scenario.weather
        try:
            found = (
                self.grid.read(settings) if self.grid else read_weather(settings.paths, settings)
            )
        except WeatherError as error:
            problems += error.problems
            return None
        # The coordinates place a site on the map, even if its own files have no use for them.
        used = found.options_used | {"latitude", "longitude"}
        idle = unused_option_notes(settings, found.options_used)
        notes = [note for note in found.notes if note not in idle]
        notes += unused_option_notes(settings, used)
        return replace(found, notes=tuple(notes), options_used=used)

    def priced(self, weather: Weather, prices: Prices | float | None) -> pd.DataFrame:
        return Inputs().priced(weather, prices)
