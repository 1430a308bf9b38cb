"""The summary that a notebook shows for a result. Every cell is escaped, so text stays text."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import NamedTuple

from weather.credit import Credit, split_credits

_MOST_ROWS = 30
_MOST_NOTES = 10
# Jupyter would otherwise typeset whatever lies between two dollar signs in a note or a name.
_NO_MATHS = "tex2jax_ignore mathjax_ignore"


class Table(NamedTuple):
    """A table of text. The first cell of each row is the row's label."""

    headings: Sequence[str]
    rows: Sequence[Sequence[str]]


def summary_html(
    title: str, tables: Iterable[Table], notes: Iterable[str] = (), credits: Iterable[Credit] = ()
) -> str:
    """Return the HTML for a result's `_repr_html_`.

    Args:
        title: A line that says what the result is.
        tables: The result's main figures. A long table is cut short, and says so.
        notes: The result's notes, of which the first few are shown. A credit is always shown.
        credits: The credits of data providers, apart from any that are among the notes.
    """
    noted_credits, notes = split_credits(notes)
    remarks = [f"Note: {note}" for note in notes[:_MOST_NOTES]]
    if len(notes) > _MOST_NOTES:
        remarks.append(f"The result's .notes has {len(notes) - _MOST_NOTES:,} more.")
    remarks += map(str, dict.fromkeys([*credits, *noted_credits]))
    parts = [f"<p><b>{escape(title)}</b></p>", *map(_table_html, tables)]
    parts += [f"<p><small>{escape(remark)}</small></p>" for remark in remarks]
    return "\n".join([f'<div class="{_NO_MATHS}">', *parts, "</div>"])


def _table_html(table: Table) -> str:
    rows = [_row_html(row, "td") for row in table.rows[:_MOST_ROWS]]
    if len(table.rows) > _MOST_ROWS:
        rows.append(_row_html([f"and {len(table.rows) - _MOST_ROWS:,} more"], "td"))
    head = _row_html(table.headings, "th")
    return f"<table><thead>{head}</thead><tbody>{''.join(rows)}</tbody></table>"


def _row_html(cells: Sequence[str], tag: str) -> str:
    label, *others = map(escape, cells)
    figures = "".join(f'<{tag} style="text-align: right">{cell}</{tag}>' for cell in others)
    return f'<tr><{tag} style="text-align: left">{label}</{tag}>{figures}</tr>'
