"""Writing CasADi expressions for one stage as LLVM loops over all stages."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

import casadi
from llvmlite import ir

from mpc_ops.operation.control.staged.layout import ARGUMENTS, LANES
from mpc_ops.operation.control.staged.schedule import Input, Operand, Operation, scheduled

_DOUBLE, _INTEGER = ir.DoubleType(), ir.IntType(64)
_SIGNATURE = ir.FunctionType(ir.VoidType(), [_DOUBLE.as_pointer(), _INTEGER, _DOUBLE.as_pointer()])
# Products and sums may be fused. NaN keeps its meaning, so that a failed solve is seen.
_FLAGS = ("contract", "nsz")

Stores: TypeAlias = list[tuple[casadi.SX, casadi.SX]]
"""Symbols, each with its new value."""


@dataclass(frozen=True)
class Loop:
    """What to do in each stage. Every expression reads the values from before the stage's turn."""

    order: Literal["together", "forward", "backward"]
    """Stages that do not depend on each other are done together, a block at a time."""
    stores: Stores
    """Fields of the record, each with its new value."""
    carried: Stores
    """Symbols that start at zero, each with the value that it has in the next turn."""
    results: casadi.SX = field(default_factory=lambda: casadi.SX(0, 1))
    """The carried symbols whose last values go to the registers. Stages that are done together
    leave a value in each lane, and others only in the first."""


def module_text(loops: Mapping[str, Loop], record: casadi.SX, registers: casadi.SX) -> str:
    """Return the IR of a function `void f(records, stages, registers)` for each named loop.

    The module also has the function `int64_t field_count()`, which gives the length of a record.

    Args:
        loops: The loops, by the names that their functions are to have.
        record: The symbols of one stage's fields, in the order in which they are stored.
        registers: The symbols of the values that all stages share, likewise.
    """
    module = ir.Module()
    for name, loop in loops.items():
        _LoopWriter(ir.Function(module, _SIGNATURE, name), loop, record, registers).write()
    count = ir.Function(module, ir.FunctionType(_INTEGER, []), "field_count")
    ir.IRBuilder(count.append_basic_block()).ret(_INTEGER(record.numel()))
    return str(module)


class _LoopWriter:
    def __init__(self, function: Any, loop: Loop, record: casadi.SX, registers: casadi.SX) -> None:
        self._function, self._loop = function, loop
        self._record, self._registers = record, registers
        self._is_wide = loop.order == "together"
        self._real = ir.VectorType(_DOUBLE, LANES) if self._is_wide else _DOUBLE
        self._builder = ir.IRBuilder()
        self._places: dict[tuple[Any, int], Any] = {}
        self._carry = _entries([symbol for symbol, _ in loop.carried])

    def write(self) -> None:
        builder, (records, stages, registers) = self._builder, self._function.args
        entry, body, done = (self._function.append_basic_block() for _ in range(3))
        builder.position_at_end(entry)
        builder.branch(body)

        builder.position_at_end(body)
        turn = builder.phi(_INTEGER)
        carry = [builder.phi(self._real) for _ in range(self._carry.numel())]
        stage = turn
        if self._loop.order == "backward":
            stage = builder.sub(builder.sub(stages, _INTEGER(1)), turn)
        block = builder.udiv(stage, _INTEGER(LANES))
        offset = builder.mul(block, _INTEGER(LANES * self._record.numel()))
        if not self._is_wide:
            offset = builder.add(offset, builder.urem(stage, _INTEGER(LANES)))
        carried = self._write_stage(builder.gep(records, [offset]), registers, carry)

        next_turn = builder.add(turn, _INTEGER(LANES if self._is_wide else 1))
        for phi, later in zip([turn, *carry], [next_turn, *carried], strict=True):
            phi.add_incoming(phi.type(None), entry)
            phi.add_incoming(later, body)
        builder.cbranch(builder.icmp_signed("<", next_turn, stages), body, done)

        builder.position_at_end(done)
        for number, position in enumerate(_positions(self._loop.results, self._carry)):
            builder.store(carried[position], self._at(registers, ARGUMENTS + number), align=8)
        builder.ret_void()

    def _write_stage(self, record: Any, registers: Any, carry: list[Any]) -> list[Any]:
        """Write the instructions of one turn, and return the values that it carries over."""
        builder, loop = self._builder, self._loop
        targets = _positions(_entries([target for target, _ in loop.stores]), self._record)
        values = [
            _entries([casadi.project(new, old.sparsity()) for old, new in pairs])
            for pairs in (loop.stores, loop.carried)
        ]
        code = casadi.Function(
            "turn", [self._record, self._registers, self._carry], values, {"cse": True}
        )
        results: dict[Operation, Any] = {}
        overwritten: dict[int, Any] = {}

        def value_of(operand: Operand) -> Any:
            if isinstance(operand, Operation):
                return results[operand]
            if not isinstance(operand, Input):
                return self._constant(operand)
            argument, entry = operand
            if argument == 2:
                return carry[entry]
            if argument == 0 and entry in overwritten:
                return overwritten[entry]
            return builder.load(self._at(registers if argument else record, entry), align=8)

        carried = list(carry)
        for operation in scheduled(code):
            operands = [value_of(each) for each in operation.operands]
            if operation.code != casadi.OP_OUTPUT:
                results[operation] = self._apply(operation.code, operands[0], operands[-1])
            elif operation.output[0]:
                carried[operation.output[1]] = operands[0]
            else:
                target = targets[operation.output[1]]
                overwritten[target] = value_of(Input(0, target))  # LLVM drops this if it is unused.
                builder.store(operands[0], self._at(record, target), align=8)
        return carried

    def _apply(self, operation: int, x: Any, y: Any) -> Any:
        builder = self._builder
        if operation == casadi.OP_NEG:
            return builder.fneg(x, flags=_FLAGS)
        if operation == casadi.OP_FABS:
            operation, y = casadi.OP_FMAX, builder.fneg(x)
        if operation in (casadi.OP_FMAX, casadi.OP_FMIN):
            comparison = ">" if operation == casadi.OP_FMAX else "<"
            return builder.select(builder.fcmp_ordered(comparison, x, y), x, y)
        arithmetic = {
            casadi.OP_ADD: builder.fadd,
            casadi.OP_TWICE: builder.fadd,
            casadi.OP_SUB: builder.fsub,
            casadi.OP_MUL: builder.fmul,
            casadi.OP_SQ: builder.fmul,
            casadi.OP_DIV: builder.fdiv,
        }
        return arithmetic[operation](x, y, flags=_FLAGS)

    def _at(self, base: Any, row: int) -> Any:
        if (base, row) not in self._places:
            place = self._builder.gep(base, [_INTEGER(row * LANES)])
            self._places[base, row] = self._builder.bitcast(place, self._real.as_pointer())
        return self._places[base, row]

    def _constant(self, value: float) -> Any:
        return self._real([value] * LANES if self._is_wide else value)


def _entries(matrices: Sequence[casadi.SX]) -> casadi.SX:
    """Return the structural nonzeros of some matrices, as one column."""
    return casadi.vertcat(casadi.SX(0, 1), *(x for each in matrices for x in each.nonzeros()))


def _positions(symbols: casadi.SX, among: casadi.SX) -> list[int]:
    place = {symbol.element_hash(): n for n, symbol in enumerate(among.nonzeros())}
    return [place[symbol.element_hash()] for symbol in symbols.nonzeros()]
