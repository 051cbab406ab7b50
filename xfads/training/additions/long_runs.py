"""Running a fitted model far past its trials' end, to see what tether it needs, if any."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import torch
from torch import Tensor

from xfads.data.batches import batch, split
from xfads.data.continuous import whole
from xfads.data.subsets import some_of
from xfads.data.trials import Trials
from xfads.inference.noise import fresh_noise
from xfads.methods.base import Model
from xfads.parts.dynamics import MarkovPrior
from xfads.parts.pairing import paired
from xfads.parts.tether import LEAKS, Tether, out_of_range
from xfads.scan import scan
from xfads.support.randomness import SAMPLING, seeded

USUAL_BINS, EXTREME_BINS = 5000, 2000  # of trials that mark out the visited states
PATHS, PATH_BINS, FORECASTS, FORECAST_BINS = 16, 2000, 3, 600
WIDER = (1, 1.5, 2.5, 5)  # the ellipsoid, if `valid` shows that trials go further
GROWTH = 1.2  # from each quarter of the trials to the next, in data that really grow


class Visited(NamedTuple):
    """Where one session's trials go."""

    model: Model
    usual: Tensor  # (states, latents), of trials at random
    extreme: Tensor  # of those with each channel's highest and lowest values
    ends: Tensor  # the states after a few of them, from which forecasts start


def tethers(parts: list[tuple[Model, Trials]]) -> Iterator[None]:
    """The weakest leak with which long runs stay in range, or else that which comes closest."""
    model = parts[0][0]
    if not isinstance(getattr(model, "prior", None), MarkovPrior):
        return
    with model.inferring(), seeded(model.like.device, SAMPLING, redirect=model.has_plugins):
        every = [_visited(*part) for part in parts]
        states = torch.cat([part for one in every for part in (one.usual, one.extreme)])
        if not states.isfinite().all():
            return
        readout = torch.cat([_first_layer(one.model) for one in every])
        region, misses = Tether.around(states, readout, model.prior.max_state), {}
        draws = fresh_noise(states.new_zeros(PATH_BINS, PATHS), 1, model.latents)
        for leak in [0] if any(_grows(*part) for part in parts) else LEAKS:
            model.tether = region._replace(leak=leak * model.prior.step_size)
            misses[model.tether.leak] = max(_miss(one, draws) for one in every)
            if misses[model.tether.leak] <= 1:
                break
    chosen = region._replace(leak=min(misses, key=misses.__getitem__))
    if not chosen.leak:  # then it changes no run that stays among the states of training
        model.tether = chosen if chosen.bound else None
        return
    for factor in WIDER:
        model.tether = chosen.widened(factor)
        yield


def _first_layer(model: Model) -> Tensor:
    return (model.likelihood.hidden or model.likelihood.output).weight


def _visited(model: Model, trials: Trials) -> Visited:
    bins, train = model.config.data.context or trials.shape[1], trials.indices("train")
    usual = some_of(train, -(-USUAL_BINS // bins))
    # A rare response takes the state furthest, and a sample of the trials may well miss it.
    centre, scale = (x.cpu().numpy() for x in (model.standardiser.offset, model.standardiser.scale))
    peaks = [
        np.nan_to_num(np.abs(trials.observations[row, :bins] - centre) / scale).max()
        for row in train
    ]
    extreme = train[np.argsort(peaks)[-max(1, EXTREME_BINS // bins) :]]

    def states(rows: np.ndarray) -> Tensor:
        y, inputs = model._time_major(*batch(trials, rows, bins))
        evidence = model.standardiser(y, inputs)
        paths = model.infer(evidence, model.config.model.samples, fresh_noise)
        return paths.samples[:, :, 0][~y.isnan().all(-1)]

    found = [torch.cat([states(part) for part in split(rows, 64)]) for rows in (usual, extreme)]
    ends = model._last_state(*model._time_major(*batch(trials, usual[:FORECASTS], bins)))
    return Visited(model, found[0], found[1], ends[:, :PATHS] if model.sampled else ends)


def _grows(model: Model, trials: Trials) -> bool:
    """Whether the training data get larger all the way to their end, and so may go on doing so."""
    train = trials[trials.indices("train")]
    if train.continuous:
        y = whole(train).observations
    else:
        y = train.observations[some_of(np.arange(len(train)), 500), : model.config.data.context]
    y = y[:, : int(np.median((~np.isnan(y).all(-1)).sum(1)))].astype(np.float64)
    if y.shape[1] < 8:
        return False
    if not trials.are_counts:
        y = np.ma.masked_invalid(y)
        y = ((y - y[:, : y.shape[1] // 4].mean((0, 1))) / y.std((0, 1))).filled(np.nan) ** 2
    sizes = np.array([np.nansum(x) / max(1, np.sum(x == x)) for x in np.array_split(y, 4, 1)])
    return bool((sizes[1:] > GROWTH * sizes[:-1]).all())


def _miss(visited: Visited, draws: Tensor) -> float:
    """How far simulations and forecasts go out of range, with each input held at its mean."""
    model, states = visited.model, visited.usual
    prior, likelihood = paired(model.prior), model.likelihood
    noise, still = prior.state_noise.diagonal().sqrt(), states.new_zeros(1, model.latents)
    usual = likelihood.expected(states[:, None])

    def miss(predictions: Tensor) -> float:
        found = predictions.flatten(0, 1)
        return out_of_range(found, usual, model.standardiser.scale, likelihood.counted > 0)

    def step(carry: Sequence[Tensor], current: Sequence[Any]) -> Any:
        mean = prior.around(carry[0], current[0] * 0 + still, current[1])[0]
        z = (prior.pull(mean, None) if prior.pull else mean) + current[0] * noise
        return [z], [z]

    def held(*shape: int) -> Tensor | None:
        return states.new_zeros(*shape, model.inputs) if model.inputs else None

    starts = states[torch.linspace(0, len(states) - 1, PATHS).long(), None]
    (z,) = scan(step, [starts], [draws, held(PATH_BINS, PATHS, 1)])
    simulated = miss(likelihood.expected(z[PATH_BINS // 2 :: 10]))
    inputs = held(FORECAST_BINS, len(visited.ends))
    inputs = None if inputs is None else inputs + model.standardiser.input_offset
    ahead = model.roll_out(visited.ends, FORECAST_BINS, inputs, fresh_noise).predictions
    return max(simulated, *map(miss, ahead.chunk(10)))
