import numpy as np
from scipy import sparse

from design.lp.ordering import safe_to_order


def test_a_row_or_column_that_could_overflow_is_made_dense_and_means_the_same():
    """At a size of a million, over 10,000 entries are dense, and 2,148 can overflow 32 bits."""
    matrix = sparse.lil_array((500_000, 500_000))
    matrix[0, -8760:] = matrix[-3000:, 1] = matrix[2, -2000:] = 1.0
    padded = safe_to_order(matrix)

    assert (padded != sparse.csr_array(matrix)).nnz == 0
    assert np.diff(padded.indptr)[0] > 10_000
    assert np.diff(sparse.csc_matrix(padded[:]).indptr)[1] > 10_000
    assert np.diff(padded.indptr)[2] < 2148
