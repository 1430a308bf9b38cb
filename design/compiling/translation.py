"""Translating compilable functions, with Numba, into LLVM IR that needs no Numba to run."""

from collections.abc import Callable
from functools import cache, wraps
from itertools import count
from typing import Any

import numba
import numpy as np
from llvmlite import binding, ir
from numba import types
from numba.extending import intrinsic, overload

from design.compiling.machine_code import target_machine
from design.compiling.marks import call_address

# Without Numba's run-time library, the code can neither allocate nor count references.
_OPTIONS = {"_nrt": False, "error_model": "numpy"}
_WORD, _DOUBLES = ir.IntType(64), ir.DoubleType().as_pointer()
_C_LIBRARY = {"memcpy", "memmove", "memset", "exp", "log", "pow", "sqrt", "fabs", "floor", "ceil"}
"""The functions that machine code may call, because every Python process has them."""


def translated(functions: list[Any], arguments: tuple[Any, ...], name: str) -> str:
    """Return the IR of a C function that unpacks some arguments and calls `functions[0]`.

    Args:
        functions: The function to call, and then every marked function that it can reach.
        arguments: Values of the types that the function will be called with.
        name: The name to give the C function.
    """
    for each in functions:
        _register(each)
    function, unpack = functions[0], _unpacker(_type_of(arguments))

    def entry(words: Any) -> Any:
        try:
            return function(*unpack(words))
        except:  # noqa: E722 - only a bare clause removes Numba's own reporting from the code
            return np.nan

    signature = types.float64(types.CPointer(types.int64))
    was_disabled, numba.config.DISABLE_JIT = numba.config.DISABLE_JIT, False
    try:  # A user who has switched Numba off, to debug other code, still needs this code.
        compiled = numba.cfunc(signature, **_OPTIONS)(entry)
    finally:
        numba.config.DISABLE_JIT = was_disabled
    module = binding.parse_assembly(compiled.inspect_llvm())
    module.get_function(compiled.native_name).name = name
    return _self_contained(module, name)


def _self_contained(module: Any, name: str) -> str:
    """Return the IR of one function and all that it calls, which may not include Numba's own."""
    for function in module.functions:
        if not function.is_declaration and function.name != name:
            function.linkage = "internal"
    target = target_machine()
    builder = binding.create_pass_builder(target, binding.PipelineTuningOptions(speed_level=3))
    passes = binding.create_new_module_pass_manager()
    if numba.config.OPT < 3:  # The user has lowered it, so the code still needs optimising.
        passes = builder.getModulePassManager()
    passes.add_global_dead_code_eliminate_pass()
    passes.run(module, builder)
    outside = {
        each.name
        for each in (*module.functions, *module.global_variables)
        if each.is_declaration and not each.name.startswith("llvm.")
    }
    if needed := sorted(outside - _C_LIBRARY):
        raise TypeError(
            f"The code to be compiled needs {', '.join(needed)}. It may allocate memory or use "
            "a Python object, which compilable code must not."
        )
    return str(module)


@cache
def _register(function: Callable[..., Any]) -> None:
    @wraps(function)
    def implementation(*_: Any, **__: Any) -> Any:
        return function

    overload(function, jit_options=_OPTIONS | {"no_cfunc_wrapper": True})(implementation)


def _type_of(value: Any) -> Any:
    """Return the Numba type of an argument, in agreement with `compiled._pack`."""
    if isinstance(value, np.ndarray):
        return types.Array(numba.from_dtype(value.dtype), value.ndim, "C")
    if isinstance(value, tuple):
        return types.BaseTuple.from_types([_type_of(item) for item in value], type(value))
    if isinstance(value, bool | np.bool_):
        return types.boolean
    return types.float64 if isinstance(value, float | np.floating) else types.int64


def _unpacker(whole: Any) -> Any:
    """Return a Numba function that reads a value of the type `whole` from a list of words."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        positions = count()

        def word() -> Any:
            return builder.load(builder.gep(arguments[0], [_WORD(next(positions))]), align=1)

        def read(kind: Any) -> Any:
            if isinstance(kind, types.BaseTuple):
                return context.make_tuple(builder, kind, [read(item) for item in kind])
            if isinstance(kind, types.Array):
                return _array(context, builder, kind, word(), [word() for _ in range(kind.ndim)])
            if kind == types.float64:
                return builder.bitcast(word(), ir.DoubleType())
            return context.cast(builder, word(), types.int64, kind)

        return read(whole)

    return intrinsic(lambda _, words: (whole(words), generate))


def _array(context: Any, builder: Any, kind: Any, address: Any, shape: list[Any]) -> Any:
    array = context.make_array(kind)(context, builder)
    item_size = _WORD(context.get_abi_sizeof(context.get_data_type(kind.dtype)))
    strides = [item_size]
    for length in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], length))
    data = builder.inttoptr(address, array.data.type)
    context.populate_array(
        array, data=data, shape=shape, strides=strides, itemsize=item_size, meminfo=None
    )
    return array._getvalue()


@intrinsic  # type: ignore[untyped-decorator]
def _call_address(_: Any, address: Any, first: Any, count: Any, second: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        prototype = ir.FunctionType(ir.VoidType(), [_DOUBLES, _WORD, _DOUBLES])
        one, other = (
            context.make_array(signature.args[n])(context, builder, values[n]).data for n in (1, 3)
        )
        builder.call(builder.inttoptr(values[0], prototype.as_pointer()), [one, values[2], other])

    return types.void(types.int64, first, types.int64, second), generate


@overload(call_address, jit_options=_OPTIONS)
def _compiled_call_address(address, first, count, second):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202
    return lambda address, first, count, second: _call_address(address, first, count, second)
