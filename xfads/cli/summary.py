"""What was read, in the few lines by which a scientist can spot a misread."""

import argparse

import numpy as np

from xfads.data.trials import SPLITS, UNUSED, Trials
from xfads.io.load import load_trials
from xfads.io.readers import LOGGER
from xfads.io.readers.doubts import mean_values
from xfads.support.errors import listing


def read_quietly(args: argparse.Namespace) -> Trials:
    """For a command that prints the summary next, which has the reader's remarks."""
    LOGGER.disabled = True
    try:
        return load_trials(args.data, **args.reading)
    finally:
        LOGGER.disabled = False


def _values(trials: Trials, counts: bool) -> dict[str, str]:
    y, means = trials.observations, mean_values(trials)
    if not counts:
        return {"values": f"continuous, from {np.nanmin(y):.6g} to {np.nanmax(y):.6g}"}
    spikes, unit = (
        sum(np.nansum(t, dtype=np.float64) for t in y),
        "Hz" if trials.bin_size else "a bin",
    )
    low, middle, high = np.quantile(means, [0, 0.5, 1]) / (trials.bin_size or 1)
    return {
        "values": f"counts: {spikes:,.0f} spikes, {np.count_nonzero(means == 0)} silent channels",
        "rates": f"{low:.3g} to {high:.4g} {unit}, with a median of {middle:.3g}",
    }


def summary(trials: Trials, check_counts: bool = True) -> list[str]:
    y, lengths, width = trials.observations, trials.lengths, trials.bin_size
    span = f"{lengths.min()} to " * int(lengths.min() < lengths.max()) + str(lengths.max())
    observed = sum(np.count_nonzero(~np.isnan(trial)) for trial in y)
    facts = {"observations": f"{len(trials)} trials × {span} bins × {y.shape[2]} channels"}
    if trials.continuous:
        seconds = f", or {lengths.sum() * width:,.6g} s" if width else ""
        facts["continuous"] = (
            f"the trials are segments of one recording of {lengths.sum():,} bins{seconds}"
        )
    facts |= _values(trials, trials.holds_counts() if check_counts else trials.are_counts) | {
        "missing": f"{1 - observed / (lengths.sum() * y.shape[2]):.1%}",
        "bin size": f"{width:g} s" if width else "not given",
        "split": ", ".join(f"{len(trials.indices(name))} {name}" for name in SPLITS),
        "channels": f"{listing(trials.channel_ids, 6)} ({trials.heldout.sum()} held out)",
        "behavior": "none" if trials.behavior is None else f"{trials.behavior.shape[2]} columns",
        "inputs": "none" if trials.inputs is None else f"{trials.inputs.shape[2]} columns",
        "conditions": "none" if trials.condition is None else str(len(np.unique(trials.condition))),
    }
    if trials.labels:
        facts["labels"] = listing(trials.labels)
    if trials.area is not None:
        pairs = zip(*np.unique(trials.area, return_counts=True), strict=True)
        facts["areas"] = listing(f"{name} ({count})" for name, count in pairs)
    if unused := len(trials.indices(UNUSED)):
        facts["split"] += f", {unused} unused"
    lines = [*facts.items(), *(("note", remark) for remark in trials.remarks)]
    return [f"{name:14}{fact}" for name, fact in lines]


def artefacts(rejected: np.ndarray, trials: Trials) -> str:
    if not (counts := rejected.sum((0, 1))).any():
        return "0 values were rejected as artefacts."
    worst, bins = counts.argmax(), rejected.any(2).sum()
    return (
        f"{counts.sum():,} values in {bins:,} bins were rejected as artefacts, the most "
        f"({counts[worst]:,}) in channel {trials.channel_ids[worst]}."
    )
