"""A plant that is given stays what it was, however it is given, until a key says otherwise."""

import dataclasses
import json
from pathlib import Path

import pandas as pd
import pytest

import mpc_ops
from tests import layouts
from tests.mpc_ops.studies.search.test_search import short_years
from tests.plants import E_EL, E_HB, H2, SIZES, gusty, hours

MWH_PER_T = H2 * E_EL + E_HB
PLANT = {"capacity": SIZES, "annual_ammonia_t": 500_000}
QUICK = {"operation.horizon_hours": 4}
DEAR_GRID = {"grid.price_usd_per_mwh": 110, "grid.limit_mw": 1000}
WIND = gusty(96, seed=3)[["wind"]]


@pytest.fixture(scope="module")
def islanded():
    return mpc_ops.design(weather=WIND)


def numbers(result):
    return result.summary["design"], result.summary["operation"]


def test_a_plant_sized_as_an_island_has_no_power_bill_in_its_design(islanded):
    settings = DEAR_GRID | {"operation.controller": "reserve"}
    connected = mpc_ops.operate(design=islanded, settings=settings)

    assert connected.design.capacity.grid_mw == 1000
    assert connected.design.grid.power_usd == 0
    assert connected.design.lcoa_usd_per_t == pytest.approx(islanded.design.lcoa_usd_per_t)


def test_nor_is_one_invented_for_the_same_capacities_typed(islanded):
    typed = islanded.design.capacity.to_dict() | {"annual_ammonia_t": 1e6}
    design = mpc_ops.operate(design=typed, weather=WIND, settings=DEAR_GRID | QUICK).design
    assert design.lcoa_usd_per_t == pytest.approx(islanded.design.lcoa_usd_per_t, rel=1e-3)


@pytest.mark.parametrize(
    ("electrolyser_t_per_h", "store_t", "own_share"),
    [
        (10, 0, 0.5),  # the wind feeds the loop in the windy half of the day
        (10, 1000, 0.5),  # a store is no use while the electrolyser has nothing to spare
        (20, 1000, 0.5 + 0.5 * H2 * E_EL / MWH_PER_T),  # the calm half buys only the loop's power
        (
            20,
            6 * 10 * H2,
            0.5 + 0.25 * H2 * E_EL / MWH_PER_T,
        ),  # the store lasts six hours of twelve
    ],
)
def test_a_typed_plants_bill_counts_its_electrolyser_and_store(
    electrolyser_t_per_h, store_t, own_share
):
    sizes = {"wind_mw": 1000, "synthesis_t_per_h": 10, "hydrogen_store_t": store_t}
    sizes["electrolyser_mw"] = electrolyser_t_per_h * H2 * E_EL
    weather = hours(([1] * 12 + [0] * 12) * 2)
    result = mpc_ops.operate(design=sizes, weather=weather, settings=DEAR_GRID | QUICK)

    needed_mwh = 10 * 8424 * MWH_PER_T
    assert result.design.grid.power_usd == pytest.approx(110 * (1 - own_share) * needed_mwh, 1e-4)


def test_a_typed_plants_bill_is_not_estimated_on_the_prices_that_it_will_meet(tmp_path):
    def design_bill(operated_usd_per_mwh):
        prices = hours([0] * 48, "2018-12-31", price=[30] * 24 + [operated_usd_per_mwh] * 24)
        prices["price"].to_csv(tmp_path / "p.csv")
        return mpc_ops.operate(
            {"operation": {"training_years": 2018, "years": 2019}},
            design={"synthesis_t_per_h": 10, "electrolyser_mw": 100, "grid_mw": 200},
            weather=hours([0] * 48, "2018-12-31"),
            settings=QUICK | {"grid.price_file": tmp_path / "p.csv"},
        ).design.grid.power_usd

    assert design_bill(30) == design_bill(300) == pytest.approx(30 * 10 * 8424 * MWH_PER_T)


def test_a_connection_that_the_lp_declined_is_not_added(cli):
    WIND.to_csv("a.csv")
    grid = "grid.price_usd_per_mwh=2000", "grid.limit_mw=300", "costs.grid_usd_per_kw=30000"
    first = mpc_ops.run(weather="a.csv", settings=grid, out="run")
    given = mpc_ops.operate(design="run/design.json", weather="a.csv", out="given")
    with_its_keys = mpc_ops.operate("run/scenario.toml", design="run/design.json")

    assert first.design.capacity.grid_mw == 0
    for again in (given, with_its_keys, mpc_ops.run("given/scenario.toml")):
        assert numbers(again) == numbers(first)
    asked = mpc_ops.operate(design=first, settings={"design.capacity.grid_mw": 50})
    assert asked.design.capacity.grid_mw == 50


def test_a_connection_of_zero_is_not_one_left_out():
    def connection(**sizes):
        result = mpc_ops.operate(design=SIZES | sizes, weather=gusty(6), settings=DEAR_GRID)
        return result.design.capacity.grid_mw, "Set design.capacity.grid_mw" in str(result.notes)

    assert (connection(), connection(grid_mw=0)) == ((1000, False), (0, True))


def test_a_results_design_brings_all_that_the_result_does():
    settings = {"costs.preset": "salmon-2050", "finance.tax_rate": 0.2, "plant.min_load": 0.3}
    sized = mpc_ops.design(weather=gusty(48), settings=settings)
    whole, alone = (mpc_ops.operate(design=each) for each in (sized, sized.design))

    assert alone.summary == whole.summary
    assert alone.design == sized.design
    assert alone.scenario.costs.electrolyser_mwh_per_t == 46


def test_a_design_changed_in_python_is_the_plant_that_runs(islanded):
    capacity = islanded.design.capacity.model_copy(update={"hydrogen_store_t": 4321.0})
    result = mpc_ops.operate(design=dataclasses.replace(islanded.design, capacity=capacity))
    assert result.design.capacity.hydrogen_store_t == 4321
    assert "capacities have changed" in " ".join(result.notes)


@pytest.fixture
def era5(tmp_path):
    (tmp_path / "era5.csv").write_text(layouts.era5_csv())
    return tmp_path / "era5.csv"


def test_a_weather_object_carries_its_options(era5, tmp_path):
    low = {"weather.hub_height_m": 60}
    from_object = mpc_ops.design(weather=mpc_ops.weather(era5, settings=low), out=tmp_path / "out")
    saved = json.loads((tmp_path / "out/design.json").read_text())

    assert saved["sized_for"]["weather"]["hub_height_m"] == 60
    assert from_object.design == mpc_ops.design(weather=era5, settings=low).design
    on_files = mpc_ops.operate(design=tmp_path / "out/design.json", weather=era5)
    assert on_files.weather.factors.equals(from_object.weather.factors)
    again = mpc_ops.design(tmp_path / "out/scenario.toml")
    assert again.design_file["sized_for"]["weather"]["hub_height_m"] == 60
    assert again.design.lcoa_usd_per_t == pytest.approx(from_object.design.lcoa_usd_per_t)


def test_a_saved_sweep_converts_weather_from_memory_as_the_first_did(tmp_path, done_here):
    speeds = (12 * WIND).rename(columns={"wind": "wind_speed_80m"})
    (tmp_path / "weather.csv").write_text("mine")
    vary = {"weather.hub_height_m": [60, 140]}
    first = mpc_ops.sweep(weather=speeds, vary=vary, design_only=True, out=tmp_path)
    again = mpc_ops.sweep(tmp_path / "scenario.toml", design_only=True)

    assert first.table["design.lcoa_usd_per_t"].nunique() == 2
    pd.testing.assert_frame_equal(first.table, again.table)
    assert (tmp_path / "weather.csv").read_text() == "mine"


@pytest.mark.parametrize(("made_m", "asked_m"), [(120, 60), (60, 120)])
def test_a_key_that_contradicts_a_weather_object_is_refused(era5, made_m, asked_m):
    weather = mpc_ops.weather(era5, settings={"weather.hub_height_m": made_m})
    with pytest.raises(mpc_ops.InputError, match=f"hub_height_m.*was made with {made_m}"):
        mpc_ops.design(weather=weather, settings={"weather.hub_height_m": asked_m})
    assert mpc_ops.design(weather=weather, settings={"weather.hub_height_m": made_m})


def test_a_time_zone_contradicts_a_weather_object_only_if_its_stamps_had_none():
    zoned = {"weather.timezone": "UTC-6"}
    result = mpc_ops.design(weather=mpc_ops.weather(gusty(6)), settings=zoned)
    assert "weather.timezone has no effect" in " ".join(result.notes)
    with pytest.raises(mpc_ops.InputError, match=r"weather\.timezone: it is 'UTC-6'"):
        mpc_ops.design(weather=mpc_ops.weather(gusty(6).tz_localize(None)), settings=zoned)


def test_a_weather_object_outranks_the_turbines_that_a_plant_was_sized_with(era5):
    sized = mpc_ops.design(weather=era5, settings={"weather.hub_height_m": 60})
    result = mpc_ops.operate(design=sized, weather=mpc_ops.weather(era5), settings=QUICK)
    assert result.design_file["sized_for"]["weather"]["hub_height_m"] == 120
    assert "The Weather object sets weather.hub_height_m" in " ".join(result.notes)


@pytest.mark.parametrize("sized_t", [1_000_000, 1_100_000])
@pytest.mark.parametrize("asked_t", [800_000, 1_000_000])
def test_an_output_key_is_the_same_as_an_edit_to_the_plants_file(sized_t, asked_t):
    settings = {"design.annual_ammonia_t": sized_t, "finance.tax_rate": 0.2}
    sized = mpc_ops.design(weather=gusty(48), settings=settings)
    window = {"delivery.window_hours": 24}
    by_key = mpc_ops.operate(design=sized, settings=window | {"design.annual_ammonia_t": asked_t})
    edited = sized.design_file | {"annual_ammonia_t": asked_t}
    by_edit = mpc_ops.operate(design=edited, weather=sized.weather, settings=window)

    assert numbers(by_key) == numbers(by_edit)
    assert by_key.operation.deliveries.due_t == pytest.approx(asked_t)
    assert by_key.cash_flows.loc["design", "present_usd"].sum() == pytest.approx(0, abs=1)


def test_a_contract_is_scaled_to_a_year_as_production_is():
    """The loop makes 5 t/h of the 6 that are due."""
    plant = {"wind_mw": 100, "electrolyser_mw": 5 * H2 * E_EL, "synthesis_t_per_h": 10}
    result = mpc_ops.operate(
        {"delivery": {"window_hours": 24}},
        design=plant | {"annual_ammonia_t": 6 * 8424},
        weather=hours([1] * 48),
    )
    kept, made_t = result.operation.deliveries, result.operation.annual_ammonia_t

    assert (kept.due_t, kept.undelivered_t, made_t) == pytest.approx((50_544, 8424, 42_120), 1e-4)
    assert result.hourly["due_t"].sum() == pytest.approx(6 * 48)


NINE = SIZES | {"solar_mw": 0.0, "solar_tracking_mw": 0.0}


def test_every_capacity_can_be_changed_at_once(islanded):
    by_settings = {f"design.capacity.{unit}": size for unit, size in NINE.items()}
    for result in [
        mpc_ops.operate(design=islanded, settings=QUICK | by_settings),
        mpc_ops.operate({"design": {"capacity": NINE}}, design=islanded, settings=QUICK),
        mpc_ops.operate(design=islanded, settings={"design.capacity": mpc_ops.Capacity(**NINE)}),
    ]:
        assert result.design.capacity.to_dict() == NINE


@pytest.mark.parametrize("has_record", [True, False], ids=["today", "version 0.1.0"])
def test_a_plant_that_is_given_replaces_one_saved_in_the_scenario(islanded, tmp_path, has_record):
    mpc_ops.operate(design=PLANT, weather=WIND, settings=QUICK, out=tmp_path)
    saved = tmp_path / "scenario.toml"
    if not has_record:
        saved.write_text(saved.read_text().partition("[built")[0])
    result = mpc_ops.operate(saved, design=islanded)

    assert result.design == islanded.design
    assert "takes the place of the scenario's design.capacity" in " ".join(result.notes)


def test_a_saved_scenario_can_be_edited(islanded, tmp_path):
    mpc_ops.operate(design=islanded, settings=QUICK, out=tmp_path)
    keys = mpc_ops.load_scenario(tmp_path / "scenario.toml").to_dict()
    del keys["design"]["capacity"]["hydrogen_store_t"]
    assert islanded.design.capacity.hydrogen_store_t > 0
    assert mpc_ops.run(keys).design.capacity.hydrogen_store_t == 0

    del keys["design"]["capacity"]
    resized = mpc_ops.design(keys)
    assert resized.design_hourly is not None
    assert "[built] has no effect without design.capacity" in " ".join(resized.notes)


@pytest.mark.parametrize(
    ("table", "key", "value"),
    [("finance.lifetimes", "battery", 10), ("costs.per_year", "fuel_cell_mw", 90_000)],
)
def test_one_units_figure_leaves_those_of_the_other_units(table, key, value):
    own = {"finance.lifetimes.electrolyser": 12, "costs.per_year.wind_mw": 80_000}
    sized = mpc_ops.design(weather=WIND, settings=own)
    more = {f"{table}.{key}": value}
    typed = sized.design.capacity.to_dict() | {"annual_ammonia_t": 1e6}

    assert (
        mpc_ops.operate(design=sized, settings=QUICK | more).design
        == mpc_ops.operate(design=typed, weather=WIND, settings=QUICK | own | more).design
    )


def test_a_scenario_object_overrides_only_what_it_sets():
    own = {"preset": "salmon-2050", "synthesis_om_share": 0.05}
    sized = mpc_ops.design({"costs": own}, weather=gusty(12))
    scenario = mpc_ops.load_scenario({"costs": {"water_usd_per_t": 5, "synthesis_om_share": 0.02}})
    costs = mpc_ops.operate(scenario, design=sized).scenario.costs
    assert costs.overrides() == {"preset": "salmon-2050", "water_usd_per_t": 5}


def test_a_battery_whose_power_is_free_gets_a_note():
    def notes(battery_mw):
        plant, costs = SIZES | {"battery_mw": battery_mw}, {"preset": "rosa-2025"}
        return " ".join(mpc_ops.operate({"costs": costs}, design=plant, weather=gusty(3)).notes)

    assert "battery's power is free" in notes(SIZES["battery_mwh"])
    assert "battery's power is free" not in notes(SIZES["battery_mwh"] / 4)


def test_a_robust_plant_remembers_its_training_years(cli, done_here):
    weather = short_years(9, 12, 9)
    found = mpc_ops.robust(weather=weather, settings=QUICK | {"design.min_load": 1.0}, out="r")
    assert (found.search.training_years, found.operation.in_sample) == ("2011-2012", False)

    def is_in_sample(command, design, year):
        years = {"operation.years": year, "operation.training_years": 2011 + 2013 - year}
        one_hour = {"operation.horizon_hours": 1, "operation.controller": "reserve"}
        result = command(design=design, weather=weather, settings=years | one_hour)
        assert ("in sample" in " ".join(result.notes)) == result.operation.in_sample
        return result.operation.in_sample

    assert is_in_sample(mpc_ops.tune, "r/design.json", 2011)
    assert not is_in_sample(mpc_ops.tune, "r/design.json", 2013)
    early = json.loads(Path("r/summary.json").read_text())
    early["sized_for"].pop("history", None)  # as version 0.1.0 saved it
    for design in (found, found.design, early):
        assert is_in_sample(mpc_ops.operate, design, 2011)
    years = {"operation.years": 2011, "operation.training_years": 2013}
    assert mpc_ops.run("r/scenario.toml", weather=weather, settings=years).operation.in_sample


def test_tune_claims_nothing_of_years_that_a_typed_plant_may_have_seen(done_here, tmp_path):
    settings = {"operation.horizon_hours": 1}
    plant = {"wind_mw": 2000, "electrolyser_mw": 900, "synthesis_t_per_h": 85}
    tuned = mpc_ops.tune(design=plant, weather=short_years(0, 0), settings=settings, out=tmp_path)

    assert "does not say which years it was sized on" in " ".join(tuned.notes)
    assert "neither plant nor controller" not in (tmp_path / "report.html").read_text()


def test_a_sweep_keeps_each_runs_notes(done_here):
    settings = QUICK | {"operation.controller": "reserve", "design.capacity.hydrogen_store_t": 1}
    alone = mpc_ops.operate(design=PLANT, weather=WIND, settings=settings)
    vary = {"operation.reserve_margin": [1.25, 0]}
    swept = mpc_ops.sweep(design=PLANT, weather=WIND, settings=settings, vary=vary)

    (peak,) = (note for note in alone.notes if "The reserve peaks" in note)
    assert f"With operation.reserve_margin = 1.25: {peak}" in swept.notes
    assert swept.cases[0]["notes"] == list(alone.notes)


def test_a_saved_sweep_overrides_its_plant_as_the_first_did(tmp_path, done_here):
    life = {"price_usd_per_mwh": [30, 60]}
    own = {"costs": {"wind_usd_per_kw": 900}, "life": life, "grid": {"limit_mw": 200}}
    sized = mpc_ops.design(own, weather=gusty(24))
    vary = {"costs.preset": ["salmon-2022", "salmon-2050"], "grid.price_usd_per_mwh": [45]}
    first = mpc_ops.sweep(design=sized, vary=vary, settings=QUICK, out=tmp_path)
    again = mpc_ops.sweep(tmp_path / "scenario.toml")
    pd.testing.assert_frame_equal(first.table, again.table)
