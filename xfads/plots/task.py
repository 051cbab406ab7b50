"""Panels of a task: labels, responses to inputs, and areas."""

import numpy as np
from matplotlib.axes import Axes

from xfads.analysis import areas, inputs, labels
from xfads.evaluation.unseen import unit
from xfads.plots.study import COLOURS, OURS, THEIRS, Study, panel, plain
from xfads.support.errors import InputError, suggest

CHANNELS, MOST_PAIRS = 5, 20


@panel
def decode(
    study: Study,
    axes: Axes,
    *,
    label: str | None = None,
    given: str | None = None,
    kind: str | None = None,
    area: str | None = None,
) -> None:
    """Draw how well the channels up to each bin tell a label.

    Other Parameters
    ----------------
    label, given, kind, area : str, optional
        As for `xfads.analysis.decode`. The label is by default the first.
    """
    label = label or next(iter(study.trials.labels), "condition")
    table = labels.decoded(study, label, given, kind, area)
    axes.fill_between(table.time, table.low, table.high, color=OURS, alpha=0.2, lw=0)
    axes.plot(table.time, table.accuracy, color=OURS, label="Decoded, with 95% interval")
    known = table[table.known]
    axes.plot(known.time, known.accuracy, "o", color=OURS, ms=4, label="Above chance")
    alone = f"From {plain(given)} alone" if given else "Chance"
    axes.plot(table.time, table.chance, "--", color=THEIRS, label=alone)
    if table.known.any():
        onset = "Onset's 95% interval"
        axes.axvspan(*table.attrs["onset_interval"], fc="0.9", ec="0.7", zorder=0, label=onset)
    axes.legend(fontsize=7, frameon=False)
    where = f" in {plain(area)}" if area else ""
    axes.set(xlabel=plain(study.time_label), title=f"When is {plain(label)} known{where}?")
    axes.set_ylabel("Share of trials right" if table.attrs["kind"] == "classes" else "R²")


@panel
def responses(
    study: Study, axes: Axes, *, input: int | str = 0, bins: int = 10, sustained: bool | None = None
) -> None:
    """Draw the response to one unit of a known input, in the channels that it moves most.

    Other Parameters
    ----------------
    input : int or str
        The input's place, counted from 0, or its name.
    bins, sustained
        As for `xfads.analysis.responses`.
    """
    if not study.model.inputs:
        raise InputError("This model has no known inputs.")
    names = study.trials.input_names or [f"input {n + 1}" for n in range(study.model.inputs)]
    if input not in (*names, *range(len(names))):
        raise InputError(f"There is no input {input!r}. {suggest(str(input), names)}")
    place = names.index(input) if isinstance(input, str) else input
    found = inputs.responses(study.model, study.trials, bins, sustained)[place]
    is_rate = study.trials.are_counts and study.bin_size
    width, sizes = study.bin_size or 1, np.abs(found).max(0) / study.scale
    lags, found = width * np.arange(bins), found / width if is_rate else found
    axes.plot(lags, found, color="0.88", lw=0.6)
    band = inputs.response_intervals(study.model, study.trials, bins, sustained)[:, place]
    band = band[..., sizes.argmax()] / (width if is_rate else 1)
    axes.fill_between(lags, *band, color=COLOURS[0], alpha=0.2, lw=0)
    for colour, channel in zip(COLOURS, np.argsort(-sizes)[:CHANNELS], strict=False):
        name = plain(study.trials.channel_ids[channel])
        axes.plot(lags, found[:, channel], color=colour, label=name)
    axes.legend(fontsize=7, title="Channel", title_fontsize=7, frameon=False)
    axes.set_xlabel(f"Time from the input ({'s' if study.bin_size else 'bins'})")
    axes.set_ylabel("Change of rate (Hz)" if is_rate else "Change")
    lasting = "held" if inputs.are_held(study, sustained)[place] else "for one bin"
    axes.set_title(f"One unit of {plain(names[place])}, {lasting}")


@panel
def influence(study: Study, axes: Axes, *, ahead: int = 2) -> None:
    """Draw what each area's past adds to the forecast of each other, with 95% intervals.

    Other Parameters
    ----------------
    ahead : int
        How many bins are forecast.
    """
    table = areas.gains(study, ahead).nlargest(MOST_PAIRS, "gain")[::-1]
    places = np.arange(len(table))
    axes.axvline(0, color=THEIRS, lw=0.8)
    axes.hlines(places, table.low, table.high, OURS)
    axes.plot(table.gain, places, "o", color=OURS, ms=4)
    pairs = zip(table.source, table.target, strict=True)
    axes.set_yticks(places, [f"{plain(source)} → {plain(target)}" for source, target in pairs])
    axes.set(ylim=(-0.5, len(table) - 0.5), xlabel=f"Gain in the forecast ({unit(study.trials)})")
    axes.set_title("Whose past predicts whom? (no proof of a cause)")
