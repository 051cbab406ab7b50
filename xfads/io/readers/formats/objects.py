"""The objects of pynapple and Neo, through which any format that they read comes in.

Neither is imported here: the objects are asked for their times and values.
"""

from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from xfads.data import units
from xfads.data.checks import numbers
from xfads.data.trials import Trials, are_whole
from xfads.io.readers import note
from xfads.io.readers.assemble import assemble
from xfads.io.readers.options import ReadOptions, read_options
from xfads.io.readers.timing import angles, binning, clocks
from xfads.io.readers.timing.events import Events
from xfads.io.save import DESCRIBING
from xfads.support.errors import InputError, suggest

OPTIONS = ("bin_size", "window", "lag", "segment", "segment_bins", "values")
PASSED = (
    "condition",
    "labels",
    "split",
    "heldout",
    "area",
    "channel_ids",
    "trial_ids",
    *DESCRIBING,
)
KEYS = (*OPTIONS, *PASSED, "behavior", "inputs", "intervals", "align", "name")


class Stretch(NamedTuple):
    """Spike trains, or else samples, in seconds."""

    spans: np.ndarray  # (n, 2), in which it was recorded
    trains: list[np.ndarray] | None = None
    samples: tuple[np.ndarray, np.ndarray] | None = None
    ids: Any = None
    unit: str = ""

    @property
    def step(self) -> float | None:
        """Between its samples, if they are even."""
        if self.samples is None or not binning.is_even(times := self.samples[0]):
            return None
        return float(f"{np.median(np.diff(times)):.9g}")

    def binned(self, edges: np.ndarray, name: str, are_counts: bool) -> np.ndarray:
        if self.trains is not None:
            y = np.stack([binning.count_spikes(t, edges) for t in self.trains], -1).astype(float)
            return np.where(binning.covered(self.spans, edges)[..., None], y, np.nan)
        assert self.samples is not None
        (times, values), width = self.samples, float(np.median(np.diff(edges)))
        step = self.step
        if count := step and clocks.multiple(width, step):
            if are_counts:
                return binning.whole_samples(times, values, edges, int(count))
            if name == "observations":  # so that no sample has a part in two bins
                mean = partial(binning.whole_samples, times, edges=edges, count=int(count))
                return angles.binned(f"'{name}'", values, lambda x: mean(x) / count)
        if are_counts and step:
            raise clocks.not_a_multiple(width, step)
        return angles.binned(f"'{name}'", values, lambda x: binning.resample(times, x, edges))

    def like(self, first: "Stretch", name: str) -> "Stretch":
        """With the channels in the order, and the values in the unit, of the first trial."""
        order: Any = slice(None)
        if self.ids is not None and first.ids is not None:
            order = units.places(name, self.ids, first.ids)
        if self.trains is not None:
            return self._replace(
                trains=[self.trains[i] for i in np.arange(len(self.trains))[order]]
            )
        assert self.samples is not None
        times, values = self.samples
        if self.unit != first.unit:
            from quantities import Quantity

            values = np.asarray(units.in_unit(name, Quantity(values, self.unit), first.unit))
        return self._replace(samples=(times, values[:, order]))


def _seconds(value: Any) -> np.ndarray:
    """Of times, or of the events, spikes or samples that have them."""
    times = getattr(value, "times" if units.has_unit(value) else "t", value)
    return np.asarray(units.seconds("a time", times), float)


def _samples(
    times: np.ndarray, values: Any, ids: Any, unit: str = "", start: float = np.nan
) -> Stretch:
    """pynapple stamps a count at its bin's centre, which shows in the `start` of its support."""
    if len(times) < 2:
        raise InputError("a signal needs at least two samples.")
    step = np.median(np.diff(times))
    lead = step / 2 if abs(times[0] - start - step / 2) < step / 100 else 0
    spans = np.array([[times[0], times[-1] + step]]) - lead
    values = numbers("a signal", values, float).reshape(len(times), -1)
    return Stretch(spans, None, (times, values), ids, unit)


def _names(names: Any) -> list[str] | None:
    return [*map(str, names)] if all(names) and 0 < len(set(names)) == len(names) else None


def _stretch(value: Any) -> Stretch:
    kind = type(value).__name__
    if kind == "TsGroup":
        ids = list(value.keys())
        return Stretch(np.asarray(value.time_support.values), [value[i].t for i in ids], None, ids)
    if kind in ("Tsd", "TsdFrame"):
        columns = list(value.columns) if kind == "TsdFrame" else None
        return _samples(value.t, value.values, columns, start=value.time_support.start[0])
    if kind in ("AnalogSignal", "IrregularlySampledSignal"):
        names = _names(value.array_annotations.get("channel_names", []))
        return _samples(_seconds(value), value.magnitude, names, units.unit_of(value))
    if kind == "Segment":
        if not len(value.spiketrains) and len(value.analogsignals) != 1:
            raise InputError("a Segment needs spike trains, or one signal. Give the signal itself.")
        return _stretch(list(value.spiketrains) or value.analogsignals[0])
    trains = [value] if kind == "SpikeTrain" else value
    is_list = isinstance(trains, list | tuple) or kind == "SpikeTrainList"
    if is_list and len(trains) and all(type(train).__name__ == "SpikeTrain" for train in trains):
        starts, stops = ([_seconds(getattr(t, k)) for t in trains] for k in ("t_start", "t_stop"))
        if np.ptp(starts) or np.ptp(stops):
            note("The spike trains differ in their span, so only the time that all have is read.")
        names = _names([train.name for train in trains])
        return Stretch(np.array([[max(starts), min(stops)]]), [*map(_seconds, trains)], None, names)
    raise InputError(
        f"a {kind} is not read. Give pynapple's TsGroup, Tsd or TsdFrame, or Neo's Block, Segment, "
        "signal or list of spike trains."
    )


def _are_counts(found: list[Stretch], options: ReadOptions) -> bool:
    samples = [one.samples[1] for one in found if one.samples is not None]
    if options.values or not samples:
        return options.values == "counts"
    is_plain = found[0].unit in ("", "dimensionless", "count") and found[0].step is not None
    return is_plain and all(are_whole(y) and not (y < 0).any() for y in samples)


def _stretches(name: str, value: Any) -> list[Stretch]:
    """One for a recording, or else one for each trial."""
    if type(value).__name__ == "Block":
        value = list(value.segments)
    several = isinstance(value, list | tuple) and value and type(value[0]).__name__ != "SpikeTrain"
    found = [*map(_stretch, value)] if several else [_stretch(value)]
    return [one.like(found[0], name) for one in found]


def read_object(observations: Any, given: dict[str, Any]) -> Trials:
    for key in given.keys() - KEYS:
        raise InputError(
            f"make_trials has no argument '{key}' for such objects. {suggest(key, KEYS)}"
        )
    given, name = {k: v for k, v in given.items() if v is not None}, given.get("name", "data")
    options = read_options({key: given[key] for key in OPTIONS if key in given}, "make_trials")
    try:
        return _read(Path(name), _stretches("observations", observations), given, options)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _read(name: Path, found: list[Stretch], given: dict[str, Any], options: ReadOptions) -> Trials:
    if (width := options.bin_size or found[0].step) is None:
        raise InputError("it is not in bins yet. Give bin_size, in seconds.")
    parts: dict[str, Any] = {"channel_ids": found[0].ids} | {
        k: given[k] for k in PASSED if k in given
    }
    parts["notes"] = {"has_ids": True} if found[0].trains is not None and found[0].ids else {}
    parts["notes"] |= {"unit": found[0].unit} if found[0].unit else {}
    if len(found) > 1 and given.keys() & {"align", "intervals"}:
        raise InputError("align and intervals cut one recording, and this is already in trials.")
    if "align" in given:
        events = Events.of(
            _seconds(given["align"]), {}, ReadOptions(window=options.window, align="the event")
        )
        spans = events.times[:, None] + events.window
        parts["notes"] |= events.notes
    elif "intervals" in given:
        spans = _intervals(given["intervals"])
    else:
        spans = np.array([(one.spans.min(), one.spans.max()) for one in found])
        if options.window:  # trials that share one running clock each have it from their start
            in_turn = len(spans) > 1 and spans[:, 0].max() >= spans[:, 1].min()
            spans = spans[:, :1] * in_turn + options.window
    if not np.isfinite(spans).all():
        raise InputError("some of its events or intervals are NaN. Leave those out.")
    lengths = binning.whole_bins(spans[:, 1] - spans[:, 0], width)
    edges = binning.bin_edges(spans[:, 0], lengths.max(), width, len(found[0].trains or ()))
    series = {"observations": found} | {
        k: _stretches(k, given[k]) for k in ("behavior", "inputs") if k in given
    }
    for key, own in series.items():
        shifted = edges + (options.lag or 0) * (key == "behavior")
        if len(own) not in (1, len(spans)):
            raise InputError(f"'{key}' has {len(own)} trials, and the observations {len(spans)}.")
        rows = [shifted] if len(own) == 1 else shifted[:, None]
        are_counts = key == "observations" and _are_counts(own, options)
        blocks = [one.binned(row, key, are_counts) for one, row in zip(own, rows, strict=True)]
        if len({block.shape[2] for block in blocks}) > 1:
            raise InputError(f"the trials of '{key}' differ in their channels.")
        parts[key] = np.concatenate(blocks)
    if "inputs" in series and all(isinstance(name, str) for name in series["inputs"][0].ids or [0]):
        parts.setdefault("input_names", series["inputs"][0].ids)
    parts |= {"lengths": lengths, "bin_size": width, "start_times": spans[:, 0]}
    continuous = len(found) == 1 and not given.keys() & {"align", "intervals"}
    return assemble(name, parts, options, continuous=continuous, lagged=True)


def _intervals(value: Any) -> np.ndarray:
    if type(value).__name__ == "Epoch":
        return np.c_[_seconds(value), _seconds(value) + _seconds(value.durations)]
    spans = np.asarray(units.seconds("intervals", getattr(value, "values", value)))
    if spans.ndim != 2 or spans.shape[1] != 2 or spans.dtype.kind not in "iuf":
        raise InputError("intervals must be an IntervalSet, an Epoch, or rows of start and stop.")
    return spans.astype(float)
