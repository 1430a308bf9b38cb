"""The algebra of linear expressions against the same arithmetic on numbers."""

import numpy as np
import pytest

from design.lp.expressions import Linear
from design.lp.programme import Programme

WEIGHTS = np.array([2.0, 0.0, -1.0])


@pytest.mark.parametrize(
    "formula",
    [
        lambda size, x, y: size * WEIGHTS + x / 4 - y,
        lambda size, x, y: 3 - (size + WEIGHTS) * 2,
        lambda size, x, y: (x + 1) * WEIGHTS - x * WEIGHTS + y[::-1],
        lambda size, x, y: (0 * y + size - x).sum() + (y * 0 + 2).sum(),
        lambda size, x, y: x[:0].sum() + y * np.array([3.0]),
    ],
)
def test_an_expression_has_the_value_of_its_formula(formula):
    lp, values = Programme(), np.random.default_rng(0).normal(size=7)
    variables = lp.variables("size"), lp.variables("x", 3), lp.variables("y", 3)
    expected = formula(*np.split(values, [1, 4]))
    assert formula(*variables).at(values) == pytest.approx(expected)


def test_a_zero_factor_removes_a_row_and_leaves_the_operand_alone():
    x = Programme().variables("x", 3)
    assert (x * WEIGHTS).is_zero.tolist() == [False, True, False]
    assert (x * WEIGHTS).matrix.nnz == 2
    assert x.at(np.array([1.0, 2.0, 3.0])).tolist() == [1, 2, 3]
    assert Linear.of(WEIGHTS).is_zero.tolist() == [False, True, False]
