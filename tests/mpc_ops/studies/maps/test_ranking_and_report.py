"""The comparison of the two rankings, the gathered notes, and the pictures."""

from types import SimpleNamespace

import numpy as np
import pytest

import mpc_ops
from mpc_ops.studies.maps.notes import map_notes
from mpc_ops.studies.maps.ranking import Ranking, add_ranks, compare_ranks
from mpc_ops.studies.maps.words import choice


def records(**lcoas):
    found = [
        {"name": name, "latitude": 0, "longitude": 0, "status": "ok", "notes": []}
        | {"design_lcoa_usd_per_t": design, "actual_lcoa_usd_per_t": actual}
        for name, (design, actual) in lcoas.items()
    ]
    add_ranks(found)
    return found


def test_the_rankings_are_compared_as_by_hand():
    places = records(a=(500, 640), b=(510, 600), c=(520, 610), d=(530, 700), e=(540, None))
    places.append({"name": "f", "status": "no data"})
    assert [place.get("actual_rank") for place in places] == [3, 1, 2, 4, 5, None]
    # The ranks differ by 2, 1, 1, 0 and 0, so the correlation is 1 - 6 * 6 / (5 * 24).
    assert compare_ranks(places) == Ranking(5, pytest.approx(0.7), 2, ["c"], ["a"], "a", "b", 40)


def test_equal_places_share_a_rank_and_a_plant_that_made_nothing_has_no_regret():
    places = records(a=(500, None), b=(510, 600), c=(510, 600))
    assert [(p["design_rank"], p["actual_rank"]) for p in places] == [(1, 3), (2, 1), (2, 1)]
    assert compare_ranks(places) == Ranking(3, -1, 1, ["b", "c"], ["a"], "a", "b", None)
    assert compare_ranks(records(a=(500, 600), b=(510, 600))).correlation is None
    assert compare_ranks(records(a=(500, None), b=(510, None))) is None


def test_the_choice_is_put_in_words_with_the_cheapest_place_that_did_not_trip():
    places = records(a=(500, 640), b=(510, 600), c=(520, 610))
    for place, trips in zip(places, (0, 2, 0), strict=True):
        place["trips"] = trips
    result = SimpleNamespace(places=places, ranking=compare_ranks(places), noun="site")
    assert choice(result) == (
        "The cheapest site by design LCOA is a, but once operated the cheapest is b. Choosing by "
        "design LCOA costs 40.00 USD/t. The plant at b had 2 trips, and the cheapest with none is "
        "c. The rank correlation of the two LCOAs is -0.50."
    )


def test_notes_that_differ_only_in_their_numbers_are_given_once():
    places = records(a=(1, 2), b=(1, 2), c=(1, 2))
    for place, cycles in zip(places, (0.5, 1.25, 12), strict=True):
        place["notes"] = ["Everywhere in 2019.", f"It cycled {cycles} times."]
    places[2]["notes"].append("Only here.")
    assert map_notes(places, "site") == [
        "Everywhere in 2019.",
        "In 3 sites, with differing figures. At a: It cycled 0.5 times.",
        "At c: Only here.",
    ]


def test_the_pictures_show_each_cell_in_its_place(grid, tmp_path):
    result = mpc_ops.map(weather=grid, box=(-102, 35, -101.7, 36), out=tmp_path / "out")
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert page.count("data:image/svg+xml") == 2
    assert "Trips are counted over 72 hours." in page
    assert f"The cheapest cell by design LCOA is {result.ranking.best_by_design}" in page

    names = ["design_lcoa_usd_per_t", "actual_lcoa_usd_per_t", "gap_usd_per_t", "trips"]
    for axes, name in zip(result.plot().axes, names, strict=True):
        (mesh,) = axes.collections
        corners = mesh.get_coordinates()
        east, north = ((corners[1:, 1:] + corners[:-1, :-1]) / 2).reshape(-1, 2).T
        expected = result.table.set_index(["latitude", "longitude"])[name]
        shown = np.ravel(mesh.get_array())
        assert shown.tolist() == expected[list(zip(north, east, strict=True))].tolist()
