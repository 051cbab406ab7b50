"""The trials as the rivals get them: in two halves, with what may explain them besides a state."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy.signal import lfilter

from xfads.analysis.curves import curves, drift_knots, kinds, knots_for
from xfads.analysis.visits import SmoothedTrials
from xfads.config import Config, ResolvedConfig
from xfads.data.trials import Trials
from xfads.methods.base import Model
from xfads.methods.resolve import resolve
from xfads.parts.likelihoods import Likelihood
from xfads.parts.objectives import WINDOW

BLOCKS = 20  # of trials in a row. Every other one is in the same half.
FEWEST_BLOCKS = 6
SHORTEST_PIECE = 10  # bins, where few trials are cut up to make that many blocks
CLOCK_KNOTS = (2, 4, 7, 12, 20, 33, 50)
CONDITION_KNOTS, TRIALS_A_CONDITION = 8, 4
PAST_DECAYS = (0.0, 0.5, 0.85)  # of the running means that sum up a channel's own past
FEWEST_CHANNELS = 8  # below which a channel's own past may be all the dynamics that there are


class Form(NamedTuple):
    """Which rival. Every one also has the drift across trials, and the known inputs."""

    family: Literal["average", "noise", "linear", "curved", "discrete"]
    size: int = 1  # latents, or discrete states
    clock: bool = True  # whether the channels may follow the time in the trial
    past: bool = True  # whether each may follow its own past
    conditions: bool = False  # whether each condition has an average of its own
    by_class: bool = False  # whether each of two classes has dynamics of its own

    @property
    def name(self) -> str:
        if self.family == "average":
            own = "each condition's average" if self.conditions else "the trial average"
            return f"{own} and each channel's own past" if self.past else own
        about = " about each condition's average" * self.conditions
        if self.family == "discrete":
            return f"{self.size} discrete states{about}"
        kind = "shared noise" if self.family == "noise" else f"{self.family} dynamics"
        return f"{kind} of {self.size} latent{'s' * (self.size > 1)}{about}"


@dataclass(frozen=True, eq=False)
class Material:
    """Arrays are (pieces, bins, ...). A piece is a whole trial, unless there are few."""

    model: Model  # the given one
    y: np.ndarray
    known: np.ndarray  # the known inputs, less `known_mean`
    known_mean: np.ndarray
    latents: np.ndarray  # the given model's smoothed ones
    times: np.ndarray  # (pieces, bins), from 0 to 1 over a trial, or all 0 if it has no clock
    places: np.ndarray  # (pieces,), from 0 to 1 over the recording
    sources: np.ndarray  # (pieces,), the row of each one's trial
    condition: np.ndarray | None  # (pieces,)
    bin_size: float | None
    classes: np.ndarray | None = None  # (pieces,), bool, where two are compared

    @classmethod
    def of(cls, visits: SmoothedTrials) -> "Material":
        trials, rows, bins = visits.trials, visits.rows, visits.bins
        model = visits.model.single_models()[0]
        cuts = max(1, min(-(-BLOCKS // len(rows)), bins // SHORTEST_PIECE))

        def cut(x: np.ndarray) -> np.ndarray:
            return x[:, : bins - bins % cuts].reshape(len(x) * cuts, bins // cuts, *x.shape[2:])

        y = visits.values - (model.origin.observations if model.origin else 0)
        y, mean = cut(y), visits.known[visits.inside].mean(0)
        times = np.tile(np.linspace(0, not trials.continuous, bins), (len(rows), 1))
        series = y, cut(visits.known - mean), cut(visits.smoothed.latents), cut(times)
        used = (~np.isnan(y)).any(-1).sum(1) > 1
        y, known, latents, times = (x[used] for x in series)
        sources = np.repeat(rows, cuts)[used]
        return cls(
            model=model,
            y=y[..., ~np.isnan(y).all((0, 1))].astype(np.float32),
            known=known,
            known_mean=mean,
            latents=latents,
            times=times,
            places=sources / max(1, len(trials) - 1),
            sources=sources,
            condition=None if trials.condition is None else trials.condition[sources],
            bin_size=visits.bin_size,
        )

    def of_classes(self, first: np.ndarray, second: np.ndarray) -> "Material":
        """Only the pieces in one of these two masks."""
        rows = first | second
        keys = "y", "known", "latents", "times", "places", "sources", "condition"
        kept: Any = {key: x[rows] for key in keys if (x := getattr(self, key)) is not None}
        return replace(self, **kept, classes=second[rows])

    @property
    def is_enough(self) -> bool:
        return len(self.y) >= FEWEST_BLOCKS

    @cached_property
    def inside(self) -> np.ndarray:
        """(pieces, bins): which have any data."""
        return ~np.isnan(self.y).all(-1)

    @cached_property
    def blocks(self) -> np.ndarray:
        """Each piece's. Neighbours share a slow state, so only whole blocks are held out."""
        classes = np.zeros(len(self.y), bool) if self.classes is None else self.classes
        blocks = np.zeros(len(self.y), int)
        for rows in map(np.flatnonzero, (classes, ~classes)):
            blocks[rows] = np.arange(len(rows)) * min(BLOCKS, len(rows)) // max(1, len(rows))
        return blocks

    @cached_property
    def _standardised(self) -> np.ndarray:
        y = np.ma.masked_invalid(self.y.astype(float))
        return ((y - y.mean((0, 1))) / y.std((0, 1))).filled(0)

    @cached_property
    def drift(self) -> np.ndarray:
        """(pieces, bins, knots), with no columns if nothing changes slowly across the trials."""
        means = self._standardised.sum(1) / self.inside.sum(1)[:, None]
        others = np.c_[kinds(self.condition, len(means)), kinds(self.classes, len(means))]
        knots = drift_knots(means, self.places, others, self.blocks)
        return curves(self.places[:, None] + 0 * self.times, knots)[..., : knots * (knots > 1)]

    @cached_property
    def clock(self) -> np.ndarray:
        """The same for what follows the time in the trial."""
        pieces, inside = np.nonzero(self.inside)[0], self.inside
        most = len(np.unique(self.times))
        choices = {min(knots, most) for knots in CLOCK_KNOTS} - {1}
        given = self._standardised[inside], self.times[inside], self.drift[inside]
        knots = knots_for(*given, self.blocks[pieces], sorted(choices))
        return curves(self.times, knots)[..., : knots * (knots > 1)]

    @cached_property
    def conditions(self) -> np.ndarray:
        """The same for each condition's own course, where conditions recur."""
        flags = kinds(self.condition, len(self.y))
        if not 1 < flags.shape[1] <= len(self.y) / TRIALS_A_CONDITION:
            return self.drift[..., :0]
        return _products(flags, curves(self.times, CONDITION_KNOTS))

    @cached_property
    def past(self) -> np.ndarray:
        """(pieces, bins, decays × channels): running means of each channel up to the bin before."""
        if self.y.shape[2] < FEWEST_CHANNELS:
            return self.drift[..., :0]
        mean = np.nanmean(self.y, (0, 1))
        away, is_count = np.nan_to_num(self.y - mean), self.plain.count_channels & (mean > 0)
        found = [lfilter([0, 1 - decay], [1, -decay], away, axis=1) for decay in PAST_DECAYS]
        for recent in found:  # the rate of a burst adds up, where the readout multiplies
            recent[..., is_count] = np.log(2 + recent[..., is_count] / mean[is_count])
        # They are much alike, so a fit would be slow to tell their weights apart.
        for place, recent in enumerate(found):
            recent -= recent[self.inside].mean(0)
            for earlier in found[:place]:
                a, b = earlier[self.inside], recent[self.inside]
                recent -= earlier * (a * b).sum(0) / (np.square(a).sum(0) + 1e-30)
        return np.concatenate(found, -1, dtype=np.float32)

    @cached_property
    def drives(self) -> np.ndarray:
        """What may act on the state: the known inputs, and last any class."""
        flag = self.times[..., None] * 0 + kinds(self.classes, len(self.y))[:, None, 1:]
        return np.concatenate([self.known, flag], -1)

    def columns(self, form: Form) -> dict[str, np.ndarray]:
        """All that a rival of this form is given beside the channels, in its order."""
        nothing, flag = self.drift[..., :0], kinds(self.classes, len(self.y))[:, 1:]
        course = np.concatenate([1 + 0 * self.times[..., None], self.clock], -1)
        return {
            "drives": self.drives,
            "drift": self.drift,
            "clock": self.clock if form.clock else nothing,
            "classes": _products(flag, course),
            "conditions": self.conditions if form.conditions else nothing,
            "past": self.past if form.past else nothing,
        }

    def trials(self, form: Form) -> Trials:
        inputs = np.concatenate(list(self.columns(form).values()), -1, dtype=np.float32)
        return replace(self.plain, inputs=inputs if inputs.shape[-1] else None)

    @cached_property
    def plain(self) -> Trials:
        count, bins, channels = self.y.shape
        return Trials(
            self.y,
            split=np.full(count, "train"),
            lengths=bins - self.inside[:, ::-1].argmax(1),
            trial_ids=np.arange(count),
            channel_ids=np.arange(channels),
            heldout=np.zeros(channels, bool),
            bin_size=self.bin_size,
        )

    @cached_property
    def config(self) -> ResolvedConfig:
        """For plain maximum likelihood, with the given model's likelihood and seed."""
        config, given = Config(), self.model.config
        model, train = config.model, config.train
        if type(self.model.likelihood).expander is not Likelihood.expander:
            model.likelihood, model.folder = given.model.likelihood, given.model.folder
            model.likelihood_options = given.model.likelihood_options
        model.latents, model.hidden, model.window = 1, 32, WINDOW
        model.mask_bins = model.mask_stretch = model.mask_channels = model.reject_below = 0.0
        train.seed, train.lr, train.weight_decay = given.train.seed, 0.03, 0.0
        train.average = train.patience = 0
        return resolve(config, self.plain)


def _products(flags: np.ndarray, series: np.ndarray) -> np.ndarray:
    """Of each of (pieces, flags) with each of (pieces, bins, columns)."""
    every = flags[:, None, :, None] * series[:, :, None]
    return every.reshape(*series.shape[:2], flags.shape[1] * series.shape[2])
