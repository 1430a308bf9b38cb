"""Keeping a large LP from crashing PIQP 0.7.

Its ordering (Eigen's AMD) sums the indices of each row's and column's entries in 32 bits, and reads
out of bounds if that overflows. Only those with over 10 sqrt(n) entries are spared, as dense. So
any that is long enough to overflow, but not to be spared, is lengthened with explicit zeros.
"""

import numpy as np
from scipy import sparse


def safe_to_order(matrix: sparse.sparray) -> sparse.csr_array:
    """The same constraints, equalities and inequalities stacked, with zeros added as needed."""
    entries, size = sparse.coo_array(matrix), sum(matrix.shape)
    dense = int(10 * size**0.5) + 2
    indices = [[entries.row], [entries.col]]
    for axis, other in [(0, 1), (1, 0)]:
        counts = np.bincount(entries.coords[axis])
        for line in np.flatnonzero((counts * size >= 2**31) & (counts < dense)):
            first = entries.coords[other][entries.coords[axis] == line].min()
            indices[axis].append(np.full(dense, line))
            indices[other].append((first + np.arange(dense)) % matrix.shape[other])
    rows, columns = map(np.concatenate, indices)
    values = np.pad(entries.data, (0, len(rows) - entries.nnz))
    return sparse.csr_array((values, (rows, columns)), matrix.shape)
