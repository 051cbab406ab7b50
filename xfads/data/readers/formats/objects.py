"""The objects of pynapple and Neo, through which any format that they read comes in.

Neither is imported here: the objects are asked for their times and values.
"""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from xfads.data.readers import note
from xfads.data.readers.assemble import assemble
from xfads.data.readers.options import ReadOptions, read_options
from xfads.data.readers.timing import angles, binning
from xfads.data.readers.timing.events import Events
from xfads.data.trials import Trials
from xfads.support.errors import InputError, suggest

OPTIONS = ("bin_size", "window", "lag", "segment", "segment_bins")
PASSED = ("condition", "split", "heldout", "channel_ids", "trial_ids")
KEYS = (*OPTIONS, *PASSED, "behavior", "inputs", "intervals", "align", "name")


class Stretch(NamedTuple):
    """Spike trains, or else samples, in seconds."""

    spans: np.ndarray  # (n, 2), in which it was recorded
    trains: list[np.ndarray] | None = None
    samples: tuple[np.ndarray, np.ndarray] | None = None
    ids: Any = None

    def binned(self, edges: np.ndarray, name: str) -> np.ndarray:
        if self.trains is not None:
            y = np.stack([binning.count_spikes(t, edges) for t in self.trains], -1).astype(float)
            return np.where(binning.covered(self.spans, edges)[..., None], y, np.nan)
        assert self.samples is not None
        times, values = self.samples
        return angles.binned(f"'{name}'", values, lambda x: binning.resample(times, x, edges))


def _seconds(value: Any) -> np.ndarray:
    if hasattr(value, "rescale"):  # a quantity, or Neo's events
        return np.asarray(getattr(value, "times", value).rescale("s").magnitude, float)
    return np.asarray(getattr(value, "t", value), float)


def _samples(times: np.ndarray, values: Any, ids: Any = None) -> Stretch:
    if len(times) < 2:
        raise InputError("a signal needs at least two samples.")
    spans = np.array([[times[0], times[-1] + np.median(np.diff(times))]])
    return Stretch(spans, None, (times, np.asarray(values, float).reshape(len(times), -1)), ids)


def _stretch(value: Any) -> Stretch:
    kind = type(value).__name__
    if kind == "TsGroup":
        ids = list(value.keys())
        return Stretch(np.asarray(value.time_support.values), [value[i].t for i in ids], None, ids)
    if kind in ("Tsd", "TsdFrame"):
        return _samples(value.t, value.values, list(value.columns) if kind == "TsdFrame" else None)
    if kind in ("AnalogSignal", "IrregularlySampledSignal"):
        return _samples(_seconds(value), value.magnitude)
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
        names = [train.name for train in trains]
        known = names if all(names) and len(set(names)) == len(names) else None
        return Stretch(np.array([[max(starts), min(stops)]]), [*map(_seconds, trains)], None, known)
    raise InputError(
        f"a {kind} is not read. Give pynapple's TsGroup, Tsd or TsdFrame, or Neo's Block, Segment, "
        "signal or list of spike trains."
    )


def _stretches(value: Any) -> list[Stretch]:
    """One for a recording, or else one for each trial."""
    if type(value).__name__ == "Block":
        value = list(value.segments)
    several = isinstance(value, list | tuple) and value and type(value[0]).__name__ != "SpikeTrain"
    return [*map(_stretch, value)] if several else [_stretch(value)]


def read_object(observations: Any, given: dict[str, Any]) -> Trials:
    for key in given.keys() - KEYS:
        raise InputError(
            f"make_trials has no argument '{key}' for such objects. {suggest(key, KEYS)}"
        )
    given, name = {k: v for k, v in given.items() if v is not None}, given.get("name", "data")
    options = read_options({key: given[key] for key in OPTIONS if key in given}, "make_trials")
    try:
        return _read(Path(name), _stretches(observations), given, options)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _read(name: Path, found: list[Stretch], given: dict[str, Any], options: ReadOptions) -> Trials:
    if (width := options.bin_size) is None:
        raise InputError("it is not in bins yet. Give bin_size, in seconds.")
    parts: dict[str, Any] = {"channel_ids": found[0].ids} | {
        k: given[k] for k in PASSED if k in given
    }
    parts["notes"] = {"has_ids": True} if found[0].trains is not None and found[0].ids else {}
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
        spans = np.array([options.window or (one.spans.min(), one.spans.max()) for one in found])
    if not np.isfinite(spans).all():
        raise InputError("some of its events or intervals are NaN. Leave those out.")
    lengths = binning.whole_bins(spans[:, 1] - spans[:, 0], width)
    edges = binning.bin_edges(spans[:, 0], lengths.max(), width, len(found[0].trains or ()))
    series = {"observations": found} | {
        k: _stretches(given[k]) for k in ("behavior", "inputs") if k in given
    }
    for key, own in series.items():
        shifted = edges + (options.lag or 0) * (key == "behavior")
        if len(own) not in (1, len(spans)):
            raise InputError(f"'{key}' has {len(own)} trials, and the observations {len(spans)}.")
        rows = [shifted] if len(own) == 1 else shifted[:, None]
        blocks = [one.binned(row, key) for one, row in zip(own, rows, strict=True)]
        if len({block.shape[2] for block in blocks}) > 1:
            raise InputError(f"the trials of '{key}' differ in their channels.")
        parts[key] = np.concatenate(blocks)
    parts |= {"lengths": lengths, "bin_size": width, "start_times": spans[:, 0]}
    continuous = len(found) == 1 and not given.keys() & {"align", "intervals"}
    return assemble(name, parts, options, continuous=continuous, lagged=True)


def _intervals(value: Any) -> np.ndarray:
    if type(value).__name__ == "Epoch":
        return np.c_[_seconds(value), _seconds(value) + _seconds(value.durations)]
    spans = np.asarray(getattr(value, "values", value))
    if spans.ndim != 2 or spans.shape[1] != 2 or spans.dtype.kind not in "iuf":
        raise InputError("intervals must be an IntervalSet, an Epoch, or rows of start and stop.")
    return spans.astype(float)
