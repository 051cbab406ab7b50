"""Panels of the channels and the behaviour, beside the model's."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from xfads.evaluation.estimates import rejections
from xfads.plots.study import COLOURS, OURS, Study, average, panel, plain
from xfads.support.errors import InputError

CONDITIONS, COLUMNS, BINS = 3, 3, 200


def most_modulated(study: Study) -> np.ndarray:
    """The channels, by how much the model's averages of them vary."""
    rates = study.smoothed.predictions / study.model.standardiser.scale.cpu().numpy()
    masks = study.conditions(study.rows).values()
    shown = np.array([average(rates[mask]) for mask in masks]) if masks else rates
    shown = shown.reshape(-1, shown.shape[-1])
    return np.argsort(-np.nan_to_num(average(np.square(shown - average(shown)))), kind="stable")


@panel
def psth(study: Study, axes: Axes, *, channel: Any = None) -> None:
    """Draw one channel's condition averages: the data as dots, and the model as lines.

    Without conditions, it shows single trials end to end.

    Other Parameters
    ----------------
    channel : str or int, optional
        The channel's id. By default one is chosen that varies much.
    """
    trials, names = study.trials, [str(name) for name in study.trials.channel_ids]
    if channel is not None and str(channel) not in names:
        raise InputError(f"{trials.name} has no channel with the id {channel!r}.")
    place = most_modulated(study)[0] if channel is None else names.index(str(channel))
    rate = bool(trials.are_counts and study.bin_size)
    gain = 1 / (study.bin_size or 1) if rate else 1
    if conditions := study.conditions(study.rows, CONDITIONS):
        y = trials.observations[study.rows, : study.bins, place]
        for name, mask in conditions.items():
            colour, fitted = study.colour(name), study.smoothed.predictions[mask, :, place]
            axes.plot(study.times, gain * average(y[mask]), ".", color=colour, ms=4)
            axes.plot(study.times, gain * average(fitted), color=colour, label=plain(name))
        axes.legend(fontsize=7, title=study.legend_title, title_fontsize=7, frameon=False)
        axes.set_xlabel(plain(study.time_label))
    else:
        y = trials.observations[trials.indices(study.split), : study.bins, place]
        time, data, fitted = _end_to_end(study, axes, y, study.judged.predictions[..., place])
        axes.plot(time, gain * data, ".", color="0.5", ms=3)
        axes.plot(time, gain * fitted, color=OURS, lw=1)
    held = ", held out" * bool(trials.heldout[place])
    axes.set_ylabel("Rate (Hz)" if rate else "Count" if trials.are_counts else "Value")
    axes.set_title(f"Channel {plain(names[place])}{held}")


def _end_to_end(study: Study, axes: Axes, *series: np.ndarray) -> list[np.ndarray]:
    """The times and the values of the first trials, with a break after each."""
    count = max(1, BINS // study.bins)
    broken = [np.concatenate([x[:count], np.nan * x[:count, :1]], 1) for x in series]
    time = np.arange(len(broken[0]))[:, None] * study.bins + np.arange(study.bins + 1)
    for start in time[1:, 0] * (study.bin_size or 1):
        axes.axvline(start, color="0.9", lw=0.6, zorder=0)
    axes.set_xlabel(
        f"{study.split.capitalize()} trials, end to end ({'s' if study.bin_size else 'bins'})"
    )
    return [time.ravel() * (study.bin_size or 1), *(np.concatenate(x) for x in broken)]


@panel
def decoded(study: Study, axes: Axes) -> None:
    """Draw the behaviour in grey, and what the model's decoder makes of it in colour."""
    if (own := study.decoder) is None or study.trials.behavior is None:
        raise InputError("These trials have no behaviour to decode.")
    columns = np.flatnonzero(own.usable)[:COLUMNS]
    truth = study.trials.behavior[study.trials.indices(study.split), : study.bins]
    time, real, found = _end_to_end(study, axes, truth, study.decoded)
    flat = truth.reshape(-1, truth.shape[-1])
    level = average(flat)
    spread = np.sqrt(average(np.square(flat - level)))
    for place, column in enumerate(columns):
        for values, colour, width in ((real, "0.6", 2), (found, COLOURS[place], 1)):
            standard = (values[:, column] - level[column]) / (spread[column] or 1)
            axes.plot(time, standard - 6 * place, color=colour, lw=width)
    axes.set_yticks(-6 * np.arange(len(columns)), [str(column + 1) for column in columns])
    axes.set(title="Behaviour (grey), and decoded", ylabel="Column (6 s.d. apart)")


@panel
def rejected(study: Study, axes: Axes) -> None:
    """Mark the trial and the channel of each value that the model sets aside as an artefact."""
    trials = study.trials
    if not any(model.config.model.reject_below for model in study.model.single_models()):
        raise InputError("This model does not set values aside.")
    counts = rejections(study.model, trials, np.arange(len(trials)), study.bins).sum(1)
    if not counts.any():
        raise InputError("No value was set aside as an artefact.")
    rows, channels = counts.nonzero()
    axes.scatter(rows, channels, 12 * np.minimum(counts[rows, channels], 10), COLOURS[5], lw=0)
    ticks = np.unique(np.linspace(0, trials.shape[2] - 1, 6).round()).astype(int)
    axes.set_yticks(ticks, [plain(trials.channel_ids[tick]) for tick in ticks])
    worst = plain(trials.channel_ids[counts.sum(0).argmax()])
    axes.set(xlabel="Trial, in the file's order", ylabel="Channel")
    axes.update_datalim([(0, 0), (len(trials), trials.shape[2] - 1)])
    axes.set_title(f"{counts.sum():,} values set aside, most in channel {worst}")
