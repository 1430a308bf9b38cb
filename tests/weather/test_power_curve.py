import numpy as np
import openpyxl
import pytest
from pydantic import ValidationError

from weather import Options
from weather.power_curve import early_cut_out_notes

CURVE = ((3, 0), (8, 700), (13, 1500), (22, 1500))
BODY = "3,0\n8,700\n13,1500\n22,1500\n"
MEASURED = "Wind Speed [m/s],Power [kW],Cp [-]\n1,-5,0\n3,0,0\n8,700,0.45\n13,1500,0.25\n"
SAM = (
    "Name,kW Rating,Rotor Diameter,IEC Wind Speed Class,Wind Speed Array,Power Curve Array\n"
    "Units,kW,m,,,\n[0],rating,diameter,class,speeds,outputs\n"
    "Small,1500,77,II,3|8|13|22,0|700|1500|1500\n"
)
LIBRARY = "turbine_type,3.0,5.5,8.0,13.0,22.0,25.0\nSmall,0.0,,700.0,1500.0,1500.0,\n"


@pytest.fixture
def curve(tmp_path):
    def curve(text, encoding="utf-8"):
        (tmp_path / "curve.csv").write_bytes(text.encode(encoding))
        return Options(power_curve=tmp_path / "curve.csv").power_curve

    return curve


def test_a_measured_curve_turns_wind_into_power(read, tmp_path):
    (path := tmp_path / "curve.csv").write_text(MEASURED)
    wind = "time,wind_speed_120m\n2019-01-01T00:00Z,8\n2019-01-01T01:00Z,2\n"
    factors = read(wind, power_curve=str(path)).factors
    assert factors["wind"].tolist() == pytest.approx([700 / 1500, 0])


@pytest.mark.parametrize(
    "text",
    [
        BODY,
        "Our turbine\n\n" + BODY.replace(",", " "),
        "wind_speed,value\n" + BODY,
        "m/s,kW\n" + BODY,
        "Wind speed [m/s] Power [kW]\n" + BODY.replace(",", " "),
        "v,V90\n" + BODY,
        "Power curve by wind speed\nRated wind speed,13\nWind,Output\nm/s,kW\n" + BODY + "End\n",
        "Windgeschwindigkeit;Leistung\n3,0;0\n8,0;700\n13,0;1.500\n22,0;1.500\n",
        ",Cp,Power,Thrust [kN],Speed\n0,0,0,1,3\n1,.4,700,9,8\n2,.2,1500,8,13\n3,.1,1500,5,22\n",
        "speed,power\n22,1500\n13,1500\n8,700\n3,0\n",
        "speed,power\n2,-\n" + BODY + "23,\n",
        "speed,power\n" + BODY + "22,0\n30,0\n",
        "Wind speed,3,8,13,22\nPower,0,700,1500,1500\nCt,0.9,0.8,0.3,0.1\n",
        SAM,
        LIBRARY,
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_layouts(curve, text, encoding):
    assert curve(text, encoding) == CURVE


def test_a_workbook_with_a_sheet_of_notes(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Measured in 2020"])
    sheet = book.create_sheet("Curve")
    for row in [("Wind speed", "Power"), *CURVE]:
        sheet.append([None, *row])
    book.save(tmp_path / "curve.xlsx")
    assert Options(power_curve=tmp_path / "curve.xlsx").power_curve == CURVE


@pytest.mark.parametrize(
    ("header", "speed"),
    [
        ("Speed (km/h),Power", 10),
        ("wind_speed_mph,power", 16.09344),
        ("Speed,Power\nknots,kW", 18.52),
        ("km/h,kW\nSpeed,Power", 10),
    ],
)
def test_the_unit_of_speed_is_heeded(curve, header, speed):
    assert np.ravel(curve(f"{header}\n0,0\n36,9\n")) == pytest.approx([0, 0, speed, 9])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Speed,Power A,Power B\n3,0,0\n8,1,2\n", "2 power curves: 'Power A', 'Power B'"),
        ("Wind speed,1.10,1.225\n3,0,0\n8,1,2\n", "2 power curves: '1.10', '1.225'"),
        (f"speed,power\n{BODY}\nspeed,power\n{BODY}", "2 power curves"),
        (SAM + "Large,3000,90,I,3|9,0|3000\n" * 9, "10 power curves: 'Small', 'Large'"),
        (LIBRARY + "Large,0,1,2,3,3,3\n", "2 power curves: 'Small', 'Large'"),
        ("Speed,Power coefficient,Ct\n3,0.1,0.9\n8,0.4,0.8\n", "no power curve"),
        ("wind_speed,value\n3,0.1\n8,0.45\n13,0.25\n22,0.05\n", "coefficient"),
        ("Wind speed Power Cp\n3 0 0\n8 700 0.4\n", "no power curve"),
        ("speed,power\nn/a,0\n8,700\n13,1500\n", "line 2 lacks"),
        ("speed,power\n3,0\n8,700\n#REF!,1500\n", "line 4 has '#REF!'"),
        ("3,0,0\n8,700,0.4\n", "no power curve"),
        ("speed,power\n3,-200\n8,700\n", "line 2 has a power of -200"),
        ("speed,power\n3,0\n8,\n13,1500\n", "line 3 lacks"),
        ("speed,power\n3,0\n8,7oo\n13,1500\n", "line 3 has '7oo'"),
        ("speed,power\n3,0\n8,5,700\n13,1500\n", "line 3 has more numbers"),
        ("speed,power\n" + BODY * 2, "does not rise at line 6"),
        ("speed,power\n10,0\n90,1500\n", "km/h"),
        ("speed,power\n3,0\n8,0\n", "above zero"),
    ],
)
def test_refusals(curve, text, words):
    with pytest.raises(ValidationError, match=rf"curve\.csv: .*{words}"):
        curve(text)


def test_a_curve_that_ends_at_its_rated_speed_gets_a_note():
    assert "ends at 13 m/s" in early_cut_out_notes(CURVE[:3])[0]
    assert not early_cut_out_notes(CURVE)
    assert not early_cut_out_notes((*CURVE[:3], (14, 0)))
    assert not early_cut_out_notes(None)
