"""Each command imports only the slow libraries that it uses, and leaves them whole for the user."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import mpc_ops
from mpc_ops import _public
from tests.plants import gusty

SLOW = {
    *("casadi", "dask", "distributed", "do_mpc", "matplotlib", "matplotlib.pyplot", "netCDF4"),
    *("design.siting", "openpyxl", "pandas", "pvlib", "requests", "scipy.cluster"),
    *("scipy.optimize", "scipy.signal", "scipy.stats", "xarray"),
}
SITE = ["--weather", "site.csv"]
RUN = "import mpc_ops; mpc_ops.run(weather='site.csv')"
USE_DO_MPC = """
import do_mpc, matplotlib.pyplot, numpy, scipy.signal
assert do_mpc.__version__ and do_mpc.graphics.Graphics and do_mpc.simulator.Simulator
assert do_mpc.tools._timer.plt is matplotlib.pyplot
assert do_mpc.model._linearmodel.cont2discrete is scipy.signal.cont2discrete
model = do_mpc.model.LinearModel("continuous")
model.set_variable("_x", "x"), model.set_variable("_u", "u")
model.setup(numpy.zeros((1, 1)), numpy.ones((1, 1)))
assert isinstance(model, do_mpc.model.Model) and model.discretize(2.0).sys_B[0, 0] == 2
"""


@pytest.fixture
def imported_by(tmp_path):
    """Runs code in a new interpreter, and returns the slow libraries that it imported."""
    gusty(48, seed=3).to_csv(tmp_path / "site.csv")

    def run(code):
        done = subprocess.run(
            [sys.executable, "-c", f"{code}\nimport sys; print('\\n', *sys.modules)"],
            cwd=tmp_path,
            env=os.environ | {"PYTHONPATH": str(Path(mpc_ops.__file__).parents[1])},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        return SLOW & set(done.stdout.splitlines()[-1].split())

    return run


@pytest.mark.parametrize(
    ("words", "allowed"),
    [
        (["--help"], set()),
        (["init"], {"pandas"}),
        (["weather", "site.csv"], {"pandas"}),
        (["design", *SITE], {"pandas", "matplotlib"}),
        (["run", *SITE], {"pandas", "matplotlib", "casadi"}),
        (["sweep", *SITE, "--vary", "plant.min_load=0.1,0.2"], {"pandas", "matplotlib", "casadi"}),
    ],
    ids=lambda value: value[0] if isinstance(value, list) else "",
)
def test_a_command_imports_only_what_it_uses(imported_by, words, allowed):
    code = f"from mpc_ops.cli.commands import app; assert not app({words}, standalone_mode=False)"
    assert imported_by(code) <= allowed


def test_a_run_that_saves_nothing_imports_no_plots(imported_by):
    assert imported_by(RUN) <= {"pandas", "casadi"}


@pytest.mark.parametrize("steps", [(RUN, USE_DO_MPC, RUN), (USE_DO_MPC, RUN, USE_DO_MPC)])
def test_the_users_own_do_mpc_is_whole_whichever_comes_first(imported_by, steps):
    assert imported_by("\n".join(steps)) >= {"do_mpc", "matplotlib.pyplot", "scipy.signal"}


def test_the_whole_of_do_mpc_is_imported_if_its_parts_do_not_load_alone(imported_by):
    broken = "import sys; sys.modules['_mpc_ops_do_mpc.controller'] = None"
    assert "do_mpc" in imported_by(f"{broken}\n{RUN}")


def test_every_public_name_has_its_module():
    names = list(_public.MODULES)
    assert [name for name in names if name != "map"] == mpc_ops.__all__
    assert [getattr(mpc_ops, name).__name__ for name in names] == names
