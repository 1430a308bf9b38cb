import numpy as np
import pandas as pd
import pytest

import mpc_ops
from mpc_ops.operation.control.reserve_needs import learn_needs
from tests.plants import E_EL, E_FC, E_HB, H2, gusty, hours, operate, plant

# With no wind, minimum load takes 3 t of hydrogen an hour, and 10.6 MW from the fuel cell.
CALM_T_PER_H = 17 * H2 + 17 * E_HB / E_FC
RESERVE = {"controller": "reserve", "perfect_foresight": False}


def year_with_lulls(*lulls, start="2018"):
    weather = hours([0.9] * 8760, start)
    for first, length in lulls:
        weather.iloc[first : first + length] = 0.0
    return weather


def test_the_need_is_the_seasons_worst_lull():
    needs = learn_needs(plant(), year_with_lulls((100 * 24, 30), (120 * 24, 10), (300 * 24, 5)))
    at_midnight = needs.hydrogen_t[:, 0] / CALM_T_PER_H

    assert at_midnight[[54, 55, 145, 160, 200, 300]] == pytest.approx([0, 30, 30, 10, 0, 5])
    assert needs.hydrogen_t[100, 12] == pytest.approx(18 * CALM_T_PER_H)
    assert not needs.back_up["battery_mwh"].any()


def test_with_no_fuel_cell_the_battery_has_a_reserve_too():
    needs = learn_needs(plant(fuel_cell_mw=0), year_with_lulls((2400, 4)))
    assert needs.back_up["battery_mwh"].max() == pytest.approx(4 * 17 * E_HB)


def test_the_need_equals_a_backward_pass_written_out():
    weather = gusty(3000, seed=2)
    need, most = 0.0, 0.0
    for power in np.tile(2000 * weather["wind"], 2)[::-1]:
        spare = power - 17 * E_HB
        need = max(need + 17 * H2 - min(spare, 1200) / (E_EL if spare > 0 else E_FC), 0)
        most = max(most, need)
    assert learn_needs(plant(), weather).hydrogen_t.max() == pytest.approx(most)


@pytest.fixture(scope="module")
def lull_again():
    """A windy year with a lull of 40 hours in January. In the next year, it ends a poor spell."""
    after = hours([0.9] * 24 + [0.25] * 150 + [0] * 40 + [0.9] * 60 + [0.2, 0.9] * 3, "2019")
    return pd.concat([year_with_lulls((240, 40)), after])


def test_it_keeps_its_reserve_and_spends_the_rest(lull_again):
    def run(**settings):
        settings |= {"years": 2019, "perfect_foresight": False, "horizon_hours": 12}
        return operate(lull_again, settings, hydrogen_store_t=400)

    reserve, reckless, cautious = run(controller="reserve"), run(storage_weight=0.1), run()
    poor_spell = reserve.hourly.iloc[130:160]

    assert [each.operation.trips for each in (reserve, reckless, cautious)] == [0, 1, 0]
    assert poor_spell["hydrogen_t"].between(30 * CALM_T_PER_H, 60 * CALM_T_PER_H).all()
    assert reserve.hourly["ammonia_t"][:174].sum() > cautious.hourly["ammonia_t"][:174].sum()
    assert reserve.scenario.operation.training_years == (2018,)
    assert not reserve.operation.in_sample


def test_it_does_not_spend_its_reserve_on_wind_that_is_only_forecast(lull_again):
    settings = RESERVE | {"years": 2019, "forecast.kind": "climatology"}
    result = operate(lull_again, settings, hydrogen_store_t=400, fuel_cell_mw=60)
    before_the_lull = result.hourly.iloc[:174]

    assert result.operation.trips == 0
    assert before_the_lull["reserve_hydrogen_t"].min() == pytest.approx(1.25 * 40 * CALM_T_PER_H)
    assert before_the_lull["hydrogen_t"].min() > 40 * CALM_T_PER_H  # it dips only into the margin


@pytest.mark.parametrize("kind", ["perfect", "error"])
def test_both_solvers_agree(kind):
    settings = RESERVE | {"forecast.kind": kind, "horizon_hours": 8}
    weather = gusty(200, seed=3)
    fast, slow = (
        operate(weather, settings | {"solver": solver}, fuel_cell_mw=5).hourly
        for solver in ("piqp", "ipopt")
    )
    assert fast["reserve_hydrogen_t"].any()
    assert fast["ammonia_t"].sum() == pytest.approx(slow["ammonia_t"].sum(), rel=1e-3)
    assert fast["failed"].equals(slow["failed"])


def test_the_years_operated_teach_it_nothing(lull_again):
    calm = lull_again.copy()
    calm.loc["2019"] = 0.0
    one, other = (operate(w, RESERVE | {"years": 2019}).hourly for w in (lull_again, calm))
    assert one["reserve_hydrogen_t"].equals(other["reserve_hydrogen_t"])


def test_learning_on_the_years_operated_is_called_in_sample(tmp_path, lull_again):
    for result, in_sample in [
        (operate(gusty(99), RESERVE), True),
        (operate(gusty(99), {"forecast.kind": "error"}), True),
        (operate(gusty(99)), False),
        (operate(lull_again, RESERVE | {"years": 2019}), False),
    ]:
        mpc_ops.save(result, tmp_path)
        assert result.summary["operation"]["in_sample"] is in_sample
        for name in ("summary.json", "report.html"):
            assert ("in sample" in (tmp_path / name).read_text()) is in_sample


@pytest.mark.parametrize(("floor", "trips"), [(0.25, 1), (0.75, 0)])
def test_a_floor_keeps_a_share_of_the_largest_reserve_out_of_season(floor, trips):
    spring, autumn = year_with_lulls((2400, 40)), year_with_lulls((6500, 34), start="2019")
    weather = pd.concat([spring, autumn]).clip(upper=0.25)  # so that no surplus fills the store
    settings = RESERVE | {"years": 2019, "horizon_hours": 24, "reserve_floor_share": floor}
    result = operate(weather, settings, hydrogen_store_t=600)
    reserve_t, largest_t = result.hourly["reserve_hydrogen_t"], 1.25 * 40 * CALM_T_PER_H

    assert [reserve_t.min(), reserve_t.max()] == pytest.approx([floor * largest_t, largest_t])
    assert result.operation.trips == trips
    assert "no effect" not in " ".join(result.notes)


@pytest.mark.parametrize(
    ("keys", "store_t", "idle"),
    [
        ({"reserve_caution": 1, "reserve_floor_share": 0.4}, 600, ["reserve_floor_share"]),
        ({"reserve_caution": 1, "reserve_floor_share": 0.75}, 600, []),
        ({"reserve_caution": 1, "reserve_floor_share": 1}, 600, ["reserve_caution"]),
        ({"reserve_margin": 0, "reserve_floor_share": 0.75}, 600, ["reserve_floor_share"]),
        ({"reserve_margin": 0, "reserve_caution": 1}, 600, ["reserve_caution"]),
        # A horizon of 12 hours alone keeps a quarter of the largest reserve, which is 43 t.
        ({"horizon_hours": 12, "reserve_floor_share": 0.75}, 40, ["reserve_floor_share"]),
        ({"horizon_hours": 12, "reserve_floor_share": 0.75}, 50, []),
    ],
)
def test_a_guard_that_leaves_the_reserve_as_it_was_gets_a_note(keys, store_t, idle):
    settings = RESERVE | {"horizon_hours": 24} | keys
    notes = operate(year_with_lulls((2400, 40)), settings, hydrogen_store_t=store_t).notes
    noted = [note.split()[0] for note in notes if "no effect" in note]
    assert noted == [f"operation.{key}" for key in idle]


@pytest.mark.parametrize(("floor", "season"), [(0.25, "that"), (0.75, "every")])
def test_the_note_on_a_small_store_says_when_it_is_kept_full(floor, season):
    settings = RESERVE | {"horizon_hours": 24, "reserve_floor_share": floor}
    notes = operate(year_with_lulls((2400, 40)), settings, hydrogen_store_t=100).notes
    assert f"in {season} season the store is kept full" in " ".join(notes)


def test_a_key_that_does_not_apply_gets_a_note():
    notes = operate(gusty(9), RESERVE | {"storage_weight": 1, "forecast.error_scale": 2}).notes
    assert [note.split()[0] for note in notes if "no effect" in note] == [
        "operation.storage_weight",
        "forecast.error_scale",
    ]
