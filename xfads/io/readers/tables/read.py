"""Tables: wide with a column a channel, long with a row a value, or with a row a spike."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from xfads.data.checks import LABEL
from xfads.data.trials import Trials, are_whole
from xfads.io.readers import doubts, labels, note
from xfads.io.readers.arrays.side_files import side_events
from xfads.io.readers.assemble import assemble
from xfads.io.readers.options import COLUMNS, ReadOptions
from xfads.io.readers.tables import table_trials
from xfads.io.readers.tables.columns import Table, fold
from xfads.io.readers.tables.delimited import TextTable
from xfads.io.readers.tables.matrices import read_matrix, read_one_unit
from xfads.io.readers.tables.table_roles import Roles, find_roles
from xfads.io.readers.timing import clocks, rows, spikes
from xfads.io.readers.timing.events import Events
from xfads.support.errors import InputError, NeedsChoiceError, listing, suggest
from xfads.support.memory import check_fits

LEAST_STEPS = 20  # of a unit, to tell even ones from chance


def read_text_table(file: Path, options: ReadOptions) -> Trials:
    return read_table(file, TextTable.of_file(file, options.time_column, options.encoding), options)


def read_table(file: Path, table: Table, options: ReadOptions) -> Trials:
    options.refuse("tables", "table", "heldout")
    time = table.find(options.time_column) if options.time_column else table.usual("time")
    is_alone = len(table.places) == 1 or options.unit_column == "none"
    if is_alone and (options.values == "times" or (options.unit_column and len(table.places) == 1)):
        return read_one_unit(file, table, time, options)
    if time is None:
        return _without_time(file, table, options)
    if options.axes and not options.axes.lower().startswith("time"):
        options.refuse("a table with a column of times", "axes")
    events = side_events(file.parent, options)
    roles = find_roles(
        table, time, replace(options, condition=None, labels=None) if events else options
    )
    found, words, parts = _read(table, roles, options)
    if "trial" in words:
        blocks = {table.header[place]: words.pop(str(place)) for place in roles.blocks}
        words["trial"] = table_trials.told_apart(
            words["trial"], words.get("unit"), found.times, blocks, options
        )
    elif varying := [
        p for p in roles.blocks if len(set(words[str(p)])) > 1 and not options.trial_column
    ]:
        raise InputError(
            f"it has several values of '{table.header[varying[0]]}', and no 'trial' column. Name "
            "that "
            "one with --trial-column, or pass --trial-column none if all rows are on one clock."
        )
    described, groups = table_trials.grouped(words, len(found.times), found.where)
    found = found._replace(groups=groups)
    notes = parts.pop("notes", {})
    if inputs := roles.series["inputs"]:
        notes["input_ids"] = [table.header[place] for place in inputs]
    if behavior := roles.series.get("behavior"):
        notes["behavior_ids"] = [table.header[place] for place in behavior]
    if "unit" in words:
        if roles.electrode is not None:
            named = (table.header[place] for place in (roles.electrode, roles.words["unit"][0]))
            labels.check_units_are_distinct(words["unit"], words["electrode"], *named)
        parts |= _by_unit(table, roles, found, words["unit"], options, events)
        if "area" in words:
            parts["area"] = _areas(
                words["unit"], words["area"], table.header[roles.words["area"][0]]
            )
    else:
        if not events:
            options.refuse("a table of binned data", "window")
        parts["channel_ids"] = [table.header[place] for place in roles.series["observations"]]
        if not options.observations:
            doubts.check_not_mixed(found.series["observations"], parts["channel_ids"], options)
        parts |= rows.placed(found, options)
    parts |= described | {"notes": notes | parts.get("notes", {})}
    if "event" in parts["notes"]:  # spikes, which have been counted around the events
        return assemble(file, parts, options, continuous=False)
    return assemble(file, parts, options, continuous="trial" not in words, events=events)


def _areas(units: np.ndarray, areas: np.ndarray, name: str) -> list[str]:
    pairs = np.unique(np.c_[units, areas], axis=0)
    if len(own := dict(pairs.tolist())) < len(pairs):
        raise InputError(
            f"one unit comes with several values of '{name}'. If each area counts its own units, "
            f"pass --unit-column '{name},UNIT', with the name of its unit column."
        )
    return [own[unit] for unit in labels.unit_order(own)]


def _without_time(file: Path, table: Table, options: ReadOptions) -> Trials:
    matrix = "For a plain matrix, pass --axes time,channels or --axes channels,time."
    if len(table.places) == 1:
        matrix = "If it lists one unit's spikes, pass --values times. Or --axes time,channels."
    if options.axes and table.usual("trial") is None and table.usual("unit") is None:
        options.refuse("a table without a column of times", *COLUMNS)
        return read_matrix(file, table, options)
    if not table.has_header:
        raise NeedsChoiceError(
            f"it has {len(table.header)} columns of numbers, and no header.",
            f"{matrix} Or number its columns from 0, as in --time-column 1 --unit-column 0.",
        )
    raise InputError(
        f"no header row has a 'time' column. {suggest('time', map(fold, table.header))} Rename it, "
        f"or pass --time-column. {matrix}"
    )


def _read(
    table: Table, roles: Roles, options: ReadOptions
) -> tuple[rows.Rows, dict[str, np.ndarray], dict[str, Any]]:
    """Its rows, their words by role or for blocks by place, and what it says of its clock."""
    as_text = clocks.is_text_time(table.first_row()[roles.time])
    numeric = [roles.time] * (not as_text) + [p for ps in roles.series.values() for p in ps]
    textual = [p for ps in roles.words.values() for p in ps] + roles.blocks + [roles.time] * as_text
    textual += [] if roles.electrode is None else [roles.electrode]
    if not as_text and table.of_text([roles.time]):
        raise InputError(
            f"'{table.first_row()[roles.time]:.40}' in the column '{table.header[roles.time]}' is "
            f"neither a number nor a date that can be read. {clocks.WRITE_DATES}"
        )
    table.check_distinct([*numeric, *textual])
    numbers, cells, lines = table.read(numeric, textual, options.decimal)

    def where(row: int) -> str:
        return f"{table.row_word} {lines[row]}"

    column, parts = dict(zip(textual, cells.T, strict=True)), dict[str, Any]()
    scale = clocks.SECONDS[table.time_unit] if table.time_unit and not options.time_unit else None
    if as_text:
        (times, zero), scale = clocks.from_text(column[roles.time]), 1.0
        parts |= {"notes": {"clock_zero": zero}} if zero else {}
    else:
        times, numbers = numbers[:, 0], numbers[:, 1:]
        if not (scale or clocks.scale_of(table.header[roles.time], options)):
            clocks.check_not_serial_dates(table.header[roles.time], times)
    if (blank := ~np.isfinite(times)).any():
        advice = f" {clocks.WRITE_DATES}" if as_text else ""
        raise InputError(f"{where(blank.argmax())} has no time.{advice}")
    words = {str(place): column[place] for place in roles.blocks}
    words |= {} if roles.electrode is None else {"electrode": column[roles.electrode]}
    for role, places in roles.words.items():
        words[role] = table_trials.joined_labels([column[place] for place in places])
        if (blank := words[role] == "").any() and role in ("trial", "unit", "split"):
            raise InputError(f"{where(blank.argmax())} has no {role}.")
        if role != "split":
            words[role] = labels.unified(role.removeprefix(LABEL), words[role], options)
    arrays = np.split(numbers, np.cumsum([len(places) for places in roles.series.values()])[:-1], 1)
    series = {key: array for key, array in zip(roles.series, arrays, strict=True) if array.size}
    return rows.Rows(table.header[roles.time], times, series, [], where, scale), words, parts


def _by_unit(
    table: Table,
    roles: Roles,
    found: rows.Rows,
    units: np.ndarray,
    options: ReadOptions,
    events: Events | None,
) -> dict[str, Any]:
    distinct, which = np.unique(units, return_inverse=True)
    place = {unit: index for index, unit in enumerate(labels.unit_order(distinct.tolist()))}
    channels, ids = (
        np.array([place[unit] for unit in distinct])[which],
        labels.identifiers(list(place)),
    )
    trials = np.zeros(len(units), int)
    for trial, group in enumerate(found.groups):
        trials[group] = trial
    moments, first, slots = np.unique(
        np.c_[trials, found.times], axis=0, return_index=True, return_inverse=True
    )
    repeats = np.ones(len(units), bool)
    repeats[np.unique(slots * len(ids) + channels, return_index=True)[1]] = False
    values = found.series.get("observations")
    # Spikes of different units seldom share a time, and the rows of a bin all do.
    share_times, unused = len(units) > 1.5 * len(moments), roles.unused
    # Nor do spikes come at even steps, as a sensor's rows do even on a clock of its own.
    is_sampled = share_times or _each_is_even(found.times, channels, trials)
    if values is not None and not (options.value_column or options.observations):
        if (values == 1).all():
            values = None
        elif len(ids) > 1 and not is_sampled and not are_whole(values):
            name = table.header[roles.series["observations"][0]]
            raise NeedsChoiceError(
                f"each unit's rows come at uneven times, so '{name}' may hold a signal's samples, "
                "or the sizes of spikes.",
                "For samples, name it with --value-column. To count spikes, pass --value-column "
                "none.",
            )
    if values is not None:
        if repeats.any():
            raise InputError(
                f"{found.where(repeats.argmax())} repeats the trial, unit and time of an earlier "
                "row. If its rows are spikes, pass --value-column none."
            )
        if not events:
            options.refuse("a table of binned data", "window")
        wide = _widened(found, first, slots, channels, moments[:, 0], options)
        return rows.placed(wide, options) | {"channel_ids": ids, "notes": {"has_ids": True}}
    options.refuse("spike times", "behavior", "inputs")
    if unused:
        named = listing((f"'{table.header[place]}'" for place in unused), 5)
        if is_sampled and not repeats.any() and not options.value_column:
            raise NeedsChoiceError(
                "its units share their times or have even steps, as in a table of values.",
                f"Name the values with --value-column, from {named}, or for a list of spikes pass "
                "--value-column none.",
            )
        note(
            f"Each row is taken as a spike, and these columns are not read: {named}. "
            "--value-column names values."
        )
    if repeats.any():
        note(
            f"{repeats.sum():,} rows repeat a spike, the first at {found.where(repeats.argmax())}. "
            "All are counted."
        )
    listed = spikes.Spikes(
        found.name, found.times, channels, ids, trials, len(found.groups), found.scale
    )
    return spikes.binned(listed, options, events)


def _each_is_even(times: np.ndarray, channels: np.ndarray, trials: np.ndarray) -> bool:
    """Whether the usual unit's rows are about equally far apart."""
    order = np.lexsort((times, trials, channels))
    within = (np.diff(channels[order]) == 0) & (np.diff(trials[order]) == 0)
    steps, owners = np.diff(times[order])[within], channels[order][1:][within]
    groups = np.split(steps, np.flatnonzero(np.diff(owners)) + 1)
    even = [
        np.ptp(np.quantile(own, (0.2, 0.8))) < 0.3 * np.median(own)
        for own in groups
        if len(own) > LEAST_STEPS
    ]
    return 2 * sum(even) > len(groups)


def _widened(
    long: rows.Rows,
    first: np.ndarray,
    slots: np.ndarray,
    channels: np.ndarray,
    trials: np.ndarray,
    options: ReadOptions,
) -> rows.Rows:
    """A row for each trial and time. `first` has a long row of each, and `slots` their places."""
    values, shape = long.series["observations"][:, 0], (len(first), channels.max() + 1)
    check_fits("the binned data", shape, 16, "If its rows are spikes, pass --value-column none.")
    if (
        options.absent is None
        and are_whole(values)
        and values.min() > 0
        and len(values) < np.prod(shape)
    ):
        raise NeedsChoiceError(
            "none of its counts is zero, and some units lack rows.",
            "Say what an absent row is, with --absent zero or --absent missing.",
        )
    absent = 0.0 if options.absent == "zero" else np.nan
    wide = np.full(shape, absent)
    wide[slots, channels] = values
    series = {key: array[first] for key, array in long.series.items()} | {"observations": wide}
    return long._replace(
        times=long.times[first],
        series=series,
        groups=np.split(np.arange(len(first)), np.flatnonzero(np.diff(trials)) + 1),
        where=lambda row: long.where(first[row]),
        absent=absent,
        own_clocks=len(values) < 0.9 * wide.size,
    )
