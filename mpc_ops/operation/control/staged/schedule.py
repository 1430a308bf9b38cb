"""Ordering the arithmetic of a CasADi function so that few values are in use at any one time.

CasADi works out one result after another, which keeps an intermediate value for every row of the QP
alive at once. A CPU has too few registers for that. Here each value is used as soon as it exists.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

import casadi


class Input(NamedTuple):
    """An entry of one of the function's arguments."""

    argument: int
    entry: int


Operand: TypeAlias = "Operation | Input | float"


class Operation:
    """One of CasADi's elementary operations. An `OP_OUTPUT` gives an entry of a result."""

    def __init__(self, code: int, *operands: Operand, output: tuple[int, ...] = ()) -> None:
        self.code, self.operands, self.output = code, operands, output
        self.needs = list(dict.fromkeys(x for x in operands if isinstance(x, Operation)))


def scheduled(function: casadi.Function) -> Iterator[Operation]:
    """Yield the operations of a function, each after those that it needs."""
    operations = _operations(function)
    users: dict[Operation, list[Operation]] = defaultdict(list)
    for operation in operations:
        for needed in operation.needs:
            users[needed].append(operation)
    waits = {operation: len(operation.needs) for operation in operations}
    stack = [operation for operation in reversed(operations) if not operation.needs]
    while stack:
        yield (operation := stack.pop())
        for user in reversed(users[operation]):
            waits[user] -= 1
            if not waits[user]:
                stack.append(user)


def _operations(function: casadi.Function) -> list[Operation]:
    """Return a function's operations, with one reciprocal for all divisions by the same value."""
    operations: list[Operation] = []
    slots: dict[int, Operand] = {}
    reciprocals: dict[Operand, Operation] = {}

    def added(code: int, *operands: Operand, output: tuple[int, ...] = ()) -> Operation:
        operations.append(Operation(code, *operands, output=output))
        return operations[-1]

    def reciprocal(value: Operand) -> Operation:
        if value not in reciprocals:
            reciprocals[value] = added(casadi.OP_DIV, 1.0, value)
        return reciprocals[value]

    for n in range(function.n_instructions()):
        code = function.instruction_id(n)
        given, made = function.instruction_input(n), function.instruction_output(n)
        if code == casadi.OP_OUTPUT:
            added(code, slots[given[0]], output=tuple(made))
        elif code == casadi.OP_INPUT:
            slots[made[0]] = Input(*given)
        elif code == casadi.OP_CONST:
            slots[made[0]] = function.instruction_constant(n)
        elif code == casadi.OP_INV:
            slots[made[0]] = reciprocal(slots[given[0]])
        elif code == casadi.OP_DIV:
            slots[made[0]] = added(casadi.OP_MUL, slots[given[0]], reciprocal(slots[given[1]]))
        else:
            slots[made[0]] = added(code, *(slots[each] for each in given))
    return operations
