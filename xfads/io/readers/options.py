"""The readers' options. The commands' flags and a sweep's `read` section both come from here."""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from xfads.support.errors import InputError, suggest

TIMES = ("bin_size", "window", "segment", "lag", "event_time")
SPELLINGS, SIGNED = ("exact", "loose"), ("lag", "event_time")


def option(kind: type, metavar: str | tuple[str, str], text: str) -> Any:
    return field(default=None, metadata={"type": kind, "metavar": metavar, "help": text})


@dataclass(frozen=True)
class ReadOptions:
    observations: str | None = option(
        str, "NAME", "the arrays or columns to model, with commas or a pattern such as unit_*"
    )
    behavior: str | None = option(str, "NAME", "the array, series or columns to decode")
    behavior_columns: str | None = option(str, "I,J", "keep these of its columns, counted from 0")
    lag: float | None = option(float, "SECONDS", "take behaviour this long after each bin")
    inputs: str | None = option(str, "NAME", "the array, series or columns of known inputs")
    condition: str | None = option(str, "NAME", "the array or columns that label each trial")
    labels: str | None = option(
        str,
        "NAME",
        "the arrays or columns with a value for each trial, such as choice,contrast. In a table, "
        "the word loose ignores the case and blanks of all labels, and exact does not",
    )
    area: str | None = option(
        str, "NAME", "the array or column of each channel's area, or a word for each channel"
    )
    input_names: str | None = option(str, "A,B", "a name for each known input")
    event_time: float | None = option(float, "SECONDS", "from a trial's start to its event")
    split: str | None = option(str, "NAME", "the array or column of train, valid and test, or none")
    heldout: str | None = option(
        str, "NAME", "the array or units column of held-out flags, or none"
    )
    axes: str | None = option(str, "ORDER", "such as trials,time,channels or channels,time")
    bin_size: float | None = option(
        float, "SECONDS", "the width of a bin; narrower ones are joined"
    )
    sampling_rate: float | None = option(
        float, "HZ", "how many of the file's rows, frames or sample numbers make a second"
    )
    time_unit: str | None = option(str, "UNIT", "that of the file's times: s, ms, us or min")
    values: str | None = option(
        str, "KIND", "counts, which wider bins sum; signal, which they average; or spike times"
    )
    quality: str | None = option(str, "LABELS", "keep the units with these labels, or all")
    table: str | None = option(
        str, "NAME", "the NWB intervals that are the trials, or none; or a sheet"
    )
    align: str | None = option(
        str, "NAME", "the NWB column, array or file of times to cut trials around"
    )
    window: tuple[float, float] | None = option(
        float, ("START", "STOP"), "the span to bin, seconds"
    )
    segment: float | None = option(float, "SECONDS", "cut a continuous recording into this length")
    segment_bins: int | None = option(
        int, "BINS", "the same, in bins (default: 50, or more if slow)"
    )
    trial_column: str | None = option(str, "NAME", "the columns or array that tell trials apart")
    time_column: str | None = option(str, "NAME", "the column or array of times")
    unit_column: str | None = option(str, "NAME", "the column or array of units, or none")
    value_column: str | None = option(str, "NAME", "a long table's column of values, or none")
    absent: str | None = option(
        str, "KIND", "a row that a table lacks, or a pause, is: zero or missing"
    )
    restarts: str | None = option(str, "KIND", "a trial number that comes back is: new or same")
    decimal: str | None = option(str, "MARK", "a table's decimal mark: . or ,")
    encoding: str | None = option(str, "NAME", "a table's legacy encoding, such as cp1252")

    @property
    def label_names(self) -> list[str]:
        return [name for name in names(self.labels) if name.lower() not in SPELLINGS]

    @property
    def spelling(self) -> str | None:
        return next((n.lower() for n in names(self.labels) if n.lower() in SPELLINGS), None)

    def given(self) -> tuple[tuple[str, Any], ...]:
        return tuple((name, value) for name, value in vars(self).items() if value is not None)

    def refuse(self, kind: str, *names: str) -> None:
        """An option that would be ignored is an error: the user expects something of it."""
        for name in names:
            if getattr(self, name) is not None:
                raise InputError(f"{flag(name)} does not apply to {kind}.")


OPTIONS = {entry.name: entry.metadata for entry in dataclasses.fields(ReadOptions)}
COLUMNS = ("trial_column", "time_column", "unit_column")
TABLE_ONLY = ("value_column", "restarts", "decimal", "encoding")
CHOICES = {
    "time_unit": ("s", "ms", "us", "min"),
    "values": ("counts", "signal", "times"),
    "absent": ("zero", "missing"),
    "restarts": ("new", "same"),
}


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def names(text: str | None) -> list[str]:
    return [name.strip() for name in text.split(",")] if text else []


def read_options(given: Mapping[str, Any], source: str) -> ReadOptions:
    values = {}
    for key, value in given.items():
        if (name := key.replace("-", "_")) not in OPTIONS:
            raise InputError(f"{source}: unknown reader option '{key}'. {suggest(name, OPTIONS)}")
        try:
            values[name] = None if value is None else _convert(name, value)
        except (TypeError, ValueError, OverflowError):
            wanted = {
                "window": "two numbers of seconds, START before STOP",
                **dict.fromkeys(SIGNED, "a number of seconds"),
                "decimal": "'.' or ','",
                **{key: " or ".join(choices) for key, choices in CHOICES.items()},
            }.get(name, "a name" if OPTIONS[name]["type"] is str else "a number above zero")
            raise InputError(f"{source}: {flag(name)} must be {wanted}, not {value!r}.") from None
    if values.get("segment") and values.get("segment_bins"):
        raise InputError(f"{source}: give --segment or --segment-bins, not both.")
    if values.get("time_unit") and values.get("sampling_rate"):
        raise InputError(f"{source}: give --time-unit or --sampling-rate, not both.")
    return ReadOptions(**values)


def _convert(name: str, value: Any) -> Any:
    kind = OPTIONS[name]["type"]
    if name in TIMES or name == "sampling_rate":
        from xfads.data.units import in_unit, seconds

        value = seconds(name, value) if name in TIMES else in_unit(name, value, "Hz")
    if name == "window":
        start, stop = converted = tuple(map(float, value))
        valid = -math.inf < start < stop < math.inf
    elif kind is str:
        text = ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
        if "${" in text or not text or (name == "decimal" and text not in (".", ",")):
            raise ValueError
        if name in CHOICES and (text := text.strip().lower()) not in CHOICES[name]:
            raise ValueError
        return text
    else:
        converted = kind(value)
        valid = math.isfinite(float(value)) and (name in SIGNED or kind(value) > 0)
    if not valid:
        raise ValueError
    return converted
