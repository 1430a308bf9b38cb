"""Refusing a unit whose description the LP, the controller and the emulator would read differently.

`check_declarations` runs when `design` is imported. `check_network` runs then too, and again for
every plant, since a key can change a unit's flows and stores.
"""

from collections import Counter
from collections.abc import Iterable, Iterator

from design.units import SIZES, UNITS
from design.units.description import HYDROGEN, POWER, PRICE_SUFFIXES, Role, Store
from design.units.network import STORE_ROLES, Network


def check_declarations() -> None:
    """Raise `TypeError` with every mistake in the units' sizes and keys."""
    _refuse(_declaration_faults())


def check_network(network: Network) -> None:
    """Raise `TypeError` with every flow and store that the plant's models cannot handle."""
    _refuse([*_name_faults(network), *_role_faults(network)])


def _refuse(faults: Iterable[str]) -> None:
    if listed := list(faults):
        raise TypeError(" ".join([*listed, "See the rules in docs/how-to/add-a-unit.md."]))


def _repeats(kind: str, names: list[str]) -> Iterator[str]:
    return (f"Two {kind} are named {name}." for name, count in Counter(names).items() if count > 1)


def _declaration_faults() -> Iterator[str]:
    models = [model for unit in UNITS for model in (unit.prices, unit.performance) if model]
    keys = [key for model in models for key in model.model_fields]
    yield from _repeats("keys", keys)
    yield from _repeats("sizes", [size.name for unit in UNITS for size in unit.sizes])
    for size in SIZES.values():
        for key in sorted({size.capex_key, size.om_key, *size.performance_keys} - set(keys)):
            yield (
                f"The size {size.name} names the key {key}, which is in no unit's `prices` or "
                "`performance`."
            )
        if size.measure not in PRICE_SUFFIXES:
            yield f"The measure of {size.name} must be one of {', '.join(PRICE_SUFFIXES)}."
        elif not size.capex_key.endswith(endings := tuple(PRICE_SUFFIXES[size.measure])):
            yield f"The key {size.capex_key} must end in {' or '.join(endings)}, to give its unit."


def _name_faults(network: Network) -> Iterator[str]:
    flows, stores = network.flows, network.stores
    yield from _repeats("flows or stores", [f.name for f in flows] + [s.name for s in stores])
    named = {flow.size for flow in flows} | {store.size for store in stores}
    yield from (f"No unit has the size {name}." for name in sorted(named - SIZES.keys()))
    for store in stores:
        measure = "t" if store.carrier == HYDROGEN else "MWh"
        if store.size in SIZES and SIZES[store.size].measure != measure:
            yield f"The store {store.name} needs a size in {measure}, which {store.size} is not."
    for flow in flows:
        if flow.legend and POWER not in flow.gives:
            yield f"The flow {flow.name} has a legend, but only flows of power are plotted."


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
            yield (
                f"The flow {flow.name} must give {-sign} of {store.carrier}, and no other carrier. "
                "A loss belongs in what the flow gives to the store, and power for compression "
                "in costs.compressor_mwh_per_t."
            )
    added, taken = flows[0].gives[store.name], -flows[1].gives[store.name]
    if not 0 < added <= 1 <= taken or (store.carrier == HYDROGEN and added != taken):
        yield (
            f"The flows of {store.name} must add at most 1 to its level and take at least 1 from "
            "it: write `efficiency` and `-1 / efficiency`. For hydrogen, write 1 and -1."
        )
    if store.efficiency != 1 or store.spill_column:
        yield f"The store {store.name} is no buffer, so its efficiency belongs in its flows."
    if store.carrier == HYDROGEN and store.floor:
        yield f"The hydrogen store {store.name} can have no floor: size it as its working gas."
