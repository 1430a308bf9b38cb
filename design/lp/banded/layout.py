"""Finding the banded structure of an LP, and giving each unknown its place.

The hours are cut into a few dozen stretches, called lanes. Every lane has much the same rows, so
all lanes are factorised side by side, in hour order, by the CPU's vector instructions. An unknown
that belongs to no single lane is in the border: a capacity, a row that sums many hours, or a level
that one lane hands to the next. A lane reaches the border unknowns that it needs through ports.

A vector of all unknowns is an array with a column for each lane. Its lines hold the lanes' own
unknowns in the order of elimination, then the ports, and then the border. A place that no unknown
takes is padding.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from design.lp.banded.standard_form import EQUALITY, INEQUALITY, VARIABLE, StandardForm
from design.lp.matrices import Indices, Labels

_LANE_MULTIPLE = 16
"""The number of values that one pass of a vectorised loop handles."""
_LEAST_LANES = 48
"""With fewer lanes the work on indices dominates, and with many more the border does."""


@dataclass(frozen=True)
class Layout:
    """The place of each unknown and each coefficient. A place is `line * lanes + lane`.

    Attributes:
        lanes: The number of lanes.
        inner_lines: The number of lines that hold the lanes' own unknowns.
        kinds: The kind of the unknowns in each line. A port counts as an equality.
        places: The place of each unknown.
        border: The unknowns of the border, in the order of elimination.
        ports: For each port (a line) and lane, the position in `border` that it leads to, or -1.
        inner_entries: Which of the LP's coefficients belong to a lane.
        inner_ends: The lane of each of those, and the two lines that it links.
        border_ends: The two positions in `border` that each other coefficient links.
    """

    lanes: int
    inner_lines: int
    kinds: Indices
    places: Indices
    border: Indices
    ports: Indices
    inner_entries: NDArray[np.bool_]
    inner_ends: tuple[Indices, Indices, Indices]
    border_ends: tuple[Indices, Indices]


def find_layout(form: StandardForm, labels: Labels) -> Layout:
    """Divide the unknowns of an LP between the lanes and the border."""
    columns = form.rows.indices.astype(np.intp)
    rows = len(form.cost) + np.repeat(np.arange(len(form.sides)), np.diff(form.rows.indptr))
    hours, last_hours = _hours(form, labels, rows, columns)
    lanes, lane_of_hour, step_of_hour = _lanes(labels.block_hours)
    lane, step = np.append(lane_of_hour, -1)[hours], np.append(step_of_hour, -1)[hours]

    # A state is a variable that the next hour's rows read. The last states of a lane are read by
    # another lane, or by the lane's own first hour, so they go to the border.
    is_carried = (hours[rows] != hours[columns]) & (hours[rows] >= 0) & (hours[columns] >= 0)
    states, readers = columns[is_carried], rows[is_carried]
    lane[states[step[readers] == 0]] = -1
    is_inner = lane >= 0
    line, kinds = _inner_lines(form, is_inner, step, states, rows[labels.hours[columns] >= 0])

    inner_entries = is_inner[rows] | is_inner[columns]
    border = np.flatnonzero(~is_inner)
    degrees = np.bincount(np.concatenate([rows, columns]), minlength=len(hours))
    border = _in_elimination_order(border, form.kinds, last_hours, degrees)
    position = np.full(len(hours), -1)
    position[border] = np.arange(len(border))
    border_ends = position[rows[~inner_entries]], position[columns[~inner_entries]]

    rows, columns = rows[inner_entries], columns[inner_entries]
    near, far = np.where(is_inner[rows], rows, columns), np.where(is_inner[rows], columns, rows)
    entry_lanes, near_lines, far_lines = lane[near], line[near], line[far]
    leaves = np.flatnonzero(~is_inner[far])
    ports, port_of_entry = _ports(
        position[far[leaves]], entry_lanes[leaves], near_lines[leaves], form.groups[border], lanes
    )
    far_lines[leaves] = len(kinds) + port_of_entry

    places, all_kinds = line * lanes + lane, [kinds, np.full(len(ports), EQUALITY)]
    for kind in (VARIABLE, INEQUALITY, EQUALITY):
        members = border[form.kinds[border] == kind]
        places[members] = sum(map(len, all_kinds)) * lanes + np.arange(len(members))
        all_kinds.append(np.full(-(-len(members) // lanes), kind))
    inner_ends = entry_lanes, near_lines, far_lines
    return Layout(
        *(lanes, len(kinds), np.concatenate(all_kinds), places, border, ports),
        *(inner_entries, inner_ends, border_ends),
    )


def _hours(
    form: StandardForm, labels: Labels, rows: Indices, columns: Indices
) -> tuple[Indices, Indices]:
    """Return the hour of each unknown, and the last hour that each touches. Either may be -1.

    A row is in an hour if all of its hourly variables are in that hour or in the one before. The
    hour before a block's first is the block's last.
    """
    count, ends = labels.block_hours.sum(), labels.block_hours.cumsum()
    previous = np.arange(count + 1) - 1
    previous[ends - labels.block_hours] = ends - 1
    is_hourly = labels.hours[columns] >= 0
    rows, read = rows[is_hourly], labels.hours[columns[is_hourly]]
    first, last = np.full(len(form.kinds), -1), np.full(len(form.kinds), -1)
    starts = np.flatnonzero(np.diff(rows, prepend=-1))
    first[rows[starts]] = np.minimum.reduceat(read, starts)
    last[rows[starts]] = np.maximum.reduceat(read, starts)
    last[: len(labels.hours)] = labels.hours
    hours = np.where((previous[first] == last) & (first >= 0), first, last)
    hours[rows[(read != hours[rows]) & (read != previous[hours[rows]])]] = -1

    # A place holds one unknown, so a group's further unknowns in the same hour get no hour.
    timed = np.flatnonzero(hours >= 0)
    cells = form.groups[timed] * count + hours[timed]
    hours[timed[np.bincount(cells)[cells] > 1]] = -1
    return hours, last


def _lanes(block_hours: Indices) -> tuple[int, Indices, Indices]:
    """Cut each block into lanes. Return their number, and each hour's lane and step within it."""
    blocks = len(block_hours)
    least = max(_LEAST_LANES // _LANE_MULTIPLE, -(-blocks // _LANE_MULTIPLE))
    choices = [_LANE_MULTIPLE * each for each in range(least, least + 3)]
    # Every block gets the same number of lanes, and any that are left over are padding.
    lanes = min(choices, key=lambda lanes: round(lanes % blocks / lanes, 1))
    cuts = lanes // blocks
    lengths = (block_hours[:, None] + np.arange(cuts)).ravel() // cuts
    lane = np.repeat(np.arange(len(lengths)), lengths)
    return lanes, lane, np.arange(len(lane)) - (lengths.cumsum() - lengths)[lane]


def _inner_lines(
    form: StandardForm,
    is_inner: NDArray[np.bool_],
    step: Indices,
    states: Indices,
    rows_of_hourly_entries: Indices,
) -> tuple[Indices, Indices]:
    """Return the line of each unknown that is in a lane, and the kind of each line.

    The order within an hour keeps the factor sparse. First come the limits on single variables,
    then the flows, the other inequalities and the equalities, and last the previous hour's states.
    """
    groups, count = form.groups, form.groups.max() + 1
    kinds = np.zeros(count, dtype=np.intp)
    kinds[groups] = form.kinds
    is_state, is_linking = np.zeros((2, count), dtype=bool)
    is_state[groups[states]] = True
    is_linking[groups[np.flatnonzero(np.bincount(rows_of_hourly_entries) > 1)]] = True
    turn = np.select(
        [is_state, kinds == VARIABLE, ~is_linking, kinds == INEQUALITY], [4, 1, 0, 2], 3
    )
    order = np.argsort(turn, kind="stable")

    cells = np.where(is_inner, (step + is_state[groups]) * count + np.argsort(order)[groups], 0)
    is_taken = np.bincount(cells[is_inner], minlength=1) > 0
    return (is_taken.cumsum() - 1)[cells], kinds[order[np.flatnonzero(is_taken) % count]]


def _in_elimination_order(
    border: Indices, kinds: Indices, last_hours: Indices, degrees: Indices
) -> Indices:
    """Sort the border by hour, with the unknowns that have no hour last, the sparsest first."""
    hour = np.where(last_hours[border] < 0, last_hours.max() + 1, last_hours[border])
    return border[np.lexsort([degrees[border], hour])]


def _ports(
    targets: Indices, lane: Indices, line: Indices, groups: Indices, lanes: int
) -> tuple[Indices, Indices]:
    """Return the table of ports, and the port of each coefficient that leads to the border.

    Lanes use the same port for the same purpose: the first, second or later unknown of one group
    that the lane meets. All lanes then have nearly the same pattern.

    Args:
        targets: The position in the border that each coefficient leads to.
        lane: The lane that each coefficient is in.
        line: The line that each coefficient is in.
        groups: The group of each unknown of the border.
        lanes: The number of lanes.
    """
    pairs, never = targets * lanes + lane, np.iinfo(np.intp).max
    first_line = np.full(len(groups) * lanes, never)
    np.minimum.at(first_line, pairs, line)
    used = np.flatnonzero(first_line < never)
    series = groups[used // lanes] * lanes + used % lanes
    order = np.lexsort([first_line[used], series])
    used, series = used[order], series[order]
    rank = np.arange(len(used)) - np.searchsorted(series, series)
    purposes, port = np.unique(series // lanes * len(used) + rank, return_inverse=True)

    table, port_of_pair = np.full((len(purposes), lanes), -1), np.empty_like(first_line)
    table[port, used % lanes], port_of_pair[used] = used // lanes, port
    return table, port_of_pair[pairs]
