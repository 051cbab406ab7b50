"""What a misread file tends to look like. Each doubt names the flag that settles it."""

import numpy as np

from xfads.data.rates import SAMPLE, quantum
from xfads.data.trials import TYPICAL_COUNT, UNUSED, Trials
from xfads.io.readers import note
from xfads.io.readers.options import ReadOptions
from xfads.support.errors import NeedsChoiceError, listing

MOST_RATE, LEAST_RATE = 1000, 0.05  # Hz: of any unit, and of the busiest
LONGEST_BIN = 5.0  # seconds


def mean_values(trials: Trials) -> np.ndarray:
    """Of each channel that has any."""
    sums, counts = np.zeros((2, trials.observations.shape[2]))
    for trial in trials.observations:
        sums += np.nansum(trial, 0, dtype=np.float64)
        counts += (~np.isnan(trial)).sum(0)
    return sums[counts > 0] / counts[counts > 0]


def raise_doubts(trials: Trials, said_values: bool) -> None:
    width, bins, channels = trials.bin_size, *trials.observations.shape[1:]
    if width and width > LONGEST_BIN:
        note(f"Bins of {width:g} s are very long. If the file means ms, pass --time-unit ms.")
    if trials.continuous and channels > 20 and channels > trials.lengths.sum():
        note("It has more channels than bins. If it is transposed, change --axes.")
    y = trials.observations[: max(1, SAMPLE // bins), :SAMPLE]
    if trials.could_be_counts and not trials.are_counts and not said_values:
        top = mean_values(trials).max()
        rate = (
            f" As spikes, they would reach {top / width:,.0f} Hz. Check --bin-size."
            if width
            else ""
        )
        note(
            f"Its whole numbers are large, so they get a Gaussian likelihood.{rate} If they are "
            "counts, fit with model.likelihood=poisson."
        )
    elif trials.are_counts and width and not said_values:
        top = mean_values(trials).max() / width
        if top > MOST_RATE:
            note(
                f"A channel fires at {top:,.0f} Hz. Check --bin-size and --time-unit. If these are "
                "not counts, pass --values signal, and fit with model.likelihood=gaussian."
            )
        elif top < LEAST_RATE:
            note(f"No channel fires at over {top:.2g} Hz. Check --bin-size and --time-unit.")
    elif not trials.are_counts and (counted := int(trials.count_channels.sum())):
        note(f"{counted} of its channels are counts, and the others signals. Each keeps its kind.")
    elif not trials.could_be_counts and not said_values and (step := quantum(y)):
        note(
            f"Its values are all multiples of {step:.4g}, as averaged counts or rates are. "
            "Supply the counts if you can, or confirm with --values signal."
        )
    steps = np.diff(y, axis=1)
    rising = ((steps > 0) | np.isnan(steps)).all((0, 1)) & ((steps > 0).sum((0, 1)) > 15)
    if rising.any() and not said_values:
        note(
            f"These channels only rise, as a clock does: {listing(trials.channel_ids[rising], 5)}. "
            "Name a clock with --time-column, or list the channels with --observations."
        )


def check_overlap(trials: Trials) -> None:
    if trials.starts is not None and (unused := len(trials.indices(UNUSED))):
        note(f"Its trials overlap, so {unused} at the seams between the splits are unused.")


def check_not_mixed(y: np.ndarray, names: list[str], options: ReadOptions) -> None:
    """One stray column would make a table of counts a signal, which wider bins then average."""
    with np.errstate(invalid="ignore"):
        whole = ((y == np.floor(y)) & (y >= 0) | np.isnan(y)).all(0)
    counts = whole & (y == 0).any(0) & (np.nansum(y, 0) <= TYPICAL_COUNT * len(y))
    if options.values is None and not whole.all() and counts.sum() > max(2, len(names) / 2):
        raise NeedsChoiceError(
            f"{counts.sum()} of its columns hold counts, but these do not: "
            f"{listing(np.array(names)[~whole], 5)}.",
            "List the channels with --observations, which takes patterns such as 'unit_*', or '*' "
            "to model counts and signals together. If all are one signal, pass --values signal.",
        )
