// Dates and numbers as text. The browser's time zone and language play no part.

const MS_IN_AN_HOUR = 3600000;
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const HOURS_IN_A_MONTH = 730;
const TICK_HOURS = [1, 2, 3, 6, 12, 24, 48, 96, 168, 336];
const TICK_MONTHS = [1, 2, 3, 6, 12, 24, 60, 120, 240, 600];

const dateOf = (hour) => new Date(hour * MS_IN_AN_HOUR);
const dayText = (hour) => dateOf(hour).toISOString().slice(0, 10);
const clockText = (hour) => dateOf(hour).toISOString().slice(11, 16);
const hourText = (hour) => `${dayText(hour)} ${clockText(hour)}`;

function numberText(value, decimals = 0) {
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  return Number.isNaN(value) ? "–" : value.toLocaleString("en-US", digits);
}

function durationText(hours) {
  const [count, unit] = hours >= 48 && hours % 24 === 0 ? [hours / 24, "day"] : [hours, "hour"];
  return `${numberText(count)} ${unit}${count === 1 ? "" : "s"}`;
}

/** Return at most about `most` ticks for the time axis, each with its `hour` and its `label`. */
function timeTicks(from, to, most) {
  const [least, ticks] = [(to - from) / most, []];
  const hours = TICK_HOURS.find((step) => step >= least);
  if (hours) {
    for (let hour = Math.ceil(from / hours) * hours; hour <= to; hour += hours) {
      const day = `${dateOf(hour).getUTCDate()} ${MONTHS[dateOf(hour).getUTCMonth()]}`;
      ticks.push({ hour, label: hour % 24 ? clockText(hour) : day });
    }
    return ticks;
  }
  const months = TICK_MONTHS.find((step) => step * HOURS_IN_A_MONTH >= least) ?? TICK_MONTHS.at(-1);
  const first = Math.floor((12 * dateOf(from).getUTCFullYear()) / months) * months;
  for (let count = first; ; count += months) {
    const [year, month] = [Math.floor(count / 12), count % 12];
    const hour = Date.UTC(year, month) / MS_IN_AN_HOUR;
    if (hour > to) return ticks;
    if (hour >= from) ticks.push({ hour, label: month ? MONTHS[month] : `${year}` });
  }
}
