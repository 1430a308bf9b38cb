"""Reconciling a scenario with a `Weather` object, whose options can no longer be changed."""

from collections.abc import Collection

from mpc_ops.built.built_plant import BuiltPlant
from mpc_ops.config.schema import Scenario
from weather import EQUIPMENT_OPTIONS, Options, Weather

_TOO_LATE = "weather.{} has no effect on weather that has been read already."


def with_options_of(
    weather: Weather,
    scenario: Scenario,
    user_keys: Collection[str],
    plant: BuiltPlant | None,
    problems: list[str],
    notes: list[str],
) -> Scenario:
    """Return the scenario with the turbine and panel options that `weather` was made with.

    Args:
        weather: Weather that was read earlier, whose capacity factors no key can change.
        scenario: The scenario, with the user's keys and any options that `plant` was sized with.
        user_keys: The names in [weather] that the user set.
        plant: The plant that is given, whose options are replaced by the weather's.
        problems: The list to append to for each key of the user's that contradicts the weather.
        notes: The list to append to for other options that are ignored or replaced.
    """
    made_with, taken = weather.options or Options(), {}
    for name, default in Options():
        made = getattr(made_with, name)
        asked, is_equipment = getattr(scenario.weather, name), name in EQUIPMENT_OPTIONS
        is_default = asked in (default, "UTC")
        if asked == made or name == "overrule":
            continue
        if is_default and not is_equipment:
            if name in scenario.weather.overrule and name in user_keys:
                notes.append(_TOO_LATE.format(name))
            continue
        # These keys still apply to a forecast archive, which is read with the same time settings.
        is_for_archive = scenario.forecast.kind == "file" and not is_equipment
        if name not in weather.options_used or is_for_archive:
            if name in user_keys and not is_default:
                notes.append(_TOO_LATE.format(name))
        elif name in user_keys:
            problems.append(
                f"weather.{name}: it is {asked!r:.60}, but the Weather object was made with "
                f"{made!r:.60}. Remove the key, or pass the weather's files in place of the object."
            )
        else:
            taken[name] = made
    if taken and plant and plant.states("weather"):
        keys = ", ".join(f"weather.{name}" for name in taken)
        notes.append(f"The Weather object sets {keys}, in place of what the plant was sized with.")
    return scenario.changed(weather=taken)
