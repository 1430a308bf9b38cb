"""Calling a compiled function from Python.

The arguments travel as one list of 64-bit words. `translation` writes the code that reads them.
"""

import ctypes
import math
import struct
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np

from design.compiling.machine_code import machine_code
from design.compiling.marks import dependencies

ENTRY = "compiled_entry"
"""The name of the C function `double f(int64_t *words)` that the machine code offers."""

_PROTOTYPE = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_char_p)


class Compiled:
    """The machine code of a `@compilable` function that returns a number other than NaN.

    The function is compiled, or loaded from the cache, on its first call with arguments of given
    types. A call returns a float and releases Python's global interpreter lock. Ctrl-C is answered
    only between calls, so each call should end within a second.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._by_types: dict[str, Callable[[bytes], float]] = {}

    def __call__(self, *arguments: Any) -> float:
        return self.bound_to(*arguments)()

    def bound_to(self, *arguments: Any) -> Callable[[], float]:
        """Return a call with these arguments, which can be repeated at almost no cost."""
        words: list[bytes] = []
        types = _pack(arguments, words)
        if types not in self._by_types:
            self._by_types[types] = self._load(arguments, types)
        return partial(self._call, self._by_types[types], b"".join(words), arguments)

    def _call(self, entry: Callable[[bytes], float], words: bytes, _arrays_in_use: object) -> float:
        result = entry(words)
        if math.isnan(result):
            raise RuntimeError(
                f"The compiled function {self._function.__name__} raised an exception or returned "
                "NaN. Call the function itself to see which."
            )
        return result

    def _load(self, arguments: tuple[Any, ...], types: str) -> Callable[[bytes], float]:
        functions, identity = dependencies(self._function)

        def write_ir() -> str:
            from design.compiling.translation import translated  # Numba is slow to import.

            return translated(functions, arguments, ENTRY)

        return _PROTOTYPE(machine_code(f"{identity}\n{types}", write_ir).address(ENTRY))


def _pack(value: Any, words: list[bytes]) -> str:
    """Append a value to `words`, and return a text that identifies the value's type."""
    if isinstance(value, np.ndarray):
        if not (value.ndim and value.flags.c_contiguous and value.flags.aligned):
            raise TypeError("Compiled code takes only aligned, C-contiguous arrays.")
        words.append(struct.pack(f"Q{value.ndim}q", value.ctypes.data, *value.shape))
        return f"{_layout(value.dtype)}[{value.ndim}]"
    if isinstance(value, tuple):
        items = ",".join([_pack(item, words) for item in value])
        return f"{getattr(value, '_fields', '')}({items})"
    if isinstance(value, float | np.floating):
        words.append(struct.pack("d", value))
        return "float"
    if isinstance(value, int | np.integer | np.bool_):
        words.append(struct.pack("q", int(value)))
        return "bool" if isinstance(value, bool | np.bool_) else "int"
    raise TypeError(f"Compiled code cannot take a {type(value).__name__}.")


@cache
def _layout(kind: np.dtype[Any]) -> str:
    return repr(kind.descr)
