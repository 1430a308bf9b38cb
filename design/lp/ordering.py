"""A workaround for an integer overflow that crashes PIQP 0.7 on large LPs.

PIQP's fill-reducing ordering (Eigen's AMD) sums the indices of the entries of each row and column
in 32 bits, and reads out of bounds if the sum overflows. It skips rows and columns with over 10
sqrt(n) entries, which it treats as dense. A row or column that is long enough to overflow but too
short to count as dense is therefore padded with explicit zeros.
"""

import numpy as np
from scipy import sparse


def safe_to_order(matrix: sparse.sparray) -> sparse.csr_array:
    """Return the stacked constraint matrix, padded with explicit zeros where it could overflow."""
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
