"""Giving a fitted model the loosest tether with which its long runs stay where the data were.

Short trials never show a model what comes later, so its dynamics may be unstable where they end.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import torch
from torch import Tensor

from xfads.data.batches import batch
from xfads.data.continuous import whole
from xfads.data.trials import Trials
from xfads.inference.noise import fresh_noise
from xfads.methods.base import Model
from xfads.parts.pairing import paired
from xfads.parts.tether import Tether
from xfads.scan import scan
from xfads.support.randomness import SAMPLING, seeded

MOST_BINS = 5000  # that mark out the visited states
PATHS, PATH_BINS, FORECASTS, FORECAST_BINS = 16, 2000, 3, 600
# The share of the visited states that are left inside, and the leak.
LADDER = (*((1.0, leak) for leak in (0, 0.01, 0.03, 0.1, 0.3)), (0.99, 0.3), (0.9, 0.3), (0.5, 0.5))
ROOM = 1.5  # the factor by which a long run's mean rate or spread may pass the data's
FAR = 100  # times the largest visited value, at which a latent is cut off
GROWTH = 1.1  # from each quarter of the trials to the next, in data that really grow


def tether(model: Model, trials: Trials) -> None:
    """Sessions share their dynamics, so none loosens the tether of those before it."""
    bins = model.config.data.context or trials.shape[1]
    if not model.prior.max_state:
        return
    rows = np.random.RandomState(0).permutation(trials.indices("train"))[: -(-MOST_BINS // bins)]
    with model.inferring(), seeded(model.like.device, SAMPLING, redirect=model.has_plugins):
        y, inputs = model._time_major(*batch(trials, rows, bins))
        paths = model.infer(model.standardiser(y, inputs), 1, fresh_noise)
        visited = paths.samples[:, :, 0][~y.isnan().all(-1)]
        ends = model._last_state(y, inputs)[:FORECASTS]
        draws = fresh_noise(y.new_zeros(PATH_BINS, PATHS), 1, model.latents)
        least, is_free = model.tether.leak if model.tether else 0, grows(trials, bins)
        for candidate in (one for one in _tethers(model, visited) if one.leak >= least):
            model.tether = candidate
            if is_free or _stays(model, visited, ends, draws):
                return


def grows(trials: Trials, bins: int) -> bool:
    """Whether the training data get larger all the way to their end."""
    train = trials[trials.indices("train")]
    y = whole(train).observations if train.continuous else train.observations[:500, :bins]
    y = y[:, : int(np.median((~np.isnan(y).all(-1)).sum(1)))].astype(np.float64)
    if y.shape[1] < 8:
        return False
    if not trials.are_counts:
        y = np.ma.masked_invalid(y)
        y = ((y - y[:, : y.shape[1] // 4].mean((0, 1))) / y.std((0, 1))).filled(np.nan) ** 2
    sizes = np.array([np.nansum(x) / max(1, np.sum(x == x)) for x in np.array_split(y, 4, 1)])
    return bool((sizes[1:] > GROWTH**2 * sizes[:-1]).all())


def _tethers(model: Model, visited: Tensor) -> Iterator[Tether]:
    """Distance is in the spread of each channel's readout, and in that of the states themselves."""
    z = visited.cpu().double()
    away, readout = z - z.mean(0), model.likelihood.output.weight.cpu().double()
    spread = away.T @ away / len(z) + 1e-9 * torch.eye(model.latents)
    readout = torch.nn.functional.pad(readout, (0, model.latents - readout.shape[1]))
    readout = readout / ((readout @ spread * readout).sum(1, keepdim=True) + 1e-12).sqrt()
    axes = torch.linalg.cholesky(readout.T @ readout / len(readout) + spread.inverse() / z.shape[1])
    bound = max(model.prior.max_state, FAR * float(z.abs().max()))
    for share, leak in LADDER:
        radius = (away @ axes).norm(dim=1).quantile(share).clamp(min=1e-6)
        yield Tether(
            z.mean(0).numpy(), (axes / radius).numpy(), leak * model.prior.step_size, bound
        )


def _stays(model: Model, visited: Tensor, ends: Tensor, draws: Tensor) -> bool:
    """Whether simulations and forecasts do, with each input held at its mean."""
    prior, likelihood = paired(model.prior), model.likelihood
    noise, still = prior.state_noise.diagonal().sqrt(), visited.new_zeros(1, model.latents)

    def step(carry: Sequence[Tensor], current: Sequence[Any]) -> Any:
        z = prior.around(carry[0], current[0] * 0 + still, current[1])[0] + current[0] * noise
        return [z], [z]

    def held(*shape: int) -> Tensor | None:
        return visited.new_zeros(*shape, model.inputs) if model.inputs else None

    starts = visited[torch.linspace(0, len(visited) - 1, PATHS).long(), None]
    (z,) = scan(step, [starts], [draws, held(PATH_BINS, PATHS, 1)])
    usual = likelihood.expected(visited[:, None])
    if not _is_like(likelihood.expected(z[PATH_BINS // 2 :: 10]).flatten(0, 1), usual, model):
        return False
    inputs = held(FORECAST_BINS, len(ends))
    inputs = None if inputs is None else inputs + model.standardiser.input_offset
    ahead = model.roll_out(ends, FORECAST_BINS, inputs, fresh_noise).predictions
    return all(_is_like(part.flatten(0, 1), usual, model) for part in ahead.chunk(10))


def _is_like(found: Tensor, usual: Tensor, model: Model) -> bool:
    centre, scale = usual.mean(0), model.standardiser.scale
    if not ((found - centre) / scale).square().mean() <= ROOM**2:
        return False
    return not model.likelihood.counts or bool(
        (found.mean() / usual.mean()).log().abs() < np.log(ROOM)
    )
