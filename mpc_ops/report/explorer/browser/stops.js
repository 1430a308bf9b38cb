// The list of trips, standby stops and outages, and the choice among the plans made before one.

const STOP_NAMES = { failed: "Trip", standby: "Standby stop", outage: "Outage" };
const LEAST_HOURS_BEFORE = 48;
const MOST_HOURS_DOWN_SHOWN = 96;

class StopList {
  /** `stops` are the `Stop`s of stops.py, and `plans` is what `plansByStop` returns. */
  constructor(find, view, stops, plans) {
    Object.assign(this, { find, view });
    const counts = {};
    this.all = stops.map(([row, hours, kind, cause]) => {
      counts[kind] = (counts[kind] ?? 0) + 1;
      const [hour, number] = [view.record.hourOf(row), counts[kind]];
      return {
        row,
        hour,
        hours,
        kind,
        cause,
        number,
        plans: (kind !== "outage" && plans.get(row)) || [],
      };
    });
    this.counts = counts;

    find("stops").hidden = !stops.length;
    const kinds = Object.keys(STOP_NAMES).filter((kind) => counts[kind]);
    for (const kind of kinds) {
      find("kind").add(new Option(`${STOP_NAMES[kind]}s (${numberText(counts[kind])})`, kind));
    }
    if (kinds.length > 1)
      find("kind").add(new Option(`All stops (${numberText(stops.length)})`, ""));
    find("kind").addEventListener("change", () => this.list());
    find("stop").addEventListener("change", () =>
      this.jump(this.listed[find("stop").selectedIndex - 1]),
    );
    this.list();
  }

  /** List the stops of the kind that is chosen. */
  list() {
    const [kind, options] = [this.find("kind").value, document.createDocumentFragment()];
    this.listed = this.all.filter((stop) => !kind || stop.kind === kind);
    options.append(new Option("Jump to…"));
    for (const stop of this.listed) {
      const what = stop.cause || STOP_NAMES[stop.kind].toLowerCase();
      options.append(new Option(`${hourText(stop.hour)}, ${what}`));
    }
    this.find("stop").replaceChildren(options);
    this.find("stop").selectedIndex = this.listed.indexOf(this.view.stop) + 1;
  }

  /** Return the listed stop after (1) or before (-1) the present one, or else the view's edge. */
  neighbour(direction) {
    const { view, listed } = this;
    if (view.stop && view.holds(view.stop.hour)) {
      const place = this.all.indexOf(view.stop);
      const others = direction > 0 ? this.all.slice(place + 1) : this.all.slice(0, place).reverse();
      const kind = this.find("kind").value;
      return others.find((stop) => !kind || stop.kind === kind);
    }
    return direction > 0
      ? listed.find((stop) => stop.hour >= view.from)
      : listed.findLast((stop) => stop.hour < view.to);
  }

  step(direction) {
    const stop = this.neighbour(direction);
    if (stop) this.jump(stop);
  }

  /** Jump to a trip by its number in the report's table, which counts from 1. */
  jumpToTrip(number) {
    this.find("kind").value = "failed";
    this.list();
    this.jump(this.listed[number - 1]);
  }

  /** Show the days around a stop, with the earliest plan that reached it. No stop clears that. */
  jump(stop = null) {
    const { view } = this;
    Object.assign(view, { stop, plan: stop?.plans[0] ?? null });
    this.find("stop").selectedIndex = this.listed.indexOf(stop) + 1;
    this.find("about").hidden = !stop;
    view.changed(true);
    if (!stop) return;

    const reach = stop.plans.length ? stop.row - stop.plans[0].issued : 0;
    const after = Math.max(Math.min(stop.hours, MOST_HOURS_DOWN_SHOWN), reach) + 12;
    view.show(stop.hour - Math.max(LEAST_HOURS_BEFORE, reach + 12), stop.hour + after);
    view.point(stop.hour);
    const count = numberText(this.counts[stop.kind]);
    const which = `${STOP_NAMES[stop.kind]} ${numberText(stop.number)} of ${count}`;
    const facts = `${hourText(stop.hour)} UTC, for ${durationText(stop.hours)}`;
    this.find("title").textContent = `${which}: ${facts}${stop.cause && `; ${stop.cause}`}.`;
    this.offerPlans(stop);
  }

  offerPlans(stop) {
    const choices = this.find("choices");
    choices.replaceChildren();
    choices.parentElement.hidden = !stop.plans.length;
    for (const plan of stop.plans) {
      const label = addElement(choices, "label");
      const checked = plan === this.view.plan;
      const button = addElement(label, "input", { type: "radio", name: "plan", checked });
      addElement(label, "span", { textContent: `${stop.row - plan.issued} h` });
      button.addEventListener("change", () => {
        this.view.plan = plan;
        this.view.changed(true);
        this.describePlan();
      });
    }
    this.describePlan();
  }

  describePlan() {
    const { stop, plan, record } = this.view;
    let text = stop.kind === "outage" ? "" : "The page does not hold the plans for this stop.";
    if (plan) {
      const wasIdle = Object.keys(STOP_NAMES).some((flag) => record.value(flag, plan.issued) === 1);
      const outcome = outcomeText(record, stop, plan, wasIdle);
      const idle = wasIdle ? "The loop was not running in that hour. " : "";
      const issued = hourText(record.hourOf(plan.issued));
      const others = stop.plans.length > 1 ? ", and faint lines are the other plans" : "";
      text = `Dashed orange lines are the forecast and the plan made at ${issued}${others}.`;
      text += ` ${idle}${outcome}`;
    }
    this.find("plan").textContent = text;
  }
}

/** Say whether a plan foresaw a shortfall and, if the loop was running, in which hour. */
function outcomeText(record, stop, plan, wasIdle) {
  const load = plan.values("ammonia_t");
  if (Number.isNaN(load[0])) return "No solver found a plan.";
  if (!record.value("infeasible_plan", plan.issued))
    return "The controller foresaw no shortfall from minimum load.";
  const foresaw = "The controller foresaw a shortfall from minimum load";
  if (wasIdle || plan.hoursHeld === load.length) return `${foresaw} within its horizon.`;
  const late = plan.issued + plan.hoursHeld - stop.row;
  if (!late) return `${foresaw} in the hour of this stop.`;
  const gap = durationText(Math.abs(late));
  if (late > 0) return `${foresaw}, but only ${gap} after this stop.`;
  return `${foresaw}, starting ${gap} before this stop.`;
}
