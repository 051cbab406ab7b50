"""Cutting a continuous recording into trials around the times of events."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from xfads.data.checks import LABEL, gathered, make_trials
from xfads.data.continuous import SERIES, whole
from xfads.data.trials import Trials
from xfads.io.readers import note
from xfads.io.readers.options import ReadOptions
from xfads.io.readers.timing import binning, clocks
from xfads.support.errors import InputError


def by_event(parts: dict[str, Any]) -> dict[str, Any]:
    """Take out those of a reader's parts that have a value for each trial."""
    keys = [key for key in parts if key in ("condition", "split") or key.startswith(LABEL)]
    return {key: parts.pop(key) for key in keys}


class Events(NamedTuple):
    name: str
    times: np.ndarray  # in seconds
    window: tuple[float, float]
    labels: dict[str, Any]  # from `by_event`, with a row for each

    @classmethod
    def of(cls, values: Any, labels: dict[str, Any], options: ReadOptions) -> "Events":
        """Times are in seconds, unless --time-unit or their name says otherwise."""
        name, times = options.align or "", np.squeeze(np.asarray(values))
        if options.window is None:
            raise InputError("--align needs --window START STOP, in seconds around the event.")
        if times.dtype.kind not in "iuf" or times.ndim > 1:
            raise InputError(f"'{name}' must be a vector of times, for trials to align to it.")
        if times.size > 2 and np.isin(times, (0, 1)).all():
            raise InputError(f"'{name}' holds only 0 and 1. Give the times of the events instead.")
        scale = clocks.SECONDS[options.time_unit or clocks.named_unit(name) or "s"]
        return cls(name, clocks.widened(np.atleast_1d(times)) * scale, options.window, labels)

    def within(self, first: float, last: float) -> tuple["Events", np.ndarray]:
        """Those in a recording of this span, and their places."""
        inside = (self.times >= first - binning.TOLERANCE) & (self.times <= last)
        if inside.sum() <= np.isfinite(self.times).sum() / 2:
            raise InputError(
                f"most of '{self.name}' lies outside the recording, which is from {first:g} to "
                f"{last:g} s. Events are in seconds, or in --time-unit, and not in bins or samples."
            )
        if not inside.all():
            note(f"{np.sum(~inside)} events are NaN or outside the recording, and are left out.")
        labels = {}
        for key, values in self.labels.items():
            rows = np.squeeze(values) if len(inside) > 1 else np.reshape(values, (1, -1))
            rows = rows if rows.shape[:1] == inside.shape else rows.T
            if rows.shape[:1] != inside.shape:
                raise InputError(
                    f"'{key}' must have an entry for each of the {len(inside)} events."
                )
            labels[key] = rows[inside]
        return self._replace(times=self.times[inside], labels=labels), np.flatnonzero(inside)

    def edges(self, bin_size: float, channels: int) -> np.ndarray:
        bins = float(binning.whole_bins(self.window[1] - self.window[0], bin_size))
        return binning.bin_edges(self.times + self.window[0], bins, bin_size, channels)

    @property
    def notes(self) -> dict[str, Any]:
        return {"window_start": self.window[0], "event": self.name}


def around(recording: Trials, events: Events) -> Trials:
    """Of a recording that is already in bins. What lies beyond its ends is missing."""
    if (width := recording.bin_size) is None:
        raise InputError("--align needs the width of a bin. Pass --bin-size or --sampling-rate.")
    recording = whole(replace(recording, continuous=True))
    first = 0 if recording.start_times is None else recording.start_times[0]
    total = int(recording.lengths[0])
    events, places = events.within(first, first + total * width)
    exact = (events.edges(width, recording.shape[2])[:, :-1] - first) / width
    bins = np.floor(exact[:, :1] + 0.5).astype(int) + np.arange(exact.shape[1])
    if np.abs(bins - exact).max() > 0.05:
        note("The events fall inside bins, so each trial begins at the nearest edge of one.")
    inside, parts = (bins >= 0) & (bins < total), dict[str, Any]()
    for key in (key for key in SERIES if getattr(recording, key) is not None):
        values = getattr(recording, key)[0, bins.clip(0, total - 1)]
        parts[key] = values if key == "inputs" else np.where(inside[..., None], values, np.nan)
    parts |= recording.of_channels | events.labels | {"notes": recording.notes | events.notes}
    return make_trials(
        **gathered(parts), bin_size=width, trial_ids=places, start_times=first + bins[:, 0] * width
    )
