"""Each metric has one definition, by which several runs pool into one."""

from dataclasses import fields

import pytest

from mpc_ops.metrics.run_metrics import METRICS, RunMetrics, pooled
from tests.plants import gusty, operate


def test_every_metric_has_a_label_and_a_formula():
    assert list(METRICS) == [field.name for field in fields(RunMetrics)]
    assert all(each.label and each.meaning and each.formula for each in METRICS.values())


def test_the_years_of_a_run_pool_into_that_run():
    """Two days lie in one year and three in the next, with trips, a grid and a contract."""
    keys = {"grid.price_usd_per_mwh": 30, "delivery.window_hours": 12, "horizon_hours": 4}
    weather = gusty(120, start="2018-12-30")
    weather.iloc[[*range(10, 20), *range(70, 80)]] = 0.0
    result = operate(weather, keys | {"plant.restart_hours": 2}, hydrogen_store_t=5, grid_mw=5)
    run = result.operation
    both = pooled(list(run.years.values()), result.design.capacity, result.scenario)

    assert [year.hours for year in run.years.values()] == [48, 72]
    assert min(year.trips for year in run.years.values()) > 0
    for key in METRICS.keys() - {"grid", "deliveries", "curtailed_fraction"}:
        assert getattr(both, key) == pytest.approx(getattr(run, key)), key
    assert vars(both.grid) == pytest.approx(vars(run.grid))
    assert vars(both.deliveries) == pytest.approx(vars(run.deliveries))
