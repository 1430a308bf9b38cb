// One panel: a uPlot chart, and a legend that gives the values under the cursor.

const PANEL_HEIGHT = 124;
const AXIS_WIDTH = 52;
const RIGHT_MARGIN = 28;
const TICK_WIDTH = 70;
// From this value up, an axis is labelled as in "250K", so that the labels fit.
const LEAST_COMPACT_TOP = 1e5;
const AXIS_STYLE = {
  stroke: "#5b6673",
  font: "11px system-ui, sans-serif",
  grid: { stroke: "#e6e9ed", width: 1 },
  ticks: { show: false },
  gap: 4,
};
// Each line is three of uPlot's series. Opacities are hexadecimal, to go after a colour.
const PARTS = ["low", "high", "mean"];
const [RANGE_EDGE_OPACITY, RANGE_FILL_OPACITY] = ["55", "22"];

/** Add an element to a parent. Its text is set as text, and is never read as HTML. */
function addElement(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

class Panel {
  /** `spec` is a `Panel` of panels.py, and `overlays` draws the stops and the plans. */
  constructor(parent, spec, view, overlays) {
    Object.assign(this, { spec, view, overlays, record: view.record });
    this.box = addElement(parent, "details", { className: "panel", open: spec.is_open });
    addElement(this.box, "summary", { textContent: spec.title });
    this.box.addEventListener("toggle", () => view.changed(true));

    const legend = addElement(this.box, "div", { className: "legend" });
    this.entries = spec.lines.map((line) => this.addEntry(legend, line));
    const planned = {
      label: spec.plan_label,
      colour: overlays.planColour,
      column: spec.lines[0].column,
    };
    this.planEntry = spec.plan_label ? this.addEntry(legend, planned) : null;
    this.planEntry?.label.classList.add("planned");

    this.range = [0, 1];
    this.chart = new uPlot(this.options(), [], addElement(this.box, "div", { className: "chart" }));
    this.cursorMark = addElement(this.chart.over, "div", { className: "cursor", hidden: true });
    this.selectionMark = addElement(this.chart.over, "div", {
      className: "selection",
      hidden: true,
    });
  }

  /** Add a line to the legend, with a box that hides the line. */
  addEntry(legend, { label: name, colour, column }) {
    const label = addElement(legend, "label");
    label.dataset.column = column;
    label.style.setProperty("--colour", colour);
    const box = addElement(label, "input", { type: "checkbox", checked: true });
    box.addEventListener("change", () => this.view.changed(true));
    addElement(label, "span", { textContent: name });
    return { label, box, column, value: addElement(label, "b") };
  }

  options() {
    const { view, spec, overlays } = this;
    const ticks = () => timeTicks(view.from, view.to, (this.width - AXIS_WIDTH) / TICK_WIDTH);
    const lines = spec.lines.toReversed(); // The first line is drawn last, on top of the others.
    const series = lines.flatMap(({ colour }) =>
      PARTS.map((part) => ({
        stroke: part === "mean" ? colour : colour + RANGE_EDGE_OPACITY,
        width: part === "mean" ? 1.25 : 0.75,
        points: { show: false },
        pxAlign: !spec.are_levels, // A slope would be drawn as steps.
      })),
    );
    const bands = lines.map(({ colour }, n) => ({
      series: [PARTS.length * n + 2, PARTS.length * n + 1],
      fill: colour + RANGE_FILL_OPACITY,
    }));
    const valueLabels = (_, values) => {
      const notation = this.range[1] >= LEAST_COMPACT_TOP ? "compact" : "standard";
      return values.map((value) =>
        value.toLocaleString("en-US", { notation, maximumFractionDigits: 6 }),
      );
    };
    return {
      width: this.width,
      height: PANEL_HEIGHT,
      padding: [8, RIGHT_MARGIN, 0, 0],
      legend: { show: false },
      cursor: { show: false },
      select: { show: false },
      scales: {
        x: { time: false, range: () => [view.from, view.to] },
        y: { range: () => this.range },
      },
      axes: [
        {
          ...AXIS_STYLE,
          size: 22,
          splits: () => ticks().map((tick) => tick.hour),
          values: () => ticks().map((tick) => tick.label),
        },
        { ...AXIS_STYLE, size: AXIS_WIDTH, space: 22, values: valueLabels },
      ],
      series: [{}, ...series],
      bands,
      hooks: {
        drawClear: [() => overlays.drawBehind(this)],
        draw: [() => overlays.drawInFront(this)],
      },
    };
  }

  get width() {
    return Math.max(this.box.clientWidth, 2 * (AXIS_WIDTH + RIGHT_MARGIN));
  }

  /** Return a plan's values for this panel, or undefined if there are none or they are hidden. */
  planned(plan) {
    return this.planEntry?.box.checked ? plan?.values(this.planEntry.column) : undefined;
  }

  /** Draw the bins that `HourlyRecord.bins` returned. Each bin is a point at each of its edges. */
  draw({ size, bins }) {
    if (!this.box.open) return;
    let [bottom, top] = [0, this.spec.least_top];
    const data = [bins.flatMap((bin) => [bin.start, bin.stop])];
    for (const { column, box } of this.entries.toReversed()) {
      const summaries = bins.map((bin) => (box.checked ? this.record.summary(column, bin) : {}));
      for (const { low, high } of summaries) {
        [bottom, top] = [Math.min(bottom, low ?? 0), Math.max(top, high ?? 0)];
      }
      for (const part of PARTS) {
        const values = summaries.map((each) =>
          size > 1 || part === "mean" ? (each[part] ?? null) : null,
        );
        data.push(
          values.flatMap((value, n) => [this.atStart(column, bins[n], size, value), value]),
        );
      }
    }
    const { stop } = this.view;
    const plans = stop && this.view.holds(stop.hour) ? stop.plans : [];
    for (const value of plans.flatMap((plan) => [...(this.planned(plan) ?? [])])) {
      if (!Number.isNaN(value)) [bottom, top] = [Math.min(bottom, value), Math.max(top, value)];
    }
    // The margin below keeps a line at zero clear of the axis.
    const extent = top - bottom || 1;
    this.range = [bottom - 0.03 * extent, bottom + 1.1 * extent];
    this.chart.batch(() => {
      if (this.chart.width !== this.width)
        this.chart.setSize({ width: this.width, height: PANEL_HEIGHT });
      this.chart.setData(data);
    });
  }

  /** Return the value at a bin's start. A single hour's level starts where the last hour ended. */
  atStart(column, bin, size, value) {
    if (size > 1 || !this.spec.are_levels || value === null) return value;
    const before = this.record.value(column, bin.first - 1);
    return Number.isNaN(before) ? null : before;
  }

  /** Mark the cursor and any selection, and write the values of the hour under the cursor. */
  readOut() {
    const { view, record } = this;
    const row = view.cursor === null ? null : record.rowOf(view.cursor);
    const write = ({ column, value }, number) => {
      value.textContent = numberText(number, record.columns[column].decimals);
    };
    for (const entry of this.entries) write(entry, record.value(entry.column, row));
    if (this.planEntry) {
      const values = view.plan?.values(this.planEntry.column);
      this.planEntry.label.hidden = !values;
      write(this.planEntry, (row === null ? NaN : values?.[row - view.plan.issued]) ?? NaN);
    }
    this.mark(this.cursorMark, view.cursor === null ? null : [view.cursor, view.cursor + 1]);
    this.mark(this.selectionMark, view.selection);
  }

  mark(element, ends) {
    element.hidden = !ends;
    if (!ends) return;
    const share = (hour) => Math.min(Math.max((hour - this.view.from) / this.view.span, 0), 1);
    const [left, right] = [share(Math.min(...ends)), share(Math.max(...ends))];
    Object.assign(element.style, { left: `${100 * left}%`, width: `${100 * (right - left)}%` });
  }
}
