"""What each of a table's columns is for."""

import difflib
from typing import NamedTuple

from xfads.data.checks import LABEL
from xfads.data.continuous import SERIES
from xfads.io.readers import labels, note
from xfads.io.readers.options import ReadOptions, flag, names
from xfads.io.readers.tables.columns import BLOCKS, INDEXES, Table, fold
from xfads.support.errors import InputError, listing


class Roles(NamedTuple):
    """Places of columns. A table with units has a row a spike, unless it has `observations` too."""

    time: int
    words: dict[str, list[int]]  # trial, unit, area, split, condition and labels, if it has them
    series: dict[str, list[int]]
    blocks: list[int]  # may tell apart trials of one number
    unused: list[int]
    electrode: int | None = None  # may tell apart units of one number


def find_roles(table: Table, time: int, options: ReadOptions) -> Roles:
    wanted = {
        "trial": options.trial_column,
        "unit": options.unit_column,
        "split": options.split,
        "condition": options.condition,
    }
    series = {key: table.find_all(getattr(options, key)) for key in SERIES}
    if "*" in (options.observations or ""):  # a pattern does not take what has another role
        others = {time, *series["behavior"], *series["inputs"]}
        series["observations"] = [place for place in series["observations"] if place not in others]
    taken = {time, *(place for places in series.values() for place in places)}
    words: dict[str, list[int]] = {}
    for role, given in wanted.items():
        usual = table.usual(role)
        if given not in (None, "none"):
            several = [given] if fold(given) in table.places else names(given)
            words[role] = [table.find(name) for name in several]
        elif given is None and usual is not None and usual not in taken:
            words[role] = [usual]
        taken.update(words.get(role, [usual] if given == "none" and usual is not None else []))
    for name in options.label_names:
        words[LABEL + table.header[table.find(name)]] = [table.find(name)]
    if "trial" not in words and words.keys() - {"unit"}:
        raise InputError("a column of splits, conditions or labels needs a 'trial' column.")
    if "unit" in words and "," not in (area := options.area or "area"):
        words |= {"area": [table.find(area)]} if options.area or area in table.places else {}
    taken.update(place for places in words.values() for place in places)
    rest = [p for name, p in table.places.items() if p not in taken and name not in INDEXES]
    blocks = [place for place in rest if BLOCKS.fullmatch(fold(table.header[place]))]
    rest = [place for place in rest if place not in blocks]
    if "unit" in words:
        if given := options.value_column or options.observations:
            series["observations"] = [] if given == "none" else [table.find(given)]
        elif (usual := table.usual("value")) in rest:
            series["observations"] = [usual] if usual is not None else []
        rest = [place for place in rest if place not in series["observations"]]
        _check_spelling(
            table, ["trial"] * ("trial" not in words and not options.trial_column), rest
        )
        electrodes = (p for p in rest if labels.ELECTRODE.fullmatch(fold(table.header[p])))
        electrode = None if options.unit_column else next(electrodes, None)
        return Roles(time, words, series, blocks, rest, electrode)
    options.refuse("a table without a 'unit' column", "value_column", "absent")
    if not series["observations"]:
        _check_spelling(
            table, [r for r in ("trial", "unit") if r not in words and not wanted[r]], rest
        )
        series["observations"] = _channels(table, rest, blocks, options)
    return Roles(time, words, series, blocks, [])


def _channels(table: Table, rest: list[int], blocks: list[int], options: ReadOptions) -> list[int]:
    if aside := [p for p in rest if table.header[p] in table.aside] + blocks + table.of_text(rest):
        dropped = listing((table.header[place] for place in aside), 3)
        note(f"These columns are not taken as channels: {dropped}. --observations lists others.")
    if not (channels := [place for place in rest if place not in aside]):
        raise InputError(
            "it has neither a 'unit' column nor a column for any channel. If its rows are spikes, "
            "name their units with --unit-column, or for one unit pass --values times."
        )
    if len(channels) == 1:
        note(f"'{table.header[channels[0]]}' is read as a channel. For units, pass --unit-column.")
    if table.qualities is None:
        options.refuse("a table without quality labels", "quality")
        return channels
    keep = labels.good_enough((table.qualities.get(table.header[p], "") for p in channels), options)
    return [place for place, kept in zip(channels, keep, strict=True) if kept]


def _check_spelling(table: Table, roles: list[str], rest: list[int]) -> None:
    """A misspelt 'trial' or 'unit' would otherwise be modelled as one more channel, or ignored."""
    folded = {fold(table.header[place]): table.header[place] for place in rest}
    for role in roles:
        # Channels may well be called unit1, unit2 and so on, but a lone such column is no channel.
        close = difflib.get_close_matches(role, folded, cutoff=0.66)
        if len(close) == 1 and not close[0][-1].isdigit():
            raise InputError(
                f"it has no '{role}' column. If '{folded[close[0]]}' is it, rename it or pass "
                f"{flag(role + '_column')}. If it is not, pass {flag(role + '_column')} none."
            )
