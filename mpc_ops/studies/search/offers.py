"""The units on offer that `robust` tries beyond those of the LP's plant.

The LP knows the weather in advance and sees one year at a time. So it may pass over a unit that
pays under a real forecast, or as a home for the reserve, and may build a battery that does not.
"""

from collections.abc import Sequence

from design import GENERATORS, HYDROGEN_PER_AMMONIA
from design.plant import DEFAULT_NETWORK
from design.units.description import HYDROGEN, POWER
from design.units.network import STORE_ROLES
from mpc_ops.config.schema import Scenario
from mpc_ops.studies.search.proportions import GENERATOR_STEP, Proportions

_FIRST_POWER_STORE_HOURS, _FIRST_HYDROGEN_STORE_HOURS = 2, 24
"""The hours of the loop's full load that a store is first tried at."""


def offers(
    proportions: Proportions, scenario: Scenario, columns: Sequence[str]
) -> list[dict[str, float]]:
    """Return each change to try, as the amounts to add to some sizes.

    Args:
        proportions: The plant so far.
        scenario: Says which units have a price, and which are ruled out.
        columns: The technologies that the weather has capacity factors for.
    """
    sizes, network = dict(proportions.lean), DEFAULT_NETWORK
    full_t_per_h = sizes["synthesis_t_per_h"]
    generators = [unit for name, unit in GENERATORS.items() if name in columns]
    first_mw = GENERATOR_STEP * sum(sizes[unit] for unit in generators)
    changes = [{unit: first_mw} for unit in generators if not sizes[unit]]

    for store in (each for each in network.stores if each.carrier == HYDROGEN):
        if not (store.is_buffer or sizes[store.size]):
            first_t = _FIRST_HYDROGEN_STORE_HOURS * HYDROGEN_PER_AMMONIA * full_t_per_h
            changes.append({store.size: first_t})
    for store in (each for each in network.stores if each.carrier == POWER):
        ratings = {network.flow(role, store).size for role in STORE_ROLES[POWER]}
        if sizes[store.size]:
            own = {name: sizes[name] for name in (*sorted(ratings), store.size)}
            changes += [{name: by * size for name, size in own.items()} for by in (-1, 0.5)]
        else:
            loop_mw = full_t_per_h * scenario.costs.synthesis_mwh_per_t
            first_mwh = _FIRST_POWER_STORE_HOURS * loop_mw
            changes.append(dict.fromkeys(sorted(ratings), loop_mw) | {store.size: first_mwh})

    limits = scenario.design.max_capacity
    ruled_out = {*scenario.costs.unpriced, *(name for name, most in limits.items() if not most)}
    return [each for each in changes if any(each.values()) and ruled_out.isdisjoint(each)]
