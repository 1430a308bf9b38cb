import numpy as np
import pytest

from mpc_ops.storage.hourly_csv import hourly_csv
from tests.plants import hours


@pytest.mark.parametrize("count", [1, 2048, 5000])
def test_the_text_is_what_pandas_writes(count):
    random = np.random.default_rng(0)
    odd = [np.nan, 0.0, -0.0, np.inf, -np.inf, 1e12, 999_999_999_999.5, 1e-5, 5e-324, 0.1 + 0.2]
    table = hours(
        random.normal(size=count) * 10.0 ** random.integers(-20, 20, count),
        start="1969-12-01",
        odd=np.resize(odd, count),
        single=random.random(count, np.float32),
        failed=random.integers(0, 2, count, np.int8),
        large=np.full(count, 10**15),
        flag=random.random(count) < 0.5,
    ).rename(columns={"single": "nan, quoted"})
    stamped = table.set_axis(table.index.strftime("%Y-%m-%dT%H:%M:%SZ"))

    assert hourly_csv(table) == stamped.to_csv(float_format="%.12g", lineterminator="\n").encode()
