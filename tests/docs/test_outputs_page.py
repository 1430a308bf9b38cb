"""The reference of outputs lists what is really written, and nothing else."""

import json
import re
from pathlib import Path

import pandas as pd

import mpc_ops
from mpc_ops.config.outage_settings import UNITS_OF
from tests.docs.pages import DOCS, text_of
from tests.grids import SITES, write_grid
from tests.plants import calm_years, hours
from tests.reference.inputs import TYPED, scratch_folder, towns, weather
from tests.reference.short_runs import arguments

# The keys within these are the scenario's, or are named after the user's input.
FREE_FORM = {"settings", "varied", "forecast_rmse", "other_stores", "history.billed_at", "downtime"}
FREE_FORM |= {"trip_causes", "counts"}
CAVERN = {"costs.cavern_usd_per_kg": 40}
RESERVE = {"operation.controller": "reserve"}
EVERY_UNIT = TYPED | {
    "hydrogen_store_t": 20,
    "cavern_t": 100,
    "compressor_t_per_h": 30,
    "ammonia_store_t": 2000,
    "grid_mw": 1,
    "solar_heat_mw": 20,
    "heat_store_mwh": 20,
    "turbine_mw": 2,
}


class Page:
    """The page's tables, followed from link to link as a reader would."""

    def __init__(self):
        self.rows, self.includes = {}, {}
        generated = text_of(DOCS / "reference/outputs.md").partition("<!--")[2]
        for section in re.split(r"(?m)^#+ ", generated)[1:]:
            anchor = section.partition("\n")[0].lower().replace(".", "").replace(" ", "-")
            rows = re.findall(r"(?m)^\| `(.+?)` \|(?:.* See \[.+\]\(#(.+)\))?", section)
            self.rows[anchor] = dict(rows)
            self.includes[anchor] = re.findall(r"every key of \[.+?\]\(#(.+?)\)", section)
        self.unseen = {(anchor, key) for anchor, rows in self.rows.items() for key in rows}
        self.unlisted = set()

    def lists(self, anchor, name):
        """Return whether a section lists a dotted name, and tick off the rows that lead to it."""
        for key, inner in sorted(self.rows[anchor].items(), key=lambda row: "<" in row[0]):
            pattern = re.escape(key.removesuffix(".<key>"))
            pattern = pattern.replace("<year>", r"\d{4}").replace("<file>", ".+")
            pattern = pattern.replace("<step>", r"\w+")
            if not (found := re.fullmatch(rf"{pattern}(?:\.(.+))?", name)):
                continue
            is_free = key in FREE_FORM or (anchor == "sized-for" and "." not in key)
            if not found[1] or is_free or (inner and self.lists(inner, found[1])):
                self.unseen.discard((anchor, key))
                return True
        return any(self.lists(other, name) for other in self.includes[anchor])

    def check(self, anchor, names):
        self.unlisted |= {(anchor, name) for name in names if not self.lists(anchor, name)}

    def check_folder(self, folder, summary, varied=()):
        for path in Path(folder).iterdir():
            anchor = summary if path.name == "summary.json" else path.name.replace(".", "")
            if path.suffix == ".json":
                self.check(anchor, leaves(json.loads(text_of(path))))
            elif path.suffix == ".csv":
                self.check(
                    anchor, ["<varied key>" if n in varied else n for n in pd.read_csv(path)]
                )


def leaves(content, name=""):
    """The dotted name of each value. The items of a list share its name."""
    if content and isinstance(content, list):
        return [leaf for item in content for leaf in leaves(item, name)]
    if content and isinstance(content, dict):
        return [leaf for key, inner in content.items() for leaf in leaves(inner, f"{name}.{key}")]
    return [] if content == {} and name == ".inputs" else [name[1:]]


def test_the_page_lists_every_output_and_nothing_else(done_here, monkeypatch):
    # A report takes seconds to draw, and has no keys.
    monkeypatch.setattr("mpc_ops.output.run_folder.report_html", lambda *_: "")
    monkeypatch.setattr("mpc_ops.report.sweep_page.render_sweep", lambda *_: "")
    monkeypatch.setattr("mpc_ops.studies.siting.output.render_siting", lambda *_, **__: "")
    monkeypatch.setattr("mpc_ops.studies.maps.report.render_map", lambda *_, **__: "")
    page, run = Page(), "summary-of-a-run"
    with scratch_folder():
        weather(5, heat=True).to_csv("heat.csv")
        weather(1, heat=True).assign(wind=0.0).to_csv("calm.csv")
        weather(1).to_csv("site.csv")
        towns().to_csv("towns.csv", index=False)
        short = {"weather": "site.csv", "settings": {"operation.horizon_hours": 6}}

        options = arguments("heat+compressor+hourly+steady+periods+tax+error+reserve")["settings"]
        every = mpc_ops.operate(
            design=EVERY_UNIT, weather="heat.csv", settings=options | CAVERN, out="every"
        )
        assert every.operation.trips
        page.check_folder("every", run)

        # With no fuel cell and little hydrogen, the battery and the heat store keep reserves too.
        heat = {"solar_heat_mw": 50, "heat_store_mwh": 500, "turbine_mw": 2}
        plant = TYPED | heat | {"fuel_cell_mw": 0, "hydrogen_store_t": 5}
        mpc_ops.operate(design=plant, weather="calm.csv", settings=RESERVE, out="calm")
        page.check_folder("calm", run)

        real = {
            "plant.standby_power_share": 0.05,
            "costs.trip_usd": 1e5,
            "costs.standby_stop_usd": 1e4,
        }
        real |= {"outages.forced_share": dict.fromkeys(UNITS_OF.values(), 0.05)}
        real |= {"ageing.stack_life_hours": 2000, "finance.lifetime_years": 1}
        real |= {"grid.price_usd_per_mwh": 50, "operation.horizon_hours": 2} | CAVERN
        real |= {"costs.compressor_mwh_per_t": 2}
        sunny = weather(5, heat=True).assign(solar=0.1, solar_tracking=0.1)
        plant = EVERY_UNIT | {"solar_mw": 1, "solar_tracking_mw": 1}
        sunny.to_csv("sunny.csv")
        mpc_ops.operate(design=plant, weather="sunny.csv", settings=real, out="real")
        page.check_folder("real", run)

        by_year = mpc_ops.design(weather=hours([0.5] * 8760), settings={"design.ideal": True})
        page.check(run, leaves(by_year.summary))
        no_grid = mpc_ops.operate(design=TYPED | {"grid_mw": 0}, **short)
        page.check(run, leaves(no_grid.summary))

        vary = {"design.max_capacity.electrolyser_mw": [1, 1e6]}
        mpc_ops.sweep({"operation": {"explain": True}}, **short, vary=vary, out="sweep")
        page.check_folder("sweep", "summary-of-a-sweep", vary)

        tuned = mpc_ops.tune(**short, design=TYPED, out="tune")
        page.check_folder("tune", run, tuned.search.settings)
        mpc_ops.robust(**short, out="robust")
        page.check_folder(
            "robust",
            run,
            ["operation.controller", "operation.reserve_margin", "operation.reserve_caution"],
        )

        whole = {"design": TYPED | {"solar_mw": 0}, "weather": calm_years(9, 90, 9)}
        keys = {"operation.horizon_hours": 1, "risk.years": 1, "operation.training_years": 2011}
        tuned = mpc_ops.tune(**whole, settings=keys | RESERVE | {"operation.years": 2013})
        page.check(run, leaves(tuned.summary))
        page.check("resultscsv", tuned.search.table.filter(like="odds."))
        keys["operation.training_years"] = "2011-2013"
        mpc_ops.risk(**whole, settings=keys, backtest=True, out="risk")
        (Path("risk") / "capacity-factors.csv").unlink()
        page.check_folder("risk", run)

        mapped = {"weather": write_grid(Path("grid.nc")), "sites": SITES}
        mpc_ops.map(**mapped, out="map")
        page.check_folder("map", "summary-of-a-map")
        page.check("summary-of-a-map", leaves(mpc_ops.map(**mapped, estimate_only=True).summary))

        mpc_ops.locate("towns.csv", out="locate")
        page.check_folder("locate", "summary-of-a-siting-plan")

    assert not page.unlisted, "These are written, but are not on the page."
    assert not page.unseen, "These are on the page, but were not written."
