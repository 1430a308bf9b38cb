"""Marking functions as compilable, and finding everything that one of them depends on."""

import ctypes
import dis
from collections.abc import Callable
from enum import EnumMeta
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeVar

import numpy as np

_Function = TypeVar("_Function", bound=Callable[..., Any])

_MARKED: set[Callable[..., Any]] = set()


def compilable(function: _Function) -> _Function:
    """Allow compiled code to call a function. The function itself is returned unchanged."""
    _MARKED.add(function)
    return function


def call_address(address: int, first: np.ndarray, count: int, second: np.ndarray) -> None:
    """Call the C function `void f(double *first, int64_t count, double *second)` at an address."""
    prototype = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_int64, ctypes.c_void_p)
    prototype(int(address))(first.ctypes.data, int(count), second.ctypes.data)


def dependencies(entry: Callable[..., Any]) -> tuple[list[Any], str]:
    """Return the marked functions that `entry` can reach, and a text that identifies their code.

    The text covers the global constants that the functions read, because compiling freezes those.
    """
    functions, parts = [entry], []
    for function in functions:
        parts += [function.__qualname__, repr(function.__defaults__)]
        for code in _with_nested(function.__code__):
            constants = [each for each in code.co_consts if not isinstance(each, CodeType)]
            parts += [code.co_code.hex(), repr(constants), repr(code.co_names)]
            for name in _globals_read(code):
                value = function.__globals__.get(name)
                if not isinstance(value, FunctionType):
                    parts.append(_described(value))
                elif value in _MARKED and value not in functions:
                    functions.append(value)
    return functions, "\n".join(parts)


def _with_nested(code: CodeType) -> list[CodeType]:
    nested = (each for each in code.co_consts if isinstance(each, CodeType))
    return [code, *(inner for each in nested for inner in _with_nested(each))]


def _globals_read(code: CodeType) -> list[str]:
    reads = (each for each in dis.get_instructions(code) if each.opname == "LOAD_GLOBAL")
    return list(dict.fromkeys(each.argval for each in reads))


def _described(value: object) -> str:
    if isinstance(value, ModuleType):
        return value.__name__
    if isinstance(value, EnumMeta):
        return repr(dict(value.__members__))
    if isinstance(value, type) and (fields := getattr(value, "_fields", None)):
        return repr((fields, getattr(value, "_field_defaults", None)))
    return repr(value.tolist() if isinstance(value, np.ndarray) else value)
