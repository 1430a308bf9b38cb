"""The siting model against the thesis's figures, and against trying every plan."""

import itertools
import signal
import threading
from dataclasses import dataclass

import numpy as np
import pytest
from scipy.optimize import linprog

from design.siting import Region, Sites, Terms, great_circle_km, highs, mip, search
from design.siting.lagrangian import LagrangianBound
from design.siting.plan import plan_with_fixed_sizes

STEP_T = 10 * 365.25
# Eq. 3.28, with Table 4.1's figures.
N_PER_H = 28.0134 / (3 * 2.01588)
OXYGEN = (31.9988 / (2 * 2.01588) + 0.1158905 / 0.2265801 * N_PER_H) / (0.97 * (1 + N_PER_H))


def sites_under(terms, sunshine):
    none = np.full(len(sunshine), np.nan)
    most = np.full(len(sunshine), terms.max_plants_per_town)
    return Sites.of(terms, most, np.array(sunshine), none, none)


@pytest.mark.parametrize(
    ("largest", "t_per_day", "sunshine", "m_usd"),
    [
        (500, 500, 0.21, 629.61 + 155.07),  # Sorriso, Table 4.3
        (100, 300, 0.21, 414.02 + 102.13),  # Sorriso, Table 4.2
    ],
)
def test_a_site_costs_what_the_thesis_says(largest, t_per_day, sunshine, m_usd):
    sites = sites_under(Terms(max_plant_t_per_day=largest), [sunshine])
    assert sites.usd(t_per_day * 365.25)[0] == pytest.approx(m_usd * 1e6, rel=5e-4)


def test_only_sizes_that_the_thesis_allows_are_built():
    sites = sites_under(Terms(), [0.2])
    needed = np.array([0, 3, 100, 100.00000001, 104, 250]) * 365.25
    assert sites.allowed_t(needed) / 365.25 == pytest.approx([0, 10, 100, 100, 110, 250])
    assert sites.usd(501 * 365.25) == np.inf


def test_a_degree_of_the_equator_and_a_quarter_of_a_meridian():
    km = great_circle_km(
        np.zeros(2), np.array([179.5, 0]), np.array([0, 90]), np.array([-179.5, 7])
    )
    assert km == pytest.approx([40_030.2 / 360, 40_030.2 / 4], rel=1e-5)


@dataclass
class Small:
    """A region whose demands are whole steps, priced straight from eq. 3.13-3.31."""

    terms: Terms
    sunshine: np.ndarray
    km: np.ndarray
    ammonia_t: np.ndarray
    oxygen_t: np.ndarray

    @staticmethod
    def seeded(seed, largest, plants, changing, oxygen, towns=4):
        random = np.random.default_rng(seed)
        terms = Terms(
            max_plant_t_per_day=largest,
            max_plants_per_town=plants,
            lifetime_years=3,
            sell_oxygen=oxygen,
            haulage_usd_per_t_km=random.choice([0.1, 0.4, 1]),
        )
        places = random.uniform(0, 600, (towns, 2))
        km = np.linalg.norm(places[:, None] - places, axis=2) * random.uniform(
            1, 1.5, (towns, towns)
        )
        steps = random.integers(0, 5, (2, 3 if changing else 1, towns)) + np.zeros((3, 1))
        sunshine = random.uniform(0.19, 0.23, towns)
        return Small(terms, sunshine, km, steps[0] * STEP_T, steps[1] * STEP_T * OXYGEN * oxygen)

    @property
    def region(self):
        sites = sites_under(self.terms, self.sunshine)
        return Region.of(self.terms, sites, self.km, self.ammonia_t, self.oxygen_t)

    def building_usd(self, t_per_day):
        annuity, largest = (1 - 1.15**-3) / 0.15, self.terms.max_plant_t_per_day
        kw = 1.4 * 33.82 / 24 * 1000 / (0.97 * (1 + N_PER_H)) / 0.884 * t_per_day
        panels = 130 * kw / (self.sunshine * 0.23) * (1 + 0.038 * annuity)
        full, rest = np.divmod(np.round(t_per_day, 8), largest)
        scale = full * (largest / 10) ** 0.65 + (rest / 10) ** 0.65
        others = 2_527_230.46 * (1 + 0.037 * annuity) + 3_753_800 * (1 + 0.04 * annuity)
        return (panels + scale * others).sum(axis=-1)

    def trade_usd(self, t_per_day):
        towns, usd = len(self.km), 0.0
        sent, got = np.kron(np.eye(towns), np.ones(towns)), np.kron(np.ones(towns), np.eye(towns))
        haul = self.terms.haulage_usd_per_t_km * self.km.ravel()
        limits = np.block([[sent, 0 * sent], [-OXYGEN * sent, sent], [0 * got, got]])
        years = {}
        for year, (ammonia, oxygen) in enumerate(zip(self.ammonia_t, self.oxygen_t, strict=True)):
            if (key := (*ammonia, *oxygen)) not in years:
                most = np.r_[t_per_day * 365.25 + 1e-7, np.zeros(towns), oxygen]
                cost = np.r_[haul, haul - 200.6]
                years[key] = linprog(cost, limits, most, np.hstack([got, 0 * got]), ammonia).fun
            usd += years[key] / 1.15**year
        return usd

    def exhaustive_usd(self):
        """Every capacity in whole steps. Concave cost is least at a corner, and those are whole."""
        most = self.terms.max_plant_t_per_day * self.terms.max_plants_per_town
        sizes = np.array(list(itertools.product(np.arange(0, most + 1, 10), repeat=len(self.km))))
        sizes = sizes[sizes.sum(axis=1) * 365.25 >= self.ammonia_t.sum(axis=1).max() - 1e-6]
        least_trade_usd, best_usd = self.trade_usd(sizes[-1]), np.inf
        building_usd = self.building_usd(sizes)
        for at in np.argsort(building_usd):
            if building_usd[at] + least_trade_usd >= best_usd:
                break
            best_usd = min(best_usd, building_usd[at] + self.trade_usd(sizes[at]))
        return best_usd


REGIMES = [(30, 2), (60, 1)]
CASES = list(itertools.product(REGIMES, [False, True], [False, True], range(2)))


@pytest.mark.parametrize("seed", range(len(CASES)))
def test_small_regions_match_exhaustive_search(seed):
    regime, changing, oxygen, _ = CASES[seed]
    small = Small.seeded(seed, *regime, changing, oxygen)
    region, best_usd = small.region, small.exhaustive_usd()
    outcome = search(region, gap=0, time_limit_s=600)
    assert outcome.stopped_by == "gap"
    assert outcome.plan.usd == pytest.approx(best_usd, rel=2e-6)
    t_per_day = outcome.plan.capacity_t / 365.25
    repriced_usd = small.building_usd(t_per_day) + small.trade_usd(t_per_day)
    assert outcome.plan.usd == pytest.approx(repriced_usd, rel=1e-7)

    # The search caps its bound at its plan's cost, so each source of bounds is checked alone.
    for relaxed in (region, region.merged(1)):
        prices = LagrangianBound(relaxed)
        for _ in itertools.islice(prices.steps(1.1 * best_usd), 60):
            assert prices.bound_usd <= best_usd * (1 + 1e-9)
    _, bound_usd = mip.solve(region.merged(1), mip.Chords(region), 0, 600, lambda _: False)
    assert 0.95 * best_usd < bound_usd <= best_usd * (1 + 1e-6)


def test_routes_added_as_needed_give_the_haulage_of_all_routes():
    small = Small.seeded(0, 60, 1, changing=True, oxygen=True, towns=30)
    t_per_day = np.where(small.km[0] < np.median(small.km[0]), 60.0, 0)  # all to one side
    plan = plan_with_fixed_sizes(small.region, t_per_day * 365.25)
    assert plan.usd == pytest.approx(small.building_usd(t_per_day) + small.trade_usd(t_per_day))


def test_a_search_with_no_time_still_gives_a_plan_and_a_true_bound():
    small = Small.seeded(3, 60, 1, changing=True, oxygen=False)
    outcome = search(small.region, gap=0, time_limit_s=0)
    assert outcome.stopped_by == "time"
    assert outcome.bound_usd <= small.exhaustive_usd() <= outcome.plan.usd * (1 + 1e-9)
    assert outcome.gap == pytest.approx(1 - outcome.bound_usd / outcome.plan.usd)


def test_ctrl_c_gets_through_while_the_solver_runs(ctrl_c):
    class Busy:
        told_to_stop = threading.Event()

        def run(self):
            threading.Timer(0.05, signal.raise_signal, [signal.SIGINT]).start()
            self.told_to_stop.wait(60)

        def setOptionValue(self, name, value):
            if (name, value) == ("time_limit", 0):
                self.told_to_stop.set()

    with pytest.raises(KeyboardInterrupt):
        highs.run(Busy())
    assert Busy.told_to_stop.is_set()
