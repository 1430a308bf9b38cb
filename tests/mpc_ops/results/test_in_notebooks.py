"""Every result has a summary table and a plot, and the example notebook runs in a real kernel."""

import datetime
import html
import os
import re
import sys

import matplotlib
import nbformat
import numpy as np
import pandas as pd
import pytest
from jupyter_client import AsyncKernelManager
from matplotlib import pyplot
from matplotlib.figure import Figure
from nbclient import NotebookClient

import mpc_ops
from tests.docs.pages import DOCS, ROOT
from tests.plants import SIZES, calm_years, gusty, operate
from tests.reference.inputs import towns

PLANT = {"capacity": SIZES, "annual_ammonia_t": 500_000}
HOSTILE = "<img src=x onerror=alert(1)> $^$"


def rows_of(result):
    """The cells of the summary's tables, by the first cell of their row."""
    page = result._repr_html_()
    assert set(re.findall(r"<(\w+)", page)) <= {
        *("div", "p", "b", "small", "table", "thead", "tbody", "tr", "th", "td")
    }
    rows = [re.findall(r"<t[dh][^>]*>(.*?)</t[dh]>", row) for row in page.split("<tr>")[1:]]
    return {html.unescape(row[0]): [html.unescape(cell) for cell in row[1:]] for row in rows}


def drawn(figure, title):
    """The first line of the panel with this title, once the figure has been drawn."""
    assert isinstance(figure, Figure)
    assert figure._repr_png_().startswith(b"\x89PNG")
    (axes,) = (axes for axes in figure.axes if axes.get_title("left").startswith(title))
    return axes.lines[0]


@pytest.fixture(scope="module")
def run():
    return operate(gusty(96), {"perfect_foresight": False})


def test_a_run_shows_its_figures_and_its_plant(run):
    rows = rows_of(run)
    lcoas = [f"{each.lcoa_usd_per_t:,.2f}" for each in (run.design, run.operation)]
    assert rows["LCOA, USD/t"] == lcoas
    assert rows["Trips"] == ["", str(run.operation.trips)]
    assert rows["Electrolyser"] == ["1,200", "MW"]


@pytest.mark.parametrize(
    ("start", "end", "rows"),
    [
        (None, "2019", slice(0, 96)),
        ("2019-01-02", datetime.date(2019, 1, 3), slice(24, 72)),
        ("2019-01-02 06:00", "2019-01-02T09:00Z", slice(30, 34)),
        (pd.Timestamp("2019-01-04 00:00", tz="America/Chicago"), None, slice(78, 96)),
    ],
)
def test_a_run_plots_the_hours_that_are_asked_for(run, start, end, rows):
    load = drawn(run.plot(start, end), "Synthesis load")
    np.testing.assert_array_equal(load.get_ydata(), run.hourly["ammonia_t"][rows])


@pytest.mark.parametrize(
    ("start", "message"),
    [
        ("2020", "Choose hours from 2019-01-01 00:00 to 2019-01-04 23:00"),
        ("2019-01-04 23:00", "under two hours"),
        *((bad, "is no date") for bad in ("01/02/2019", "2019-13", 2019, "", "now", pd.NaT)),
    ],
)
def test_hours_that_cannot_be_plotted_are_refused(run, start, message):
    with pytest.raises(mpc_ops.InputError, match=message):
        run.plot(start)


def test_a_design_plots_its_dispatch_and_a_given_plant_has_none():
    sized = mpc_ops.design(weather=gusty(48))
    load = drawn(sized.plot(), "Synthesis load")
    np.testing.assert_array_equal(load.get_ydata(), sized.design_hourly["ammonia_t"])
    with pytest.raises(mpc_ops.InputError, match=r"mpc_ops\.operate"):
        mpc_ops.design({"design": PLANT}, weather=gusty(48)).plot()


def test_a_script_can_save_and_show_a_plot_and_pyplot_is_otherwise_left_alone(
    run, tmp_path, monkeypatch
):
    matplotlib.use("agg")
    before, shown = pyplot.get_fignums(), []
    monkeypatch.setattr(pyplot, "show", lambda: shown.append(pyplot.gcf()))
    figure = run.plot()
    figure.savefig(tmp_path / "run.pdf")
    assert (tmp_path / "run.pdf").read_bytes().startswith(b"%PDF")
    assert pyplot.get_fignums() == before
    figure.show()
    pyplot.close(figure)
    assert shown == [figure]


def test_a_search_names_its_choice(done_here):
    tuned = mpc_ops.tune(design=PLANT, weather=gusty(30), settings={"operation.horizon_hours": 2})
    weight = tuned.search.settings["operation.storage_weight"]
    assert f"Chosen: storage weight {weight:g}" in tuned._repr_html_()
    assert len(drawn(tuned.plot(), "Synthesis load").get_ydata()) == 30


def test_odds_show_their_levels_and_their_curves(done_here):
    settings = {"operation.horizon_hours": 2, "risk.years": 2}
    weather = calm_years(0, 0, winds=[0.3, 0.4])
    result = mpc_ops.risk(design=PLANT, weather=weather, settings=settings)
    p90_t = result.risk.annual_ammonia_t.one_year.p90

    assert rows_of(result)["Ammonia, t a year, in one year"][1] == f"{p90_t:,.0f}"
    curve = drawn(result.plot(), "Chance of making")
    assert dict(zip(curve.get_ydata(), curve.get_xdata(), strict=True))[0.9] == pytest.approx(p90_t)
    with pytest.raises(mpc_ops.InputError, match="leave out start"):
        result.plot("2011")


def test_a_sweep_shows_each_case_and_its_labels_stay_text(done_here):
    choices = {HOSTILE: {"operation.horizon_hours": 2}, "plain": {"operation.horizon_hours": 3}}
    done = mpc_ops.sweep(weather=gusty(9), design=PLANT, vary={"choice": choices})
    costs = done.table["design.lcoa_usd_per_t"]

    assert rows_of(done)["0"][:2] == [HOSTILE, f"{costs[0]:,.1f}"]
    np.testing.assert_array_equal(drawn(done.plot(), "LCOA").get_ydata(), costs)


def test_a_sweep_of_seeds_alone_plots_their_spread(done_here):
    vary, settings = {"forecast.seed": [1, 2]}, {"forecast.kind": "error"}
    done = mpc_ops.sweep(weather=gusty(30), design=PLANT, vary=vary, settings=settings)
    dots = drawn(done.plot(), "").get_xdata()
    np.testing.assert_array_equal(dots, done.table["operation.lcoa_usd_per_t"])


def test_a_siting_shows_its_towns_as_text():
    siting = mpc_ops.locate(towns().replace("Middle", HOSTILE[-12:]))
    rows, figure = rows_of(siting), siting.plot()

    assert rows["LCOA"] == [f"{siting.lcoa_usd_per_t:,.2f}"]
    assert HOSTILE[-12:] in rows
    assert figure._repr_png_()
    assert HOSTILE[-12:] in [text.get_text() for text in figure.axes[0].texts]


def test_weather_and_prices_show_their_means(tmp_path):
    table = gusty(4).assign(wind=[0.1, 0.2, 0.3, 0.6], solar=0.0)
    table.to_csv(site := tmp_path / f"{HOSTILE}.csv")
    (100 * table["wind"]).rename("price").to_csv(tmp_path / "prices.csv")
    weather, prices = mpc_ops.weather(site), mpc_ops.prices(tmp_path / "prices.csv")

    assert isinstance(weather, mpc_ops.Weather)
    assert isinstance(prices, mpc_ops.Prices)
    assert rows_of(weather)["wind"][0] == "0.300"
    assert site.name in rows_of(weather)
    assert rows_of(prices)["Mean"] == ["30.00"]
    assert drawn(weather.plot(), "Hourly").get_ydata() == pytest.approx(table["wind"].to_numpy())
    assert drawn(prices.plot(), "Hourly").get_ydata() == pytest.approx([10, 20, 30, 60])


def test_the_example_notebook_runs_and_shows_each_result_once(tmp_path, monkeypatch):
    notebook = nbformat.read(DOCS / "tutorials/study.ipynb", as_version=4)
    nbformat.validate(notebook)
    assert not any(cell.get("outputs") for cell in notebook.cells)
    # With pyplot in use, the kernel shows figures by a second route, which must not double them.
    again = ["%matplotlib inline", "run.plot()", "run.plot().show()"]
    notebook.cells += map(nbformat.v4.new_code_cell, again)

    for name in ("IPYTHONDIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR"):
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=os.pathsep)
    monkeypatch.delenv("MPLBACKEND", raising=False)
    kernel = AsyncKernelManager(kernel_name="python3", ip="127.0.0.1")
    kernel.kernel_spec.argv[0] = sys.executable
    client = NotebookClient(notebook, kernel, resources={"metadata": {"path": str(tmp_path)}})
    client.execute(cleanup_kc=True)

    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    for cell in code:
        kinds = [kind for output in cell.outputs for kind in output.get("data", ())]
        assert kinds.count("image/png") == (".plot(" in cell.source), cell.source
        assert all(output.get("name") != "stderr" for output in cell.outputs), cell.outputs
    tables = [output.data.get("text/html", "") for cell in code for output in cell.outputs]
    assert sum("LCOA" in table for table in tables) == 3
    assert (tmp_path / "results/report.html").exists()


def test_a_sweeps_plot_does_not_magnify_a_solvers_rounding():
    vary = {"operation.solver": ["compiled", "piqp"]}
    done = mpc_ops.sweep(design=SIZES, weather=gusty(24).assign(wind=0.9), vary=vary, jobs=1)
    assert np.ptp(done.table["operation.annual_ammonia_t"]) < 10
    assert np.ptp(done.plot().axes[1].get_ylim()) > 0.19  # in % of the design's production
