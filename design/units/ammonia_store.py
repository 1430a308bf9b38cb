"""The ammonia store, which turns uneven production into a steady offtake.

Ammonia leaves the plant, so this store has no part in the plant's balances. Its level belongs to
the delivery contract: see `design.sizing.formulation` and `mpc_ops.operation.deliveries`.
"""

from design.fields import Frozen, Positive, YearlyRate
from design.units.description import (
    Size,
    SizingOptions,
    Unit,
)


class Prices(Frozen):
    ammonia_store_usd_per_t: Positive = 2240.0
    """CAPEX of the ammonia store, which only a steady offtake needs."""
    ammonia_store_om_share: YearlyRate = 0.02
    """Yearly O&M of the ammonia store, as a share of its CAPEX."""


class AmmoniaStore(Unit):
    sizes = (
        Size(
            "ammonia_store_t",
            "Ammonia store",
            "t",
            "Ammonia that the store for a steady offtake holds when full.",
            component="ammonia_store",
            capex_key="ammonia_store_usd_per_t",
            om_key="ammonia_store_om_share",
        ),
    )
    prices = Prices

    def ruled_out(self, options: SizingOptions) -> set[str]:
        return set() if options.has_steady_offtake else {"ammonia_store_t"}
