// Starts the explorer, and ties the controls of templates/explorer.html to the view.

const PIXELS_IN_A_BIN = 2;
const HOURS_AROUND_A_DAY = 72;

async function startExplorer() {
  const find = (name) => document.getElementById(`explorer-${name}`);
  const facts = await unpack(find("record"));
  const plans = find("plans").textContent ? plansByStop(await unpack(find("plans"))) : new Map();
  const record = new HourlyRecord(facts);
  const view = new View(record, render);
  find("waiting").hidden = true;
  find("body").hidden = false;

  const overlays = new Overlays(view, facts);
  const panels = facts.panels.map((spec) => new Panel(find("panels"), spec, view, overlays));
  const stops = new StopList(find, view, facts.stops, plans);
  for (const [name, [label, colour]] of Object.entries(facts.shades)) {
    if (!record.columns[name].values.includes(1)) continue;
    const key = addElement(find("keys"), "span", { textContent: label });
    key.style.setProperty("--colour", colour);
  }

  function render(isMoved) {
    if (isMoved) {
      const width = panels[0].width - AXIS_WIDTH - RIGHT_MARGIN;
      const binned = record.bins(view.from, view.to, width / PIXELS_IN_A_BIN);
      panels.forEach((panel) => panel.draw(binned));
      find("range").textContent = rangeText(view, binned.size);
      find("previous").ariaDisabled = !stops.neighbour(-1);
      find("next").ariaDisabled = !stops.neighbour(1);
    }
    panels.forEach((panel) => panel.readOut());
    find("time").textContent = cursorText(view);
  }

  const actions = {
    in: () => view.zoom(1 / 2),
    out: () => view.zoom(2),
    earlier: () => view.pan(-1 / 2),
    later: () => view.pan(1 / 2),
    all: () => view.showAll(),
    previous: () => stops.step(-1),
    next: () => stops.step(1),
  };
  for (const [name, action] of Object.entries(actions))
    find(name).addEventListener("click", action);
  listenToKeys(find("body"), view, actions);
  const fingers = new Map();
  for (const { chart } of panels) {
    listenToMouse(chart.over, view);
    listenToTouch(chart.over, view, fingers);
  }
  listenToDate(find("date"), view);
  for (const link of document.querySelectorAll("a[data-trip]")) {
    link.addEventListener("click", () => stops.jumpToTrip(Number(link.dataset.trip)));
  }
  new ResizeObserver(() => view.changed(true)).observe(find("panels"));
  render(true);
}

/** Show the week around the day that is entered. The browser refuses a day outside the record. */
function listenToDate(input, view) {
  Object.assign(input, {
    min: dayText(view.record.firstHour),
    max: dayText(view.record.endHour - 1),
  });
  input.form.addEventListener("submit", (event) => {
    event.preventDefault();
    const hour = input.valueAsNumber / MS_IN_AN_HOUR;
    view.show(hour - HOURS_AROUND_A_DAY, hour + 24 + HOURS_AROUND_A_DAY);
    view.point(hour);
  });
}

function rangeText(view, binHours) {
  const range = `${hourText(Math.floor(view.from))} to ${hourText(Math.ceil(view.to))} UTC`;
  const band = "in a band from the lowest hour to the highest";
  const lines = `Lines are means of ${durationText(binHours)}, ${band}.`;
  return `${range}. ${binHours > 1 ? lines : "Every hour is drawn."}`;
}

function cursorText({ cursor, record }) {
  if (cursor === null) return "Point at a chart to read an hour.";
  const row = record.rowOf(cursor);
  const text = `${hourText(cursor)} to ${clockText(cursor + 1)} UTC`;
  if (row === null) return `${text}, not simulated`;
  if (!record.columns.year_of_life) return text;
  const weather = record.columns.weather_year
    ? `, weather of ${record.value("weather_year", row)}`
    : "";
  return `${text}, ${record.yearsOfLife[record.value("year_of_life", row)]} of life${weather}`;
}

startExplorer();
