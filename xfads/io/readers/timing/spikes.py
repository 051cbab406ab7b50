"""From a list of spikes, out of any file, to counts in bins."""

from typing import Any, NamedTuple

import numpy as np

from xfads.io.readers import note
from xfads.io.readers.options import ReadOptions
from xfads.io.readers.timing import binning, clocks, recorded
from xfads.io.readers.timing.events import Events
from xfads.support.errors import InputError, NeedsChoiceError

FEW = 30  # spikes, from which their unit of time cannot be told
LEAST_RATE = 0.1  # Hz, of the busiest unit. Milliseconds that are taken for seconds give less.


class Spikes(NamedTuple):
    name: str  # of the times, which may say their unit
    times: np.ndarray  # as the file has them
    units: np.ndarray  # each spike's channel, counted from 0
    channel_ids: Any
    trials: np.ndarray | None = None  # each spike's trial, counted from 0
    trial_count: int = 1
    scale: float | None = None  # the seconds in a unit of `times`, if the format says
    has_ids: bool = True  # whether `channel_ids` are the file's own, and not only places


def binned(spikes: Spikes, options: ReadOptions, events: Events | None = None) -> dict[str, Any]:
    """`make_trials`'s arguments."""
    if (bin_size := options.bin_size) is None:
        raise NeedsChoiceError("it lists spike times, so it needs --bin-size SECONDS.", "")
    if spikes.times.dtype.kind not in "iuf" or not len(spikes.times):
        raise InputError(f"'{spikes.name}' holds no spike times.")
    scale = spikes.scale or clocks.scale_of(spikes.name, options)
    clocks.check_precision(spikes.name, spikes.times, bin_size, scale or 1)
    times, units = clocks.widened(spikes.times), spikes.units
    trials = np.zeros(len(times), int) if spikes.trials is None else spikes.trials
    if not (known := np.isfinite(times)).all():
        note(f"{np.sum(~known):,} spike times are NaN, and are dropped.")
        times, units, trials = times[known], units[known], trials[known]
    firsts, lasts = np.full(spikes.trial_count, np.inf), np.full(spikes.trial_count, -np.inf)
    np.minimum.at(firsts, trials, times)
    np.maximum.at(lasts, trials, times)
    firsts, spans = firsts[np.isfinite(firsts)], (lasts - firsts)[np.isfinite(firsts)]
    if scale is None:
        _check_seconds(spikes.name, times, np.bincount(units).max(initial=0), spans.sum())
    if (
        options.window is None
        and len(firsts) > 1
        and np.median(firsts) - firsts.min() > spans.max()
    ):
        raise InputError(
            "its trials do not overlap in time, so their starts are unknown. Give times "
            "relative to each trial, or pass --trial-column none for one continuous recording."
        )
    times = times * (scale or 1)
    described = {"channel_ids": spikes.channel_ids, "bin_size": bin_size}
    notes: dict[str, Any] = {"has_ids": True} if spikes.has_ids else {}
    if events:
        if spikes.trial_count > 1:
            options.refuse("spikes that are already in trials", "align")
        trains = [times[units == unit] for unit in range(len(spikes.channel_ids))]
        return described | _around(trains, events, options, notes)
    start, stop = options.window or extent(times, bin_size)
    bins, width = float(binning.whole_bins(stop - start, bin_size)), len(spikes.channel_ids)
    edges = binning.bin_edges(np.full(spikes.trial_count, start), bins, bin_size, width)
    which = np.searchsorted(edges[0] - binning.TOLERANCE, times, side="right") - 1
    inside = (which >= 0) & (which < bins)
    if not inside.any():
        raise InputError(
            f"--window has none of its spikes, at {times.min():g} to {times.max():g} s."
        )
    if not inside.all():
        note(f"{np.sum(~inside):,} of {len(times):,} spikes are outside --window, and are dropped.")
    counts = np.zeros((spikes.trial_count, int(bins), width), np.float32)
    np.add.at(counts, (trials[inside], which[inside], units[inside]), np.float32(1))
    if options.absent != "zero":
        ends = np.bincount(trials, minlength=len(edges)).cumsum()[:-1]
        each = np.split(times[np.argsort(trials, kind="stable")], ends)
        inside = np.stack([recorded.bins_of([own], {}, edges[0]) for own in each])
        recorded.mark_missing(counts, inside)
    return described | {"observations": counts, "start_times": edges[:, 0], "notes": notes}


def _around(
    trains: list[np.ndarray], events: Events, options: ReadOptions, notes: dict[str, Any]
) -> dict[str, Any]:
    every = np.concatenate(trains)
    events, places = events.within(every.min() - events.window[1], every.max() - events.window[0])
    edges = events.edges(options.bin_size or 0, len(trains))
    counts = np.stack([binning.count_spikes(t, edges) for t in trains], -1).astype(np.float32)
    if options.absent != "zero":
        recorded.mark_missing(counts, recorded.bins_of(trains, {}, edges))
    described = {"trial_ids": places, "start_times": edges[:, 0], "notes": notes | events.notes}
    return described | events.labels | {"observations": counts}


def _check_seconds(name: str, times: np.ndarray, busiest: int, duration: float) -> None:
    if len(times) < FEW:
        return
    if (times == times.round()).all():
        raise NeedsChoiceError(
            f"the spike times in '{name}' are whole numbers, up to {times.max():,.0f}. They may be "
            "milliseconds, or sample numbers that need their sampling rate.",
            clocks.ASK_UNIT,
        )
    if busiest >= FEW and busiest < LEAST_RATE * duration:
        raise NeedsChoiceError(
            f"if the spike times in '{name}' are seconds, no unit fires at over "
            f"{busiest / duration:.2g} Hz. They may be milliseconds.",
            clocks.ASK_UNIT,
        )


def extent(times: np.ndarray, bin_size: float) -> tuple[float, float]:
    """Whole bins around all spikes, for a file that does not say when recording began or ended."""
    if not len(times := times[np.isfinite(times)]):
        raise InputError("it holds no spike.")
    first, last = binning.whole_bins(np.array([times.min(), times.max()]), bin_size) * bin_size
    # A first spike soon after zero means that the clock started with the recording.
    start = 0.0 if 0 <= first <= max(1.0, 20 * bin_size) else first
    note(
        f"Spikes are binned from {start:g} to {last + bin_size:g} s. --window chooses another span."
    )
    return start, last + bin_size
