// What the reader is looking at. The controls change it, and every panel draws it.

const FEWEST_HOURS = 2;

class View {
  /** `render(isMoved)` is called once before the next frame, however many changes there were. */
  constructor(record, render) {
    this.record = record;
    this.render = render;
    this.from = record.firstHour;
    this.to = record.endHour;
    /** The hour whose values are read out, or null. */
    this.cursor = null;
    /** The two ends, as hours, of a drag that will zoom when it ends, or null. */
    this.selection = null;
    /** The stop that was jumped to, and the one of its plans that is shown. Each may be null. */
    this.stop = this.plan = null;
    this.frame = null;
    this.isMoved = false;
  }

  get span() {
    return this.to - this.from;
  }

  holds(hour) {
    return hour !== null && hour + 1 > this.from && hour < this.to;
  }

  /** Show these hours, or as many hours as near to them as the record allows. */
  show(from, to) {
    const { firstHour, endHour } = this.record;
    const span = Math.min(Math.max(to - from, FEWEST_HOURS), endHour - firstHour);
    this.from = Math.min(Math.max((from + to - span) / 2, firstHour), endHour - span);
    this.to = this.from + span;
    if (!this.holds(this.cursor)) this.cursor = null;
    this.changed(true);
  }

  showAll() {
    this.show(this.record.firstHour, this.record.endHour);
  }

  /** Multiply the span by a factor. The time `about` stays where it is on the screen. */
  zoom(factor, about = this.cursor === null ? this.from + this.span / 2 : this.cursor + 0.5) {
    factor = Math.max(factor, FEWEST_HOURS / this.span);
    this.show(about - factor * (about - this.from), about + factor * (this.to - about));
  }

  /** Move later by a share of the span. */
  pan(share) {
    this.show(this.from + share * this.span, this.to + share * this.span);
  }

  /** Put the cursor on the hour that holds a time, and pan if that hour is out of sight. */
  point(time) {
    const hour = Math.min(
      Math.max(Math.floor(time), this.record.firstHour),
      this.record.endHour - 1,
    );
    if (!this.holds(hour))
      this.pan((hour < this.from ? hour - this.from : hour + 1 - this.to) / this.span);
    this.cursor = hour;
    this.changed(false);
  }

  /** Ask for a new frame. Unless `isMoved`, only the cursor and the read-outs need drawing. */
  changed(isMoved) {
    this.isMoved ||= isMoved;
    this.frame ??= requestAnimationFrame(() => {
      const wasMoved = this.isMoved;
      [this.frame, this.isMoved] = [null, false];
      this.render(wasMoved);
    });
  }
}
