"""CSV and TSV: binned data with a column a channel, or spike times with a row a spike."""

import difflib
import re
from pathlib import Path
from typing import Any

import numpy as np

from xfads.data.readers import binning, note
from xfads.data.readers.assemble import assemble
from xfads.data.readers.delimited import Table, fold
from xfads.data.readers.options import ReadOptions, flag, names
from xfads.data.trials import Trials
from xfads.support.errors import InputError
from xfads.support.memory import check_fits

INDEX_COLUMNS = ("", "unnamed: 0")  # what pandas and R call their row numbers
JITTER = 0.2  # of a bin, by which a row's time may be off the grid


def read_table(file: Path, options: ReadOptions) -> Trials:
    options.refuse("tables", "axes", "table", "align", "heldout")
    table = Table(file, options.time_column or "time", options.encoding)
    roles = {"time": table.find(options.time_column or "time")}
    wanted = {
        "trial": options.trial_column,
        "unit": options.unit_column,
        "split": options.split,
        "condition": options.condition,
    }
    for role, name in wanted.items():
        if name != "none" and (name or role in table.places):
            roles[role] = table.find(name or role)
    series = {
        key: [table.find(n) for n in names(getattr(options, key))]
        for key in ("observations", "behavior", "inputs")
    }
    unused = [
        table.places[role]
        for role, name in wanted.items()
        if name == "none" and role in table.places
    ]
    taken = {*roles.values(), *unused, *(place for places in series.values() for place in places)}
    rest = [p for name, p in table.places.items() if p not in taken and name not in INDEX_COLUMNS]
    if not series["observations"]:
        _check_spelling(table, roles, rest)
    if "trial" not in roles and {"split", "condition"} & roles.keys():
        raise InputError("a 'split' or 'condition' column needs a 'trial' column.")

    if "unit" in roles:
        options.refuse("spike times", "observations", "behavior", "inputs")
    else:
        options.refuse("a table of binned data", "window")
        series["observations"] = series["observations"] or rest
        if not series["observations"]:
            raise InputError("it has neither a 'unit' column nor a column for any channel.")
    textual = [role for role in roles if role != "time"]
    numeric = [roles["time"], *(place for places in series.values() for place in places)]
    numbers, words, lines = table.read(numeric, [roles[role] for role in textual], options.decimal)
    labels, time = dict(zip(textual, words.T, strict=True)), numbers[:, 0]
    blanks = {"time": ~np.isfinite(time)} | {role: labels[role] == "" for role in textual}
    for role, blank in blanks.items():
        if blank.any() and role != "condition":
            raise InputError(f"line {lines[blank.argmax()]} has no {role}.")

    parts, groups = _trials(labels, lines)
    if "unit" in roles:
        parts |= _bin_spikes(time, labels["unit"], groups, options)
    else:
        values, bin_size = _bin_rows(numbers, groups, lines, options)
        ends = np.cumsum([len(places) for places in series.values()])
        for (key, places), end in zip(series.items(), ends, strict=True):
            parts[key] = [trial[:, end - len(places) : end] for trial in values] if places else None
        parts |= {
            "bin_size": bin_size,
            "channel_ids": [table.header[p] for p in series["observations"]],
        }
    return assemble(file, parts, options, continuous="trial" not in roles)


def _check_spelling(table: Table, roles: dict[str, int], rest: list[int]) -> None:
    """A misspelt 'trial' or 'unit' would otherwise be modelled as one more channel."""
    for role in [role for role in ("trial", "unit") if role not in roles]:
        folded = {fold(table.header[place]): table.header[place] for place in rest}
        # Channels may well be called unit1, unit2 and so on, but a lone such column is no channel.
        close = difflib.get_close_matches(role, folded, cutoff=0.66)
        if len(close) == 1 and not close[0][-1].isdigit():
            raise InputError(
                f"it has no '{role}' column. If '{folded[close[0]]}' is it, rename it or pass "
                f"{flag(role + '_column')}. If it is a channel, list them with --observations."
            )
    if "unit" not in roles and len(rest) == 1:
        note(f"'{table.header[rest[0]]}' is read as a channel. For units, pass --unit-column.")


def _identifiers(labels: Any) -> np.ndarray:
    """Whole numbers where no two labels would merge: 7 and 7.0 come back as 7, but 007 as '007'."""
    text = np.asarray(labels, str)
    whole = np.array([re.sub(r"[.,]0+$", "", label) for label in text])
    try:
        numbers = whole.astype(np.int64)
    except (ValueError, OverflowError):
        return text
    exact = (numbers.astype(str) == whole).all() and len(set(whole)) == len(set(text))
    return numbers if exact else text


def _trials(labels: dict[str, np.ndarray], lines: np.ndarray) -> tuple[dict[str, Any], list[Any]]:
    """Each trial's labels and rows, in the order of first appearance."""
    if "trial" not in labels:
        return {}, [np.arange(len(lines))]
    _, which, counts = np.unique(labels["trial"], return_inverse=True, return_counts=True)
    groups = sorted(
        np.split(np.argsort(which, kind="stable"), counts.cumsum()[:-1]), key=lambda g: g[0]
    )
    first = [rows[0] for rows in groups]
    parts = {"trial_ids": _identifiers(labels["trial"][first])}
    for role in {"split", "condition"} & labels.keys():
        for rows in groups:
            if (changed := labels[role][rows] != labels[role][rows[0]]).any():
                raise InputError(
                    f"line {lines[rows[changed.argmax()]]}: '{role}' changes in a trial."
                )
        parts[role] = _identifiers(labels[role][first])
    return parts, groups


def _bin_rows(
    numbers: np.ndarray, groups: list[np.ndarray], lines: np.ndarray, options: ReadOptions
) -> tuple[list[np.ndarray], float | None]:
    """Each trial's values on a regular grid from its first row. An absent row is a missing bin."""
    time = numbers[:, 0]
    groups = [rows[np.argsort(time[rows], kind="stable")] for rows in groups]
    for rows in groups:
        if (twice := np.diff(time[rows]) == 0).any():
            raise InputError(
                f"line {lines[rows[twice.argmax() + 1]]} repeats the time of an earlier row of its "
                "trial. Is there a column to name with --trial-column or --unit-column?"
            )
    steps = np.concatenate([np.diff(time[rows]) for rows in groups])
    if not len(steps):
        raise InputError("each trial has a single row. A trial needs at least two bins.")
    single = steps[steps < 1.5 * steps.min()]
    step = float(f"{single.mean():.9g}")
    spans = [(time[rows] - time[rows[0]]) / step for rows in groups]
    shape = (len(groups), max(span[-1] for span in spans) + 1, numbers.shape[1])
    check_fits("the binned data", shape, 16, "Check its 'time' column.")
    trials = []
    for rows, span in zip(groups, spans, strict=True):
        # Each step is checked too: one late row would otherwise only stretch the estimated grid.
        errors = [x - x.round() for x in (span, np.diff(span, prepend=0))]
        if (off := np.abs(errors).max(0) > JITTER).any():
            raise InputError(
                f"line {lines[rows[off.argmax()]]}: its time is off the grid of {step:g}. Binned "
                "data need evenly spaced times, and spike times need a 'unit' column."
            )
        trials.append(np.full((int(span[-1].round()) + 1, numbers.shape[1] - 1), np.nan))
        trials[-1][span.round().astype(int)] = numbers[rows, 1:]
    # Whole numbers may count bins or milliseconds, so they do not tell the width of a bin.
    return trials, options.bin_size if (time == time.round()).all() else step


def _bin_spikes(
    time: np.ndarray, units: np.ndarray, groups: list[np.ndarray], options: ReadOptions
) -> dict[str, Any]:
    if options.bin_size is None:
        raise InputError("it lists spike times, so it needs --bin-size SECONDS.")
    if options.window is None and len(groups) > 1:
        spans = np.array([(time[rows].min(), time[rows].max()) for rows in groups])
        if np.median(spans[:, 0]) - time.min() > np.ptp(spans, axis=1).max():
            raise InputError(
                "its trials do not overlap in time, so their starts are unknown. Give times "
                "relative to each trial, or pass --trial-column none for one continuous recording."
            )
    start, stop = options.window or binning.spike_extent(time, options.bin_size)
    bins, order = (
        binning.whole_bins(stop - start, options.bin_size),
        binning.unit_order(list(units)),
    )
    edges = binning.bin_edges(
        np.full(len(groups), start), float(bins), options.bin_size, len(order)
    )
    place = {unit: index for index, unit in enumerate(order)}
    channel = np.array([place[unit] for unit in units])
    which = np.searchsorted(edges[0] - binning.TOLERANCE, time, side="right") - 1
    counts = np.zeros((len(groups), int(bins), len(order)), np.float32)
    for trial, rows in zip(counts, groups, strict=True):
        inside = rows[(which[rows] >= 0) & (which[rows] < bins)]
        np.add.at(trial, (which[inside], channel[inside]), 1)
    return {"observations": counts, "channel_ids": _identifiers(order)}
