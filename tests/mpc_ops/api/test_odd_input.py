"""Scenarios, designs, sweeps and towns that once ended in a traceback, a hang or a misreading."""

import functools
import itertools
from pathlib import Path

import pytest

import mpc_ops
from mpc_ops import InputError
from mpc_ops.built.reading import read_plant
from mpc_ops.config.load import parse_value
from mpc_ops.config.sweep_axes import parse_axes
from tests.plants import hours

DEEP = functools.reduce(lambda inner, _: [inner], range(2000), [])
TOWNS = "name,latitude,longitude,irradiance_kw_m2,ammonia_t_per_year\n"


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("a = " + "[" * 100_000, "nested over 20 deep"),
        ("a." * 100_000 + "a = 1", "nested over 20 deep"),
        ('{"a":' * 400 + "1" + "}" * 400, "nested over 20 deep"),
        ("[operation]\nhorizon_hours = " + "9" * 400, "horizon_hours': the number is too large"),
        ('{"grid": {"price_file": "\\ud800"}}', "a character that text may not"),
        ('{"forecast": {"file": "\\u0000"}}', "a character that text may not"),
        ("".join(f"k{n} = 1\n" for n in range(60)), "10 more mistakes"),
        ("".join(f"k{n} = 1\n" for n in range(20_001)), "20,001 keys"),
    ],
    ids=range(8),
)
def test_a_scenario_file_is_refused_with_its_cause(tmp_path, text, says):
    (tmp_path / "a").write_text(text)
    with pytest.raises(InputError, match=says):
        mpc_ops.load_scenario(tmp_path / "a")


@pytest.mark.parametrize(
    ("scenario", "settings", "says"),
    [
        ({"life": {"period_years": DEEP}}, None, "nested over 20 deep"),
        (None, {"life.period_years": DEEP}, "nested over 20 deep"),
        (None, ["a." * 2000 + "a=1"], "nested over 20 deep"),
        (None, ["weather.timezone=" + "9" * 400], "too large"),
        ("a\0b", None, "it is no path"),
    ],
)
def test_so_are_dicts_and_settings(scenario, settings, says):
    with pytest.raises(InputError, match=says):
        mpc_ops.load_scenario(scenario, settings)


@pytest.mark.parametrize("text", ["2019#north.csv", "12\nother = 1", "1, b = 2"])
def test_no_part_of_a_value_is_passed_over(text):
    assert parse_value(text) == text


@pytest.mark.parametrize(
    ("keys", "says"),
    [
        ({"years": {2019: {"annual_ammonia_t": 1, "months_t": [1]}}}, "not twelve numbers"),
        ({"grid": {"power_usd": 1e308}}, "power_usd': the number is too large"),
        (
            {"periods": [{"first_year": 2, "last_year": 9, "annual_ammonia_t": 1, "grid": None}]},
            "do not run on from year 1",
        ),
    ],
)
def test_a_design_whose_record_is_broken_is_refused(keys, says):
    with pytest.raises(InputError, match=says):
        read_plant({"capacity": {"synthesis_t_per_h": 1}, **keys}, [])


def test_a_period_of_any_length_is_not_counted_out():
    period = {"first_year": 1, "last_year": 10**18, "annual_ammonia_t": 1, "grid": None}
    plant = {"capacity": {"synthesis_t_per_h": 1}, "periods": [period]}
    result = mpc_ops.operate({"finance": {"tax_rate": 0.2}}, design=plant, weather=hours([0.5] * 2))
    assert [each.last_year for each in result.design.periods] == [30]


@pytest.mark.parametrize(
    ("vary", "says"),
    [
        ({"forecast.seed": itertools.count()}, "limit of 10,000 cases"),
        ({"forecast.seed": range(10**30)}, "limit of 10,000 cases"),
        ({"forecast.seed": DEEP}, "nested over 20 deep"),
        ([f"plant.k{n}=1" for n in range(101)], "over 100 keys"),
    ],
)
def test_a_sweep_without_bounds_is_refused(vary, says):
    problems = []
    assert not parse_axes(vary, Path(), problems)
    assert says in problems[0]


def test_ragged_lists_of_files_are_left_for_the_scenario_to_refuse():
    axes = parse_axes({"weather.files": ["a", [["b"], "c"]]}, Path(), [])
    assert list(axes["weather.files"].choices) == ["a", "b, c"]


@pytest.mark.parametrize(
    ("rows", "says"),
    [("A,1,1,0.2,12 5\n", "'12 5' is not a number"), ("\n" * 1_100_000, "1,100,001 lines")],
    ids=["two numbers", "lines"],
)
def test_towns_are_refused_with_the_cause(tmp_path, rows, says):
    (tmp_path / "a").write_text(TOWNS + rows)
    with pytest.raises(InputError, match=says):
        mpc_ops.locate(tmp_path / "a")
