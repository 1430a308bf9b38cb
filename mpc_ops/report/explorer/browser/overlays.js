// What is drawn on a panel beside its lines: gaps, the hours of stops, limits, and plans.

const FLAG_HEIGHT = 5;
const FLAG_LEAST_WIDTH = 2;
const GAP_COLOUR = "#f4f6f8";
const LIMIT_COLOUR = "#8a94a0";

class Overlays {
  constructor(view, { shades, plan_colour }) {
    this.view = view;
    this.planColour = plan_colour;
    // A trip is drawn last, so that no other stop hides it.
    this.shades = Object.entries(shades)
      .map(([name, [, colour]]) => ({ colour, spells: view.record.spells(name) }))
      .reverse();
  }

  /** Shade the gaps and the stops. A flag above the panel keeps even one hour in sight. */
  drawBehind(panel) {
    const { view } = this;
    const { stretches } = view.record;
    withPen(panel, ({ pen, x, top, height, pixel }) => {
      const fill = (spells, y, tall, leastWidth) => {
        pen.beginPath();
        for (const [start, end] of spells.filter(([a, b]) => b > view.from && a < view.to)) {
          const [left, right] = [x(Math.max(start, view.from)), x(Math.min(end, view.to))];
          pen.rect(left, y, Math.max(right - left, leastWidth), tall);
        }
        pen.fill();
      };
      pen.fillStyle = GAP_COLOUR;
      const gaps = stretches
        .slice(1)
        .map((next, n) => [stretches[n].hour + stretches[n].length, next.hour]);
      fill(gaps, top, height, 0);
      for (const { colour, spells } of this.shades) {
        pen.fillStyle = colour;
        pen.globalAlpha = 1;
        fill(spells, top - FLAG_HEIGHT * pixel, FLAG_HEIGHT * pixel, FLAG_LEAST_WIDTH * pixel);
        pen.globalAlpha = 0.16;
        fill(spells, top, height, 0);
      }
    });
  }

  drawInFront(panel) {
    const { stop, plan } = this.view;
    withPen(panel, (frame) => drawLimits(panel, frame));
    // The stop's other plans are faint, to show how the controller's view changed.
    for (const each of plan ? stop.plans : []) {
      if (!panel.planned(each)) continue;
      withPen(panel, (frame) => this.drawPlan(panel, frame, each, each === plan));
    }
  }

  drawPlan(panel, { pen, x, y, left, top, width, height, pixel }, plan, isChosen) {
    const { record } = this.view;
    pen.beginPath();
    pen.rect(left, top, width, height);
    pen.clip();
    Object.assign(pen, { strokeStyle: this.planColour, lineWidth: (isChosen ? 2 : 1) * pixel });
    pen.globalAlpha = isChosen ? 1 : 0.35;
    pen.setLineDash(isChosen ? [5 * pixel, 3 * pixel] : []);

    pen.beginPath();
    let before = record.value(panel.planEntry.column, plan.issued - 1);
    let lastEnd = null;
    panel.planned(plan).forEach((value, lead) => {
      const hour = record.hourOf(plan.issued + lead);
      const start = panel.spec.are_levels && !Number.isNaN(before) ? before : value;
      pen[hour === lastEnd ? "lineTo" : "moveTo"](x(hour), y(start));
      pen.lineTo(x(hour + 1), y(value));
      [before, lastEnd] = [value, hour + 1];
    });
    pen.stroke();

    if (!isChosen) return;
    pen.fillStyle = this.planColour;
    pen.fillRect(x(record.hourOf(plan.issued)), top, pixel, height);
  }
}

function drawLimits(panel, { pen, y, left, width, pixel }) {
  Object.assign(pen, { strokeStyle: LIMIT_COLOUR, fillStyle: LIMIT_COLOUR, lineWidth: pixel });
  Object.assign(pen, { font: `${11 * pixel}px system-ui, sans-serif`, textAlign: "left" });
  pen.textBaseline = "middle";
  pen.setLineDash([4 * pixel, 3 * pixel]);
  for (const [label, level] of Object.entries(panel.spec.limits)) {
    if (!level || level > panel.range[1]) continue;
    pen.beginPath();
    pen.moveTo(left, y(level));
    pen.lineTo(left + width, y(level));
    pen.stroke();
    pen.fillText(label, left + width + 4 * pixel, y(level));
  }
}

/** Call `draw` with a panel's canvas and its measures, and then put the canvas's style back. */
function withPen({ chart }, draw) {
  if (!chart.data[0]?.length) return;
  chart.ctx.save();
  draw({
    ...chart.bbox,
    pen: chart.ctx,
    pixel: uPlot.pxRatio,
    x: (hour) => chart.valToPos(hour, "x", true),
    y: (value) => chart.valToPos(value, "y", true),
  });
  chart.ctx.restore();
}
