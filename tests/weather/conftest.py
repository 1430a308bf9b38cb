import pytest

from tests.layouts import LATITUDE, LONGITUDE
from weather import Options, read_weather

# With this turbine at the height of the data, the capacity factor is the speed over 20.
LINEAR_TURBINE = {"power_curve": [(0, 0), (20, 1)], "wake_loss": 0, "shear_exponent": 0}


@pytest.fixture
def read(tmp_path):
    """Reads each content as a file whose name gives nothing away."""

    def read(*contents, **options):
        paths = [tmp_path / f"file-{number}" for number in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        site = {"latitude": LATITUDE, "longitude": LONGITUDE}
        return read_weather(paths, Options(**site | LINEAR_TURBINE | options))

    return read
