import re
import tomllib

import pytest

import mpc_ops
from mpc_ops import InputError, load_scenario
from mpc_ops.config.write import template_toml
from tests.plants import gusty


def problems(*arguments, **options):
    with pytest.raises(InputError) as refusal:
        mpc_ops.run(*arguments, **options)
    return refusal.value.problems


@pytest.mark.parametrize(
    ("setting", "says"),
    [
        ("operation.horizn_hours=12", "Did you mean operation.horizon_hours?"),
        ("operation.horizon=12", "Did you mean operation.horizon_hours?"),
        ("horizon_hours=12", "Did you mean operation.horizon_hours?"),
        ("plant.discount_rate=0.1", "Did you mean finance.discount_rate?"),
        ("Plant.min_load=0.1", "Did you mean plant?"),
        ("design.max_capacity.wind=1", "Did you mean design.max_capacity.wind_mw?"),
        ("finance.discount_rate=7", "write 0.07 for 7 %"),
        ("finance.discount_rate=7%", "is in per cent"),
        ("plant.min_load=20", "write 0.2 for 20 %"),
        ("design.min_load=40", "write 0.4 for 40 %"),
        ("plant.ramp_up_per_hour=5", "write 0.05 for 5 %"),
        ("costs.wind_om_share=2", "write 0.02 for 2 %"),
        ("costs.battery_efficiency=95", "write 0.95 for 95 %"),
        ("weather.wake_loss=7", "write 0.07 for 7 %"),
        ("costs.wind_usd_per_kw=1400000", "check its unit"),
        ("plant.min_load=nan", "not a finite number"),
        ("costs.wind_usd_per_kw=inf", "not a finite number"),
        ("design.max_capacity.wind_mw=nan", "not a finite number"),
        ("plant.min_load=true", "not a switch"),
        ("plant.min_load=0,2", "is not a number"),
        ("operation.horizon_hours=100000", "past the limit of 720"),
        ("operation.horizon_hours=0", "at least 1"),
        ("operation.horizon_hours=1.5", "not a whole number"),
        ("operation.solver=gurobi", "Choose 'compiled', 'piqp' or 'ipopt'"),
        ("operation.years=2021-2010", "runs backwards"),
        ("design.years=19", "is not a year"),
        ("design.years=2019.5", "is not a year"),
        ("weather.timezone=Berlin", "'Europe/Berlin'"),
        ("weather.latitude=35", "Set both"),
        ("weather.power_curve=[[5,1],[3,0]]", "speeds rising"),
        ("plant=3", "is not a table"),
        ("format=2", "Upgrade mpc-ops"),
        ("operation.horizon_hours", "not KEY=VALUE"),
    ],
)
def test_a_mistake_is_named_once_with_its_remedy(setting, says):
    with pytest.raises(InputError, match=re.escape(says)) as refusal:
        load_scenario(settings=[setting])
    assert len(refusal.value.problems) == 1


def test_every_mistake_is_listed_at_once(tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text(
        "[operation]\nhorizn_hours = 12\nyears = 2031\n[finance]\ndiscount_rate = 7\n"
        "[design]\nyears = 2019\n"
    )
    found = problems(path, weather=gusty(48), out=path)

    starts = sorted(problem.split(":")[0] for problem in found)
    assert starts == [
        "--out",
        "design.years",
        "finance.discount_rate",
        "operation.horizn_hours",
        "operation.years",
    ]


def test_a_missing_file_is_listed_beside_a_bad_weather_key():
    found = problems(weather="absent.nc", settings={"weather.latitude": 95, "weather.longitude": 0})
    assert len(found) == 2
    assert "no such file" in found[1]


@pytest.mark.parametrize(
    ("line", "says"),
    [
        ("years = 2010-2021", "in quotes"),
        ("discount_rate = 7 %", "write 0.07"),
        ("discount_rate = 0,07", "decimal point"),
        ('files = ["C:\\data\\site.nc"]', "single quotes"),
        ("solver = \u201cpiqp\u201d", "straight quotes"),
        ("enforce_ramps = True", "lower case"),
        ("time,wind", "weather goes after --weather"),
    ],
)
def test_broken_toml_gets_a_remedy(tmp_path, line, says):
    (tmp_path / "mine.toml").write_text(f"[operation]\n{line}\n", encoding="utf-8")
    assert says in problems(tmp_path / "mine.toml")[0]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_a_scenario_opens_however_it_was_saved(tmp_path, encoding, newline):
    path = tmp_path / "mine.toml"
    path.write_text("# 20 °C\n[plant]\nmin_load = 0.3\n", encoding=encoding, newline=newline)
    assert load_scenario(path).plant.min_load == 0.3


@pytest.mark.parametrize(
    ("written", "years"),
    [
        ("2019", (2019,)),
        ("2010-2012", (2010, 2011, 2012)),
        ('[2015, "2010-2011"]', (2010, 2011, 2015)),
        ("2010,2012", (2010, 2012)),
    ],
)
def test_years(written, years):
    assert load_scenario(settings=[f"operation.years={written}"]).operation.years == years


def test_paths_are_relative_to_the_file_and_may_be_patterns(tmp_path):
    for name in ("b.nc", "a.nc"):
        (tmp_path / name).touch()
    (tmp_path / "mine.toml").write_text('[weather]\nfiles = ["*.nc", "a.nc"]')
    files = load_scenario(tmp_path / "mine.toml").weather.files
    assert files == (tmp_path / "a.nc", tmp_path / "b.nc")


def test_a_scenario_object_can_change_its_preset():
    future = load_scenario({"costs": {"preset": "salmon-2050", "water_usd_per_t": 5}})
    costs = load_scenario(future, {"costs.preset": "salmon-2022"}).costs
    assert (costs.wind_usd_per_kw, costs.water_usd_per_t) == (1435.45, 5)


@pytest.mark.parametrize(("operating", "sized"), [(0.2, 0.4), (0.6, 0.8), (0.9, 1)])
def test_the_design_is_oversized_by_default(operating, sized):
    result = mpc_ops.design(weather=gusty(24), settings={"plant.min_load": operating})
    assert result.scenario.design.min_load == sized


def test_the_template_sets_nothing_and_each_of_its_keys_works():
    assert load_scenario(tomllib.loads(template_toml())) == mpc_ops.Scenario()

    everything = tomllib.loads(re.sub(r"(?m)^# (\w+ = )", r"\1", template_toml()))
    excluded = ["weather.example", "weather.roughness_m", "costs.electrolyser_mwh_per_t"]
    for key in [*excluded, "finance.discount_rate", "grid.price_file"]:
        table, _, name = key.partition(".")
        del everything[table][name]
    scenario = load_scenario(everything)
    for name, table in everything.items():
        assert (
            name == "sweep" or len(type(getattr(scenario, name)).model_fields.keys() - table) <= 2
        )


def test_a_mistaken_key_hides_no_other_mistake_and_adds_none():
    with pytest.raises(mpc_ops.InputError) as error:
        load_scenario(
            {
                "weather": {"hub_height_m": 9000, "latitude": 50},
                "grid": {"supply": "hybrid", "price_usd_per_mwh": "cheap"},
            }
        )
    keys = [problem.partition(":")[0] for problem in error.value.problems]
    assert sorted(keys) == ["grid.price_usd_per_mwh", "weather", "weather.hub_height_m"]
