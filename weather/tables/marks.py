"""Settle whether a table's stamps label the start, the middle or the end of their steps."""

from typing import NamedTuple

import pandas as pd

from weather.clock import HOUR, Marks, step_of
from weather.parsing.table import normalise_name
from weather.tables.clock_words import marks_in, zone_in
from weather.tables.content import DASH
from weather.tables.remedies import not_applied
from weather.tables.sheet import Sheet
from weather.tables.time_columns import TimeColumns
from weather.tables.undated import UNDATED
from weather.tables.written_times import WrittenTimes


class Stated(NamedTuple):
    """What a file states that its stamps label. `marks` is None if it states nothing."""

    marks: Marks | None

    def before_reading(self, sheet: Sheet) -> Marks | None:
        """Return what the stamps label by the file, the user's key or the layout, if any tells."""
        if self.marks and "stamps" not in sheet.keys.overrule:
            return self.marks
        return sheet.keys.stamps or self.marks or sheet.layout.stamps


def stated_marks(sheet: Sheet, times: TimeColumns) -> Stated:
    """Return what the time columns' headers, the text around the table or a range states."""
    names = [sheet.name(at) for role, at in times.used.items() if role not in ("end", "flag")]
    said = next(filter(None, map(marks_in, names)), sheet.statements.marks)
    return Stated(said or ("end" if _end_their_ranges(sheet, times) else None))


def _end_their_ranges(sheet: Sheet, times: TimeColumns) -> bool:
    """Return whether each stamp is the end of a range beside it, such as "22:00 - 22:15"."""
    if (own := times.used.get("time")) is None:
        return False
    clocks = sheet.table.text(own).iloc[:20].str[:100].str.extract(r"[ T](\d\d?):(\d\d)")
    for at in times.spare:
        if sheet.kind(at) == "clock range" and zone_in(sheet.name(at)) == zone_in(sheet.name(own)):
            cells = sheet.table.text(at).iloc[:20].str[:100]
            ends = cells.str.extract(rf"{DASH}(\d\d?)(?::(\d\d))?").fillna({1: "0"})
            if ((clocks.astype(float) - ends.astype(float)) % [24, 60] == 0).all(axis=None):
                return True
    return False


def choose_marks(
    sheet: Sheet, times: TimeColumns, stated: Stated, written: WrittenTimes, *, hints: bool = True
) -> tuple[Marks, str]:
    """Return the point of its step that each written stamp labels, and a description of it.

    Without `hints`, no note is given for stamps that are simply read as the start.
    """
    given, marks = sheet.keys.stamps, stated.before_reading(sheet)
    if written.ends is not None:
        _refuse_key(sheet, given != "start", "it gives the start and the end of each step")
        return "start", "each row gives its start and end"
    if numbers := written.numbers:
        what = "periods" if numbers.are_periods else "hours"
        _refuse_key(sheet, given == "middle", f"its {what} are numbered")
        if marks is None and numbers.first:
            sheet.notes.append(f"Its {what} are numbered from 1, so number 1 starts at midnight.")
        return "start", f"{what} are numbered from {numbers.first}"

    if hints and any(note.startswith(UNDATED) for note in sheet.notes):
        _refuse_key(sheet, given != "start", "its rows have no stamps")
    if marks is None and sheet.layout.short_step_stamps:
        is_short = step_of(written.stamps.unique().sort_values()) < HOUR
        marks = sheet.layout.short_step_stamps if is_short else None
    if marks is None and sheet.layout.half_past_is_middle and _is_half_past(written.stamps):
        marks = "middle"
    for shift in filter(None, map(sheet.statements.number, ("time shift", "hour shift"))):
        sheet.notes.append(
            f"It states a time shift of {shift:g}, which is not applied. If its stamps are off by "
            "that much, correct them with weather.timezone or weather.stamps."
        )
    if stated.marks and given and given != stated.marks:
        sheet.notes.append(
            f"It states that stamps mark the {stated.marks}, but they were read as the {given}, "
            "by weather.stamps."
            if marks == given
            else not_applied(sheet.keys, "stamps", f"it states that stamps mark the {marks}")
        )
    elif marks and not (stated.marks or given):
        sheet.notes.append(
            f"Its stamps were read as the {marks} of each step, as in {sheet.layout.name}'s files; "
            "weather.stamps sets another point."
        )
    elif marks is None:
        marks = "end" if written.runs_to_24 else "start"
        sheet.notes += _assumption(sheet, times, written) if hints or marks == "end" else []
    return marks or "start", f"stamps mark the {marks}"


def _refuse_key(sheet: Sheet, conflicts: bool, reason: str) -> None:
    if conflicts and sheet.keys.stamps:
        if "stamps" in sheet.keys.overrule:
            cause = f"{reason}, so weather.stamps cannot move them. Remove the key,"
            raise sheet.refusal(cause, "stamps", "start", "or set")
        sheet.notes.append(f"weather.stamps has no effect: {reason}.")


def _is_half_past(stamps: pd.DatetimeIndex) -> bool:
    step = step_of(stamps.dropna().unique().sort_values())
    return bool((stamps[0] - stamps[0].normalize()) % step == step / 2)


def _assumption(sheet: Sheet, times: TimeColumns, written: WrittenTimes) -> list[str]:
    if written.runs_to_24:
        return [
            "Its hours run to 24, so its stamps were read as the end of each step; weather.stamps "
            "sets another point."
        ]
    stamps: pd.DatetimeIndex = written.stamps.unique().sort_values()
    first, last = stamps[0], stamps[-1]
    if last == last.normalize() and first - step_of(stamps) == first.normalize() < last:
        return [
            "Its stamps run from one step after midnight to midnight, so they may mark the end of "
            "each step. They were read as the start; if that is wrong, set weather.stamps = 'end'."
        ]
    if _is_half_past(stamps) and written.stamps.tz is None:
        return [
            "Its stamps lie halfway through the usual steps, but were read as the start of each. "
            "If they mark the middle, set weather.stamps = 'middle'."
        ]
    # In a table written for mpc-ops, the column 'time' marks the start by definition.
    is_ours = "time" in times.used and normalise_name(sheet.name(times.used["time"])) == "time"
    if is_ours or not times.used.keys() & {"time", "date", "day"}:
        return []
    return ["Its stamps were read as the start of each step; weather.stamps sets another point."]
