"""Compiling plain Python functions to machine code, which is kept in the user's cache folder.

A function marked `@compilable` stays an ordinary function when Python calls it. `Compiled` turns
one such function, with all that it calls, into machine code. Numba is needed only for that first
translation: later processes load the cached code through llvmlite and never import Numba.

Compilable code is the subset of Python that Numba supports, with three more limits:

- It allocates nothing, so it makes no list or array. The caller passes in any working arrays.
- It reports failure by its result, because an exception loses its type and its message. Division
  by zero gives infinity or NaN, and indices are not checked.
- Its arguments are numbers, C-contiguous arrays, and plain or named tuples of those.
"""

from design.compiling.compiled import Compiled
from design.compiling.marks import call_address, compilable

__all__ = ["Compiled", "call_address", "compilable"]
