"""The balances that the units' descriptions give, against the paper's equations by hand."""

import pytest

from design import Efficiency, Grid
from design.units.description import HYDROGEN, POWER
from design.units.network import Network, balance, cancel_opposites, level_after
from mpc_ops.operation.state import Flows
from tests.plants import E_EL, E_FC, E_HB, ETA, H2, LOSS

NETWORK = Network(Efficiency(), Grid())
FLOWS = Flows(
    17, electrolyser_mw=530, battery_charge_mw=20, battery_discharge_mw=4, fuel_cell_mw=47
)


def test_the_balances_are_the_papers():
    (battery,) = NETWORK.stores_of(POWER)
    inflow = balance(NETWORK.inflow_terms(battery), FLOWS)

    assert balance(NETWORK.terms(POWER), FLOWS, 600) == pytest.approx(
        600 + 47 + 4 - 530 - 17 * E_HB - 20
    )
    assert balance(NETWORK.terms(HYDROGEN), FLOWS) == pytest.approx(
        530 / E_EL - 47 / E_FC - 17 * H2
    )
    assert level_after(100, inflow, battery.loss_per_hour)[0] == pytest.approx(
        (1 - LOSS) * 100 + ETA * 20 - 4
    )


def test_a_unit_that_is_not_installed_adds_no_term():
    idle = Flows(grid_import_mw=9, compressor_mw=3, turbine_mw=5, cavern_in_t=2)
    assert balance(NETWORK.terms(POWER), idle) == balance(NETWORK.terms(HYDROGEN), idle) == 0


def test_opposite_flows_cancel_to_the_same_levels():
    """The electrolyser makes 10 t and the fuel cell burns 2. The battery gets 19 MWh, less 4."""
    flows = list(FLOWS._replace(grid_import_mw=3, grid_export_mw=8))
    cancel_opposites(flows, NETWORK.opposites)
    assert flows == pytest.approx(
        Flows(17, electrolyser_mw=8 * E_EL, battery_charge_mw=15 / ETA, grid_export_mw=5)
    )


def test_the_losses_are_those_of_each_round_trip():
    by_hand = {
        "battery_discharge_mw": 1 / ETA - 1,
        "fuel_cell_mw": E_EL / E_FC - 1,
        "compressor_mw": 1,
    }
    assert Efficiency().losses == pytest.approx(by_hand)
