// The hourly record. An "hour" is a number of hours since 1970 in UTC, and a "row" is a position in
// the record. The two differ by more than a constant if the record skips some years.

const BIN_HOURS = [1, 2, 3, 6, 12, 24, 48, 96, 168, 336, 720, 1440, 2880, 8760];

class HourlyRecord {
  constructor({ rows, columns, stretches, years_of_life }) {
    this.yearsOfLife = years_of_life;
    this.rows = rows;
    this.columns = columns;
    this.stretches = stretches.map(([row, hour], n) => {
      const length = (stretches[n + 1]?.[0] ?? rows) - row;
      return { row, hour, length };
    });
    this.firstHour = this.hourOf(0);
    this.endHour = this.hourOf(rows - 1) + 1;
  }

  hourOf(row) {
    const stretch = this.stretches.findLast((each) => each.row <= row);
    return stretch.hour + row - stretch.row;
  }

  /** Return the first row that is at or after an hour, or the number of rows if there is none. */
  rowFrom(hour) {
    const stretch = this.stretches.find((each) => hour < each.hour + each.length);
    return stretch ? stretch.row + Math.max(hour - stretch.hour, 0) : this.rows;
  }

  /** Return the row of an hour, or null if that hour was not simulated. */
  rowOf(hour) {
    const row = this.rowFrom(hour);
    return row < this.rows && this.hourOf(row) === hour ? row : null;
  }

  /** Return a column's value in a row, or NaN if there is no such column or row. */
  value(name, row) {
    return this.columns[name]?.values[row] ?? NaN;
  }

  /** Divide some hours into no more than about `most` bins, whose edges stay put in a pan. */
  bins(from, to, most) {
    const size = BIN_HOURS.find((hours) => (to - from) / hours <= most) ?? BIN_HOURS.at(-1);
    const bins = [];
    for (let hour = Math.floor(from / size) * size; hour < to; hour += size) {
      const [first, end] = [this.rowFrom(hour), this.rowFrom(hour + size)];
      // A bin at the edge of a gap covers only the hours that the record has.
      const [start, stop] =
        first < end ? [this.hourOf(first), this.hourOf(end - 1) + 1] : [hour, hour + size];
      bins.push({ first, end, start, stop });
    }
    return { size, bins };
  }

  /** Return a column's lowest, highest and mean value in a bin. They are null if it has none. */
  summary(name, { first, end }) {
    const values = this.columns[name].values;
    let [low, high, sum, count] = [Infinity, -Infinity, 0, 0];
    for (let row = first; row < end; row++) {
      const value = values[row];
      if (Number.isNaN(value)) continue;
      if (value < low) low = value;
      if (value > high) high = value;
      sum += value;
      count++;
    }
    return count ? { low, high, mean: sum / count } : { low: null, high: null, mean: null };
  }

  /** Return the start and the end, as hours, of each spell in which a flag is 1. */
  spells(name) {
    const [flags, spells] = [this.columns[name].values, []];
    for (let row = 0; row < this.rows; row++) {
      if (flags[row] !== 1) continue;
      const hour = this.hourOf(row);
      if (spells.at(-1)?.[1] === hour) spells.at(-1)[1]++;
      else spells.push([hour, hour + 1]);
    }
    return spells;
  }
}

/** Return the plans that were made before each stop, by the stop's row, earliest first. */
function plansByStop({ plans, horizon, hours_held, columns }) {
  const byStop = new Map();
  plans.forEach(([stop, issued], n) => {
    const values = (name) => columns[name]?.values.subarray(n * horizon, (n + 1) * horizon);
    byStop.set(stop, [...(byStop.get(stop) ?? []), { issued, values, hoursHeld: hours_held[n] }]);
  });
  return byStop;
}
