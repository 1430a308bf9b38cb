"""Refusing a unit whose description the LP, the controller and the emulator would read differently.

The check runs once, when `design.plant` is imported, so a mistake in a new unit shows at once.
"""

from collections import Counter
from collections.abc import Iterator

from design.units import SIZES, UNITS
from design.units.description import HYDROGEN, POWER, Role, Store
from design.units.network import STORE_ROLES, Network

_GUIDE = "See docs/how-to/add-a-unit.md."


def check_units(network: Network) -> None:
    """Raise `TypeError` with every way in which the units depart from what the plant supports."""
    if faults := [*_name_faults(network), *_role_faults(network)]:
        raise TypeError(" ".join([*faults, _GUIDE]))


def _name_faults(network: Network) -> Iterator[str]:
    models = [model for unit in UNITS for model in (unit.prices, unit.performance) if model]
    keys = [key for model in models for key in model.model_fields]
    for kind, names in [
        ("sizes", [size.name for unit in UNITS for size in unit.sizes]),
        ("keys", keys),
        ("flows or stores", [f.name for f in network.flows] + [s.name for s in network.stores]),
    ]:
        yield from (
            f"Two {kind} are named {n}." for n, count in Counter(names).items() if count > 1
        )
    for size in SIZES.values():
        for key in sorted({size.capex_key, size.om_key, *size.performance_keys} - set(keys)):
            yield f"The size {size.name} names the key {key}, which no unit declares."
    named = [flow.size for flow in network.flows] + [store.size for store in network.stores]
    yield from (f"No unit has the size {name}." for name in sorted(set(named) - SIZES.keys()))


def _role_faults(network: Network) -> Iterator[str]:
    shared_roles = {role for roles in STORE_ROLES.values() for role in roles}
    counts = Counter(flow.role for flow in network.flows)
    for role in Role:
        if role not in shared_roles and counts[role] != 1:
            yield f"The emulator needs exactly one flow with the role {role.name}."
    buffers = Counter(store.carrier for store in network.stores if store.is_buffer)
    if buffers[POWER] or max(buffers.values()) > 1:
        yield "Hydrogen and heat have their buffers, so a further store needs flows in and out."
    with_flows = [store for store in network.stores if not store.is_buffer]
    for flow in network.flows:
        if flow.role in shared_roles and not any(s.name in flow.gives for s in with_flows):
            yield f"The flow {flow.name} must name the store that it fills or empties."
    yield from (fault for store in with_flows for fault in _store_faults(network, store))


def _store_faults(network: Network, store: Store) -> Iterator[str]:
    flows = sorted((f for f in network.flows if store.name in f.gives), key=lambda f: f.role)
    roles = STORE_ROLES.get(store.carrier)
    if roles is None or tuple(flow.role for flow in flows) != roles:
        yield (
            f"The store {store.name} must hold power, with one CHARGE and one DISCHARGE flow, or "
            "hydrogen, with one INJECTION and one WITHDRAWAL flow."
        )
        return
    for flow, sign in zip(flows, (1, -1), strict=True):
        if dict(flow.gives) != {store.carrier: -sign, store.name: flow.gives[store.name]}:
            yield f"The flow {flow.name} must give {-sign} of {store.carrier}, and nothing else."
    added, taken = flows[0].gives[store.name], -flows[1].gives[store.name]
    if not 0 < added <= 1 <= taken or (store.carrier == HYDROGEN and added != taken):
        yield (
            f"The flows of {store.name} must add at most 1 to its level and take at least 1 from "
            "it. For hydrogen, both must be exactly 1."
        )
    if store.efficiency != 1 or store.spill_column:
        yield f"The store {store.name} is no buffer, so its efficiency belongs in its flows."
    if store.carrier == HYDROGEN and store.floor:
        yield f"The hydrogen store {store.name} can have no floor: size it as its working gas."
