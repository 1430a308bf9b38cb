import gzip
import io
import sys
import zipfile
from datetime import date, time
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from weather import Options, WeatherError, read_archive, read_prices
from weather.parsing import parquet
from weather.parsing.unpacking import unpacked

pa = pytest.importorskip("pyarrow")
pq = pytest.importorskip("pyarrow.parquet")

HOURS = pd.date_range("2021-10-31", periods=6, freq="h", tz="Europe/Berlin")
WIND = pd.DataFrame({"wind": [0.1, 0.2, 0.3, 0.4, 0.5, 0.6]}, HOURS)


def saved(table, **options):
    stream = io.BytesIO()
    is_frame = isinstance(table, pd.DataFrame)
    pq.write_table(pa.Table.from_pandas(table) if is_frame else table, stream, **options)
    return stream.getvalue()


def zipped(content):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("part-0", content)
    return stream.getvalue()


@pytest.fixture
def rows(tmp_path):
    def rows(content):
        (tmp_path / "file").write_bytes(content if isinstance(content, bytes) else saved(content))
        with unpacked(tmp_path / "file") as (file,):
            return file.rows

    return rows


@pytest.mark.parametrize("pack", [bytes, gzip.compress, zipped])
@pytest.mark.parametrize("frame", [WIND, WIND.rename_axis("time"), WIND.reset_index(names="time")])
def test_weather_across_a_clock_change(read, frame, pack):
    wind = read(pack(saved(frame, row_group_size=4))).factors["wind"]
    assert wind.index[0] == pd.Timestamp("2021-10-30 22:00Z")
    assert wind.tolist() == pytest.approx([0.1, 0.2, 0.3, 0.4, 0.5, 0.6])


def test_prices(tmp_path):
    (path := tmp_path / "prices").write_bytes(saved(pd.DataFrame({"price": range(6)}, HOURS)))
    assert read_prices(path, Options(), []).tolist() == [0, 1, 2, 3, 4, 5]


def test_forecasts_indexed_by_two_times(tmp_path):
    index = pd.MultiIndex.from_product([HOURS[:1], HOURS], names=["issue_time", "valid_time"])
    (path := tmp_path / "forecasts").write_bytes(saved(WIND.set_axis(index)))
    assert read_archive(path, Options(), [])["wind"].tolist() == WIND["wind"].tolist()


@pytest.mark.parametrize(
    ("values", "text"),
    [
        (pa.array([0.4, None], pa.float32()), "0.4"),
        (pa.array([120.0, np.nan]), "120.0"),
        (pa.array(np.array([0.5, np.nan], np.float16)), "0.5"),
        (pa.array([7, None]), "7"),
        (pa.array([True, None]), "True"),
        (pa.array([Decimal("-12.50"), None]), "-12.50"),
        (pa.array([" HUB A", None]).dictionary_encode(), "HUB A"),
        (pa.array([b"HUB A", None]), "HUB A"),
        (pa.array([date(2020, 2, 29), None]), "2020-02-29"),
        (pa.array([time(1, 30), None]), "01:30:00"),
        (pa.array([30 * 3600, None], pa.duration("s")), "30:00"),
        (pa.array([3_599_999, None], pa.timestamp("ms")), "1970-01-01T01:00:00"),
        (pa.array([0, None], pa.timestamp("s", "-03:30")), "1969-12-31T20:30:00-03:30"),
    ],
)
def test_each_type_as_text_and_a_null_as_an_empty_cell(rows, values, text):
    assert rows(pa.table({"a": values, "b": [1, 2]})) == [["a", "b"], [text, "1"], ["", "2"]]


def test_columns_of_nulls_and_of_lists_do_not_stop_the_others(rows):
    table = pa.table({"a": [None], "b": [[1, 2]], "c.d": [3]})
    assert rows(table) == [["a", "b", "c.d"], ["", "(several values)", "3"]]


@pytest.mark.parametrize(
    ("index", "expected"),
    [
        (pd.RangeIndex(3), [["a"], ["5"]]),
        (pd.Index([3, 9, 10]), [["a"], ["5"]]),
        (pd.RangeIndex(1, 4, name="hour"), [["hour", "a"], ["1", "5"]]),
        (pd.period_range("2020", periods=3, freq="h"), [["", "a"], ["2020-01-01T00:00:00", "5"]]),
    ],
)
def test_an_index_is_a_column_unless_it_only_numbers_the_rows(rows, index, expected):
    assert rows(pd.DataFrame({"a": [5, 6, 7]}, index))[:2] == expected


def test_the_levels_of_a_column_name_are_joined(rows):
    assert rows(pd.DataFrame({("wind_speed", "80m"): [8]}))[0] == ["wind_speed 80m"]


def test_text_that_starts_like_parquet_is_text(rows):
    assert rows(b"PAR1,wind\n1,2\n")[:2] == [["PAR1", "wind"], ["1", "2"]]


@pytest.mark.parametrize(("limit", "words"), [("MAX_ROWS", "6 rows"), ("MAX_TEXT_BYTES", "bytes")])
def test_limits_are_checked_before_loading(rows, monkeypatch, limit, words):
    monkeypatch.setattr(parquet, limit, 5)
    monkeypatch.setattr(parquet, "_columns", None)
    with pytest.raises(WeatherError, match=f"{words}.*past the limit of 5"):
        rows(WIND)


def test_an_empty_table_is_refused(rows):
    with pytest.raises(WeatherError, match="no data"):
        rows(WIND[:0])


def test_a_file_that_is_cut_off_is_refused(rows):
    with pytest.raises(WeatherError, match="cut off or damaged"):
        rows(saved(WIND)[:-20])


def test_a_changed_byte_is_read_or_refused(rows):
    content = saved(WIND.assign(site="north"))
    for at in range(5, len(content), 7):
        try:
            rows(content[:at] + bytes([content[at] ^ 0x55]) + content[at + 1 :])
        except WeatherError:
            continue


def test_without_pyarrow_the_message_says_how_to_install_it(rows, monkeypatch):
    content = saved(WIND)
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(WeatherError, match="'pip install pyarrow'"):
        rows(content)
