"""Fitting a rival to each half of the trials, and scoring it on the other half."""

import contextlib
import copy
import math
from typing import NamedTuple, cast

import numpy as np
import torch
from scipy.special import stdtrit

from xfads.analysis.small.material import Form, Material
from xfads.analysis.small.models import Continuous, Discrete, Rival
from xfads.config import ResolvedConfig
from xfads.data.batches import batch, split
from xfads.parts.objectives import WINDOW
from xfads.support.errors import DivergedError
from xfads.support.randomness import CPU, START, seeded
from xfads.training.loop import train_in_place
from xfads.training.scaling import scale_to

STEPS = {"average": 120, "noise": 150, "linear": 200, "curved": 500, "discrete": 160}
BATCH_BINS, LANES = 1000, 16  # a batch is a multiple of the trials that one vector holds


class Lead(NamedTuple):
    """Of one rival over another on held-out trials, in nats a bin."""

    value: float
    error: float  # its standard error, from how it varies between blocks of trials
    blocks: int

    @property
    def interval(self) -> tuple[float, float]:
        """At 95%."""
        half = float(stdtrit(self.blocks - 1, 0.975)) * self.error
        return self.value - half, self.value + half


class CrossFit(NamedTuple):
    form: Form
    halves: tuple[Rival, ...]  # each was fitted to `half(material, place)`
    losses: np.ndarray  # of each block, by the half that has not seen it
    bins: np.ndarray  # in each block

    @classmethod
    def of(cls, form: Form, material: Material) -> "CrossFit":
        halves = tuple(fitted(form, material, half(material, place)) for place in (0, 1))
        losses, trials = np.zeros(len(material.y)), material.trials(form)
        for place, rival in enumerate(halves):
            for rows in split(half(material, 1 - place), 256):
                with rival.inferring():
                    y, inputs = rival._time_major(*batch(trials, rows, trials.shape[1]))
                    loss, kl = rival.losses(rival.standardiser(y, inputs))
                losses[rows] = (loss + kl).sum(0).numpy()
        each = np.nan_to_num(losses, nan=1e30, posinf=1e30), material.inside.sum(1)
        return cls(form, halves, *(np.bincount(material.blocks, values) for values in each))

    def lead_over(self, other: "CrossFit") -> Lead:
        gains, total = other.losses - self.losses, self.bins.sum()
        spread = (gains - gains.sum() * self.bins / total).std(ddof=1)
        return Lead(gains.sum() / total, spread * math.sqrt(len(gains)) / total, len(gains))

    def on_all(self, material: Material) -> Rival:
        """The first half's fit, trained on with every trial."""
        return _trained(copy.deepcopy(self.halves[0]), material, np.arange(len(material.y)))


def half(material: Material, place: int) -> np.ndarray:
    return np.flatnonzero(material.blocks % 2 == place)


def fitted(form: Form, material: Material, rows: np.ndarray) -> Rival:
    config, trials = copy.deepcopy(material.config), material.trials(form)
    config.model.latents = config.model.readout_latents = form.size
    widths = {name: columns.shape[-1] for name, columns in material.columns(form).items()}
    kind = Discrete if form.family in ("average", "discrete") else Continuous
    config.train.optimizer = "adam" if kind is Discrete else "soap"
    with seeded(CPU, START, config.train.seed):
        rival = kind(config, trials.shape[2], form, widths)
        scale_to(rival, trials, trials.shape[1])
        y, inputs = rival._time_major(*batch(trials, rows, trials.shape[1]))
        rival.start(y.transpose(0, 1), None if inputs is None else inputs.transpose(0, 1))
    rival.constrain()
    return _trained(rival, material, rows)


def _trained(rival: Rival, material: Material, rows: np.ndarray) -> Rival:
    config = cast(ResolvedConfig, rival.config)
    train, bins = config.train, min(WINDOW, material.y.shape[1])
    train.batch_size = LANES * max(1, BATCH_BINS // (LANES * bins))
    steps = math.ceil(len(rows) / train.batch_size)
    train.epochs = train.validate_every = math.ceil(STEPS[rival.form.family] / steps)
    rival.bins = float(material.inside[rows].sum())
    # One that diverges keeps its last finite weights, and loses the contest with those.
    with torch.enable_grad(), contextlib.suppress(DivergedError):
        train_in_place(rival.train(), material.trials(rival.form)[rows], config)
    return rival.eval()
