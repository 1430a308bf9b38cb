"""An LP's solution as an hourly record that a real plant could follow.

When power is worth nothing, an LP may fill and drain a store in the same hour, or make power from
heat only to curtail it. Those flows are cancelled here. The levels and the output do not change.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from design.hourly_record import unit_columns
from design.lp.expressions import Vector
from design.units.description import POWER, Role
from design.units.network import Network, balance, cancel_opposites


def dispatch_table(
    network: Network,
    flows: list[Vector],
    supplies: Mapping[str, Vector],
    levels: Mapping[str, Vector],
    index: pd.Index,
) -> pd.DataFrame:
    """Return the hourly record of a dispatch. The arguments are as `unit_columns` describes."""
    flows = list(flows)
    cancel_opposites(flows, network.opposites)
    stored_t = np.maximum(balance(network.hydrogen_stored_terms, flows), 0.0)
    flows[network.position(Role.COMPRESSION)] = network.compressor_mwh_per_t * stored_t

    curtailed_mw = np.maximum(balance(network.terms(POWER), flows, supplies[POWER]), 0.0)
    turbine = network.position(Role.TURBINE)
    needless_mw = np.minimum(flows[turbine], curtailed_mw)  # the heat is dumped instead
    flows[turbine] = flows[turbine] - needless_mw
    columns = unit_columns(network, flows, supplies, curtailed_mw - needless_mw, levels)
    return pd.DataFrame(columns, index=index)
