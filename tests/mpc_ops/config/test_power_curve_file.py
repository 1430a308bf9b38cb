from pathlib import Path

import pytest

from mpc_ops import InputError, load_scenario
from mpc_ops.config.sweep_axes import as_table, parse_axes

PAIRS = [[3, 0], [12, 900], [25, 900]]


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    (tmp_path / "site").mkdir()
    (tmp_path / "site/a.csv").write_text("speed,power\n3,-2\n12,900\n25,900\n")
    (tmp_path / "site/b.csv").write_text("speed,power\n3,0\n25,1\n")
    (tmp_path / "site/scenario.toml").write_text('[weather]\npower_curve = "a.csv"\n')
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("scenario", "settings"),
    [
        ("site/scenario.toml", None),
        (None, ["weather.power_curve=site/a.csv"]),
        (None, {"weather.power_curve": Path("site/a.csv")}),
    ],
)
def test_a_scenario_holds_the_pairs_and_not_the_path(scenario, settings):
    assert load_scenario(scenario, settings) == load_scenario({"weather": {"power_curve": PAIRS}})


def test_a_sweep_is_labelled_by_file_and_saved_as_pairs():
    (axis,) = parse_axes(["weather.power_curve=site/a.csv,site/b.csv"], Path(), []).values()
    assert list(axis.choices) == ["a.csv", "b.csv"]
    assert as_table([axis]) == {"weather.power_curve": [PAIRS, [[3, 0], [25, 1]]]}


def test_a_missing_file_is_reported_with_the_other_mistakes():
    with pytest.raises(InputError) as refusal:
        load_scenario(None, ["weather.power_curve=a.csv", "weather.wake_loss=7"])
    assert "weather.power_curve: a.csv: there is no such file" in str(refusal.value)
    assert "weather.wake_loss" in str(refusal.value)
