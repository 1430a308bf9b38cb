import base64
import io
import json
import math
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import mpc_ops
from mpc_ops.studies.siting.example import made_up_towns
from tests.plants import gusty

HEADER = "name,latitude,longitude,irradiance_kw_m2,ammonia_t_per_year"
THREE = f"""{HEADER}
São José,-12.5,-55.7,0.21,12289
25 de Mayo,-13.125,-56.25,0.205,1129
Vera,-12.25,-55.125,0.215,20500
"""
MEDIUM = {"max_plant_t_per_day": 500, "max_plants_per_town": 1}
OUTPUT_YEARS = sum(1.15**-year for year in range(25))
DEGREE_KM = 2 * math.pi * 6371.0088 / 360


def frame(text=THREE):
    return pd.read_csv(io.StringIO(text))


def one_town(t_per_day, **more):
    row = {"name": "Sorriso", "latitude": -12.5, "longitude": -55.7, "irradiance_kw_m2": 0.21}
    return pd.DataFrame([row | {"ammonia_t_per_year": t_per_day * 365.25} | more])


def pair(**more):
    """Only A can build, and B is a degree north of it."""
    towns = {"name": ["A", "B"], "latitude": [0, 1], "longitude": 30, "max_plants": [1, 0]}
    towns |= {"lcoa_usd_per_t": [500, None], "ammonia_t_per_year": [0, 10_000]}
    return pd.DataFrame(towns | more)


def refusal(towns, **arguments):
    with pytest.raises(mpc_ops.InputError) as caught:
        mpc_ops.locate(towns, **arguments)
    return str(caught.value)


@pytest.fixture
def saved(tmp_path):
    def save(content, name="towns.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


@pytest.mark.parametrize(
    ("settings", "sizes", "capex", "opex"),
    [(MEDIUM, [500], 629.61, 155.07), ({}, [100] * 3, 414.02, 102.13)],
)
def test_sorriso_matches_tables_4_2_and_4_3(settings, sizes, capex, opex):
    siting = mpc_ops.locate(one_town(sum(sizes)), settings=settings)
    assert list(siting.plants["capacity_t_per_day"]) == sizes
    for table in (siting.plants, siting.costs):
        assert table["capex_usd"].sum() == pytest.approx(capex * 1e6, rel=5e-4)
        assert table["present_opex_usd"].sum() == pytest.approx(opex * 1e6, rel=5e-4)
    lcoa = (capex + opex) * 1e6 / (sum(sizes) * 365.25 * 7.434)
    assert siting.lcoa_usd_per_t == pytest.approx(lcoa, rel=5e-4)


def test_the_tables_of_a_plan_agree_with_each_other_and_with_the_demand():
    towns = made_up_towns(25, seed=1)
    early = towns.assign(year=2030, ammonia_t_per_year=towns["ammonia_t_per_year"] * 0.6)
    siting = mpc_ops.locate(
        pd.concat([early, towns.assign(year=2032)]), settings=["sell_oxygen=true"]
    )
    assert 0 <= siting.gap <= 0.01
    assert siting.lower_bound_usd_per_t == pytest.approx(siting.lcoa_usd_per_t * (1 - siting.gap))
    assert siting.costs["usd_per_t"].sum() == pytest.approx(siting.lcoa_usd_per_t)
    wanted = towns.set_index("name")["ammonia_t_per_year"]
    capacity = siting.plants.groupby("town")["capacity_t_per_day"].sum() * 365.25
    flows, haulage_usd = siting.flows, 0
    for year in range(2030, 2055):
        now = flows[(flows["first_year"] <= year) & (year <= flows["last_year"])]
        haulage_usd += 0.1 * (now["t_per_year"] @ now["distance_km"]) / 1.15 ** (year - 2030)
        now = now[now["product"] == "ammonia"]
        got = now.groupby("to")["t_per_year"].sum()[wanted.index]
        assert list(got) == pytest.approx(list(wanted * {2030: 0.6, 2031: 0.8}.get(year, 1)))
        assert (capacity - now.groupby("from")["t_per_year"].sum()).min() > -1e-3
    assert siting.costs.at["haulage", "present_usd"] == pytest.approx(haulage_usd)
    assert siting.plants["present_haulage_usd"].sum() == pytest.approx(haulage_usd)
    assert "Demand in 2031 is on a straight line" in siting.notes[0]
    assert "stays at that of 2032 until the plants' life ends in 2054" in siting.notes[1]


def test_demand_after_the_life_is_left_out_with_a_note():
    towns = pd.concat([one_town(50, year=2026), one_town(90, year=2030)])
    siting = mpc_ops.locate(towns, settings={"lifetime_years": 3})
    assert list(siting.plants["capacity_t_per_day"]) == [70]
    assert "lifetime_years=5" in siting.notes[-1]


def test_haulage_is_by_great_circle_or_by_road(saved):
    assert mpc_ops.locate(pair()).lcoa_usd_per_t == pytest.approx(500 + 0.14 * DEGREE_KM)
    roads = [
        saved("From;To;Distance (km)\nb;A;1.250,0\n", "back.csv"),
        saved("from,to,km\nB,A,400\nA,B,1250\n", "both.csv"),
        saved(",A,B\nA,0,1250\nB,400,0\n", "square.csv"),
        pd.DataFrame([[0, 1250], [400, 0]], index=["A", "B"], columns=["A", "B"]),
    ]
    for road in roads:
        assert mpc_ops.locate(pair(), distances=road).lcoa_usd_per_t == pytest.approx(625)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("Vera,Sao Jose,90", "'Sao Jose': no town has this name. It may be São José"),
        ("Vera,São José,-90", "Vera to São José (line 2): its distance_km of -90"),
        ("Vera,São José,90\nVera,São José,95", "(line 3): an earlier row gives another"),
        ("Vera,São José,90000", "metres"),
        ('Vera,São José,"1,250"', "could be 1250 or 1.250"),
    ],
)
def test_a_bad_road_is_named(saved, rows, words):
    assert words in refusal(frame(), distances=saved(f"from,to,distance_km\n{rows}\n"))


def test_roads_that_are_lacking_or_too_short_are_noted(saved):
    notes = mpc_ops.locate(frame(), distances=saved("from,to,km\nVera,São José,40\n")).notes
    assert "shorter than the straight line" in notes[0]
    assert "for 2 of the 3 pairs" in notes[1]


def test_oxygen_is_sold_only_when_asked_and_where_it_pays():
    towns, unsold = pair(oxygen_t_per_year=[1000, 2000]), 500 + 0.14 * DEGREE_KM
    assert mpc_ops.locate(towns).lcoa_usd_per_t == pytest.approx(unsold)
    for price, gain in [(200, 0.1 * 200 + 0.2 * (200 - 0.14 * DEGREE_KM)), (10, 0.1 * 10)]:
        siting = mpc_ops.locate(towns, settings={"sell_oxygen": True, "oxygen_usd_per_t": price})
        assert siting.lcoa_usd_per_t == pytest.approx(unsold - gain)


def test_a_given_lcoa_holds_at_every_size_or_at_its_own():
    def lcoa(t_per_day, **more):
        return mpc_ops.locate(one_town(t_per_day, lcoa_usd_per_t=700, **more)).lcoa_usd_per_t

    assert lcoa(20) == pytest.approx(700)
    assert lcoa(5) == pytest.approx(1400)  # half of the smallest plant stands idle
    assert lcoa(80, lcoa_at_t_per_day=80) == pytest.approx(700)
    at_10_usd = 2_527_230.46 * (1 + 0.037 * 6.46415) + 3_753_800 * (1 + 0.04 * 6.46415)
    penalty = at_10_usd * (1 / 10 - 8**0.65 / 80) / 365.25 / OUTPUT_YEARS
    assert lcoa(10, lcoa_at_t_per_day=80) == pytest.approx(700 + penalty)


def test_a_town_takes_the_actual_lcoa_of_a_result_or_else_the_designs(tmp_path, saved):
    result = mpc_ops.design(weather=gusty(48), out=tmp_path / "sized")
    operated = result.summary | {"operation": {"lcoa_usd_per_t": 912.5, "annual_ammonia_t": 9e5}}
    saved(json.dumps(operated), "run.json")
    saved(json.dumps(operated).replace("912.5", "null"), "dead.json")

    def towns(path):
        return saved(one_town(50, result=path).to_csv(index=False))

    for path in ("sized", "sized/summary.json", "sized/design.json"):
        lcoa = mpc_ops.locate(towns(path)).lcoa_usd_per_t
        assert lcoa == pytest.approx(result.design.lcoa_usd_per_t)
    assert mpc_ops.locate(towns("run.json")).lcoa_usd_per_t == pytest.approx(912.5)
    for path, words in [
        ("dead.json", "no usable LCOA"),
        ("none", "leads to no file"),
        ("sized/scenario.toml", "not the result of one plant"),
    ]:
        assert re.search(f"Sorriso .*{words}", refusal(towns(path)))
    assert "holds a run" in refusal(frame(), out=tmp_path / "sized")


EUROPEAN = THREE.replace(",", ";").replace(".", ",")


@pytest.mark.parametrize(
    "content",
    [
        THREE.encode("utf-16"),
        EUROPEAN.encode("cp1252"),
        EUROPEAN.replace("12289", "12.289").replace("1129", "1.129").replace("20500", "20.500"),
        re.sub(r"(\d+)(\d{3})\n", r'"\1,\2"\n', THREE),
        f"Demand, by town\n\n{THREE}Total,,,,33918\n\nSource: a survey\n",
        THREE.replace(HEADER, "Town,Lat,Lon,Irradiance (kW/m²),Ammonia (t/year)"),
        THREE.replace("25 de Mayo", '"25 de\nMayo"').replace(
            "ammonia_t_per_year", '"Ammonia\nt/y"'
        ),
        THREE.replace("-12.5,-55.7", "12.5° S,55.7°W"),
    ],
)
def test_towns_are_read_as_spreadsheets_save_them(saved, content):
    towns = mpc_ops.locate(saved(content), settings={"gap": 0.5}).towns
    pd.testing.assert_frame_equal(towns[list(frame())], frame(), check_dtype=False)


def test_a_workbook_and_a_longitude_of_minus_99_are_read(tmp_path):
    frame().assign(longitude=-99).to_excel(tmp_path / "towns.xlsx", index=False)
    assert list(mpc_ops.locate(tmp_path / "towns.xlsx").towns["longitude"]) == [-99] * 3


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("Sinop,,,0.21,100", "has no latitude"),
        ("Sinop", "has no longitude"),
        ("Sinop,-11.9,-55.5,0.21,-100", "-100 is negative"),
        ("Sinop,-11.9,-55.5,0.21,", "has no ammonia_t_per_year"),
        ("Sinop,-11.9,-55.5,0.21,lots", "'lots' is not a number"),
        ("Sinop,-55.5,-11.9,0.21,100", "look swapped"),
        ("Sinop,-101.8,35.2,0.21,100", "look swapped"),
        ("Sinop,-11.9,-555,0.21,100", "out of range"),
        ("Sinop,11°51',-55.5,0.21,100", "is not a number"),
        ("Sinop,0,0,0.21,100", "at sea"),
        ("Sinop,-11.9,-55.5,210,100", "looks like W/m2"),
        ("Sinop,-11.9,-55.5,5.1,100", "looks like kWh/m2 a day"),
        ("Sinop,-11.9,-55.5,,100", "has no irradiance_kw_m2"),
        ("Sinop,-11.9,-55.5,0.21,12,500", "more cells than the header"),
        ("#Sinop,-11.9,-55.5,0.21,100", "a comment or data"),
        ("Sinop,-11.9,-55.5,0.21,1\nSINOP,-11,-55,0.21,1", "the same name"),
    ],
)
def test_a_bad_town_is_named(saved, row, words):
    assert re.search(f"(?i)Sinop.*{words}", refusal(saved(f"{THREE}{row}\n")))


def test_years_that_do_not_line_up_are_refused():
    towns = pd.concat([frame().assign(year=2026), frame().assign(year=2027)], ignore_index=True)
    assert "Vera: it has no row for 2027" in refusal(towns[:-1])
    towns.loc[5, "latitude"] = -12.3
    assert "Vera (row 3): its rows differ in latitude" in refusal(towns)


def test_too_many_towns_are_refused():
    towns = frame().iloc[np.zeros(10_001)].assign(name=range(10_001))
    assert "past the limit of 10,000" in refusal(towns)


def test_all_mistakes_come_at_once_and_nothing_is_written(cli):
    Path("towns.csv").write_text(f"{THREE}Sinop,,-55,0.2,1\nJuara,-11,-57,0.2,-1\n", "utf-8")
    sets = ["--set", "discount_rate=15", "--set", "max_plants=2", "--set", "gap"]
    ran = cli("locate", "towns.csv", *sets, "--distances", "none.csv")
    assert ran.exit_code == 2
    for words in ["6 mistakes", "Sinop", "Juara", "0.15", "max_plants_per_town", "none.csv"]:
        assert words in ran.stderr
    assert not Path("locate").exists()


def test_demand_that_cannot_be_met_is_named(cli):
    one_town(501).to_csv("towns.csv", index=False)
    ran = cli("locate", "towns.csv")
    assert ran.exit_code == 1
    assert "Sorriso (182,990 t)" in ran.stderr
    assert "could make 182,625 t" in ran.stderr


def test_running_out_of_time_gives_the_best_plan_and_says_so():
    siting = mpc_ops.locate(made_up_towns(30), settings={"gap": 0, "time_limit_s": 1e-9})
    assert siting.stopped_by == "time"
    assert "time ran out" in siting.notes[0]
    assert siting.plants["capacity_t_per_day"].sum() * 365.25 >= 299_990


def test_the_example_writes_a_table_that_gives_the_same_plan(cli):
    ran = cli("locate", "--json")
    summary = json.loads(ran.stdout)
    assert (ran.stderr, summary["format"]) == ("", 1)
    assert summary == json.loads(Path("locate/summary.json").read_text())
    assert len(summary["plants"]) == len(pd.read_csv("locate/plants.csv"))
    again = mpc_ops.locate("locate/made-up-towns.csv")
    assert again.lcoa_usd_per_t == summary["lcoa_usd_per_t"]


def test_a_users_file_is_never_replaced(tmp_path, saved):
    saved("my,own\n", "plants.csv")
    assert "plants.csv is no earlier result" in refusal(frame(), out=tmp_path)


def test_names_stay_text_everywhere(cli):
    names = ["<script>alert(1)</script>", "=SUM(A1)", r"$\frac$ [bold]x[/]"]
    frame().assign(name=names, ammonia_t_per_year=36_525).to_csv("towns.csv", index=False)
    ran = cli("locate", "towns.csv", "--set", "haulage_usd_per_t_km=5")
    assert all(name in ran.stdout for name in names)
    page = Path("locate/report.html").read_text(encoding="utf-8")
    assert "<script" not in page
    assert "&lt;script&gt;alert(1)" in page
    assert not re.search(r'(src|href)="(?!data:)', page)
    svg = base64.b64decode(re.search(r'base64,([^"]+)', page)[1]).decode()
    assert "<script" not in svg
    assert r"$\frac$" in svg
    assert "'=SUM(A1)" in list(pd.read_csv("locate/plants.csv")["town"])
    assert "'=SUM(A1)" in list(pd.read_csv("locate/flows.csv")["to"])


def test_a_run_never_replaces_a_siting(cli, tmp_path):
    assert cli("locate", "--set=gap=0.2", "--out=plan").exit_code == 0
    assert cli("locate", "--set=gap=0.2", "--out=plan").exit_code == 0
    refused = cli("design", "--out=plan")
    assert (refused.exit_code, "holds a siting" in refused.stderr) == (2, True)
