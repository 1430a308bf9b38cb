"""Fig. 5: a hard fortnight of the controller beside the LP, at a 24 h horizon with all weights 0.1.

As in the paper, the controller's plant is sized for a minimum load of 0.4 and operated at 0.2, and
the LP's plant is sized for 0.2. Each run leaves its own report.
"""

import itertools

from study import PAPERS_SETTINGS, PRESETS, READING, Study

import mpc_ops

PANELS = {"hydrogen_t": "Hydrogen, t", "ammonia_t": "Ammonia, t/h", "available_mw": "Power, MW"}
HOURS = 14 * 24

study = Study(__file__, __doc__)
for reading, preset in itertools.product(study.readings, PRESETS):
    with study.figure(len(PANELS), reading, suffix=preset[-4:]) as panels:
        for column, (name, site) in enumerate(study.sites.items()):
            keys = site | PAPERS_SETTINGS | {"costs.preset": preset}
            tuning = {READING: reading, "operation.storage_weight": 0.1}
            out = study.options.out / study.name / f"{column}-{preset}-{reading}"
            run = mpc_ops.run(study.base, settings=keys | tuning, out=out, progress=True)
            lean = {"design.min_load": run.scenario.plant.min_load}
            planned = mpc_ops.design(study.base, settings=keys | lean).design_hourly
            assert run.hourly is not None
            poorest = int(run.hourly["available_mw"].rolling(72, center=True).mean().argmin())
            first = max(min(poorest - HOURS // 2, len(run.hourly) - HOURS), 0)
            for label, trace in {"Controller": run.hourly, "LP": planned}.items():
                assert trace is not None
                shown = trace.iloc[first : first + HOURS]
                for axes, (key, title) in zip(panels[:, column], PANELS.items(), strict=True):
                    axes.plot([n / 24 for n in range(len(shown))], shown[key], lw=0.8, label=label)
                    axes.set_ylabel("" if column else title)
                store, moves = trace["hydrogen_t"].mean(), trace["ammonia_t"].diff().abs().mean()
                case = f"{name}, {preset}, {reading}, {label}"
                print(f"{case}: mean store {store:.0f} t, step {moves:.2f} t/h")
            for axes in panels[:, column]:
                axes.set_ylim(0, 1.05 * axes.dataLim.y1)
            panels[0, column].set_title(f"{name}, {preset[-4:]}")
            panels[-1, column].set_xlabel(f"Days from {run.hourly.index[first]:%d %b}")
