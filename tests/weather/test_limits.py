"""Small files that stand for huge ones are refused before they are loaded."""

import gzip
import io
import zipfile

import netCDF4
import openpyxl
import pytest

from weather import WeatherError
from weather.parsing import unpacking, workbook

ROW = "2019-01-01 00:00,0.5\n"


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(str(name), member)
    return content.getvalue()


def with_cells(*addresses):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for address in addresses:
        book.active[address] = 1
    book.save(content)
    return content.getvalue()


@pytest.mark.parametrize(
    ("content", "says"),
    [
        (lambda: f"time,wind\n{ROW}2250-01-01 00:00,1\n", "line 3 .* years 1900 to 2200"),
        (lambda: "time,wind\n1900-01-01 00:00,1\n2200-01-01 00:00,1\n", "limit of 200 years"),
        (lambda: "time,wind" + "\n" * 10_000_001, "10,000,001 lines"),
        (lambda: "time,wind\n" + "9" * 1_000_001, "1,000,001 characters in one line"),
        (lambda: "time,wind" + ",x" * 20_000 + f"\n{ROW}", "20,002 columns"),
        (lambda: "time,wind" + ",x" * 9_998 + "\n" + ROW * 5_000, "50,020,000 cells"),
        (lambda: zipped(dict.fromkeys(range(10_001), "")), "10,001 files"),
        (lambda: "[" * 100_000, "JSON does not parse"),
    ],
)
def test_past_a_limit_the_limit_is_named(read, content, says):
    with pytest.raises(WeatherError, match=says):
        read(content())


@pytest.mark.parametrize(
    "content",
    [
        gzip.compress(bytes(3_000_000), mtime=0),
        zipped({"xl/workbook.xml": bytes(3_000_000)}),
        zipped(dict.fromkeys(range(3), gzip.compress(bytes(900_000), mtime=0))),
    ],
    ids=["gzip", "workbook", "members that are each within it"],
)
def test_an_archive_has_one_limit_on_all_that_it_unpacks_to(read, monkeypatch, content):
    monkeypatch.setattr(unpacking, "MAX_TEXT_BYTES", 2_000_000)
    with pytest.raises(WeatherError, match="unpacks to over 2 MB"):
        read(content)


def test_a_workbook_is_charged_for_the_cells_that_it_skips(read, monkeypatch):
    monkeypatch.setattr(workbook, "MAX_CELLS", 20_000)
    with pytest.raises(WeatherError, match="32,768 cells or more"):
        read(with_cells("XFD1", "XFD2", "XFD3"))


@pytest.mark.parametrize(
    ("hours", "side", "says"), [(10**10, 1, "along its axes"), (1, 10**5, "10,000,000,000 cells")]
)
def test_netcdf_is_judged_by_the_size_that_it_declares(read, tmp_path, hours, side, says):
    with netCDF4.Dataset(tmp_path / "a.nc", "w") as dataset:
        for name, size in {"time": hours, "latitude": side, "longitude": side}.items():
            dataset.createDimension(name, size)
            dataset.createVariable(name, "f8", [name], chunksizes=[min(size, 1000)])[0] = 0
        dataset["time"].units = "hours since 2019-01-01"
        dataset.createVariable("u100", "f4", list(dataset.dimensions), chunksizes=[1, 1, 1])
    with pytest.raises(WeatherError, match=says):
        read((tmp_path / "a.nc").read_bytes())
