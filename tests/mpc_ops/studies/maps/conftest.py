import pytest

from mpc_ops.execution import workers
from tests.grids import write_grid


@pytest.fixture
def grid(tmp_path):
    """The path of a grid of two rows and three columns."""
    return write_grid(tmp_path / "grid.nc")


@pytest.fixture
def no_plots(monkeypatch):
    """Leaves the pictures, which take a second to draw, out of the report."""
    for name in ("report.data_uri", "report.rank_plot", "plots.maps_figure"):
        monkeypatch.setattr(f"mpc_ops.studies.maps.{name}", lambda *_, **__: "picture")


@pytest.fixture
def steps_done(monkeypatch):
    """Lists the step of each job that is done in this process."""
    steps, work = [], workers.work
    monkeypatch.setattr(workers, "work", lambda job: steps.append(job["step"]) or work(job))
    return steps
