"""Following a recording to another day: a new readout for the same dynamics and latents.

Each channel is regressed on latents that it had no part in. Gradient steps on the loss would let
the latents drift, and the decoder with them.
"""

import copy
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import torch
from torch import Tensor

from xfads.data.alignment import check_same_start
from xfads.data.cleaning import Origin
from xfads.data.continuous import split_in_time
from xfads.data.fingerprints import Fingerprints
from xfads.data.subsets import some_of
from xfads.data.trials import Trials
from xfads.evaluation.estimates import estimate
from xfads.io.objects import as_trials
from xfads.methods.base import Model
from xfads.methods.build import build_model
from xfads.methods.ensemble import Ensemble
from xfads.methods.sessions import for_session
from xfads.parts.likelihoods import Gaussian, Likelihood
from xfads.support.errors import InputError, listing, note
from xfads.support.placement import threads
from xfads.support.randomness import CPU, START, seeded
from xfads.training.scaling import scale_to

PARTS, ROUNDS, NEWTON_STEPS = 5, 2, 8
MOST_BINS, FEWEST_BINS = 6000, 50
DRIFT = 0.05  # of the variance of weights over channels: how far an unchanged channel's may move
EVIDENCE = 3.0  # nats by which another tuning must win, for a channel to count as changed
UNLIKE = 0.6  # and the most that it may then correlate with the old
GAIN = 4.0  # the factor by which a channel's level may change without being listed
MOVED = 0.25  # in log rate, or in a signal's spread: a smaller change of a channel is none
STEADY = 0.3  # the share of channels, at most, that have moved in a recording that is the same
ANOTHER_DAY = 0.1  # with a greater share of changed channels, the others' small shifts count too
SAME = 0.5  # of what new weights explain, which the old ones must, for the neurons to be the same


class Fit(NamedTuple):
    weight: Tensor  # (channels, latents)
    bias: Tensor
    evidence: Tensor  # each channel's log marginal likelihood, by Laplace's approximation


def adapt(model: Model, trials: Any) -> Model:
    """Fit a model's readout to a new day's recording, and keep its dynamics and its decoder.

    Either most channels are still the model's own, or the trials have the model's conditions. Test
    trials are not used.

    Parameters
    ----------
    model : Model
        A fitted model, which is left as it is.
    trials : Trials or array of shape (trials, time, channels)
        The new recording. It needs no behaviour.

    Returns
    -------
    Model
        A model of these trials, in the same latent coordinates. Its `changed_channels` names those
        that got a new tuning.
    """
    if not isinstance(model, Model):
        raise InputError(f"adapt takes a model and then trials, not a {type(model).__name__}.")
    data = split_in_time(as_trials(trials))
    data = replace(data, split=np.where(data.split == "valid", "train", data.split))
    with threads(1), torch.no_grad():
        if model.session_names:  # the latest of those that share most channels
            model = max(
                model.single_models()[::-1], key=lambda m: int((_places(m, data) >= 0).sum())
            )
        first, *others = members = [_adapted(member, data) for member in model.single_models()]
    changed, total = first.changed_channels, first.channels
    if len(changed) == total:
        note(f"All {total} channels are taken as new, and are placed by their conditions.")
    else:
        note(f"{len(changed)} of {total} channels have changed: {listing(changed)}.")
    whole = Ensemble(members) if others else first
    whole.changed_channels = changed
    return whole.to(model.like.device).eval()


def _adapted(old: Model, trials: Trials) -> Model:
    if old.sampled:
        raise InputError(
            f"{old.label} has an encoder network, which reads only the channels of its training, "
            "so it cannot be adapted. Fit the default model."
        )
    trials = old.observation.suited(trials)
    origin = Origin.of(trials)
    if old.origin:
        level = origin.observations if origin else np.zeros(trials.shape[2])
        places = _places(old, trials)
        level = np.where(places >= 0, old.origin.observations[places], level)
        origin = old.origin._replace(observations=level)
    elif origin:
        origin = origin._replace(inputs=0 * origin.inputs)
    new = _refitted(old, origin.taken_from(trials) if origin else trials)
    new.origin = origin
    new.fingerprints = (*old.fingerprints, Fingerprints.of(trials))
    return new


def _refitted(old: Model, trials: Trials) -> Model:
    bins = min(trials.shape[1], old.config.data.context or trials.shape[1])
    if trials.training_bins(bins) < FEWEST_BINS:
        raise InputError(
            f"{trials.name} has too few trials: under {FEWEST_BINS} bins outside 'test'."
        )
    rows = some_of(trials.indices("train"), max(8, MOST_BINS // bins))
    places = _places(old, trials)
    if (places >= 0).mean() >= 0.5:
        for steady in (True, False):
            if _follow(old, new := _blank(old, trials), trials[rows], places, steady):
                return new
    if old.anchors is None or trials.condition is None:
        lacking = "these trials have none" if old.anchors else "the model was fitted without them"
        raise InputError(
            f"{trials.name}: most of its channels are not the model's. New neurons are placed by "
            f"the trials' conditions, and {lacking}."
        )
    _place(old, new := _blank(old, trials), trials[rows])
    return new


def _places(model: Model, trials: Trials) -> np.ndarray:
    """Of each channel among the model's, or −1."""
    if model.channel_ids is None or trials.known_ids is None:
        same = trials.shape[2] == model.channels
        return np.arange(model.channels) if same else np.full(trials.shape[2], -1)
    place = {name.casefold(): index for index, name in enumerate(model.channel_ids)}
    return np.array([place.get(name.casefold(), -1) for name in trials.known_ids])


def _blank(old: Model, trials: Trials) -> Model:
    """With the old dynamics, and each channel at its mean."""
    config = for_session(old.config, trials.shape[1])
    if (config.data.forecast_from or 0) >= trials.shape[1]:
        config.data.forecast_from = None
    with seeded(CPU, START):
        new = build_model(config, trials.shape[2], old.inputs).to(old.like.dtype)
    scale_to(new, trials, config.data.context or 0)
    new.prior.load_state_dict(old.prior.state_dict())
    for name in ("input_offset", "input_scale"):
        new.standardiser.get_buffer(name).copy_(old.standardiser.get_buffer(name))
    new.likelihood.output.weight.zero_()
    new.bin_size, new.input_ids = old.bin_size or new.bin_size, old.input_ids
    new.unit, new.behavior_ids = old.unit or new.unit, old.behavior_ids
    # A decoder of rates would need the old channels.
    new.decoders = tuple(one for one in old.decoders if one.reads == "latents")
    new.anchors, new.tether, new.drift = old.anchors, old.tether, old.drift
    # The first state's drive and the tails, which belong to the method itself.
    own = {k: v for k, v in old.state_dict().items() if "." not in k and k != "recurring"}
    new.load_state_dict(own, strict=False)
    return new.eval()


def _weights_spread(model: Model) -> Tensor:
    """The covariance of the model's weights over its channels: the prior for a new channel's."""
    weight = model.likelihood.output.weight[model.standardiser.shown].cpu().double()
    spread = weight.T @ weight / len(weight)
    return spread + 1e-3 * spread.diagonal().mean() * torch.eye(len(spread))


def _regress_part(
    model: Model, part: Tensor, z: Tensor, y: Tensor, centre: Tensor, spread: Tensor
) -> Fit:
    """Only the channels of a mask are regressed. The others get zeros."""
    likelihood = copy.deepcopy(model.likelihood)
    for tensor in (*likelihood.parameters(), *likelihood.buffers()):
        if tensor.shape[:1] == part.shape:
            tensor.data = tensor.data[part]
    found = _regress(likelihood, z, y[:, part], centre[part], spread)
    return Fit(*(x.new_zeros(len(part), *x.shape[1:]).index_put((part,), x) for x in found))


def _regress(likelihood: Likelihood, z: Tensor, y: Tensor, centre: Tensor, spread: Tensor) -> Fit:
    """Newton's method for every channel, on latents (bins, L), with a Gaussian prior on weights."""
    known = (~y.isnan()).double()
    level = z.mean(0)
    x = torch.cat([z - level, z.new_ones(len(z), 1)], 1)
    precision = torch.block_diag(spread.inverse(), torch.full((1, 1), 0.01))
    centre = torch.cat([centre, likelihood.output.bias.double()[:, None]], 1)
    beta, y, outer = (
        centre.clone(),
        y.nan_to_num(likelihood.filler),
        (x[..., None] * x[:, None]).flatten(1),
    )
    for _ in range(2 if likelihood.quadratic else NEWTON_STEPS):
        eta = x @ beta.T
        slope, curvature = likelihood.expander()(eta, torch.zeros_like(eta), y)
        hessian = ((curvature * known).T @ outer).unflatten(1, precision.shape) + precision
        step = torch.linalg.solve(hessian, (slope * known).T @ x - (beta - centre) @ precision)
        beta += step / ((x @ step.T).abs().amax(0) / 2).clamp(min=1)[:, None] ** (
            not likelihood.quadratic
        )
    fit = (likelihood.log_density(x @ beta.T, y) * known).sum(0)
    cost = (
        ((beta - centre) @ precision * (beta - centre)).sum(1)
        + hessian.logdet()
        - precision.logdet()
    )
    return Fit(beta[:, :-1], beta[:, -1] - beta[:, :-1] @ level, fit - cost / 2)


def _set(model: Model, channels: Any, fit: Fit, z: Tensor, y: Tensor, unknown: Tensor) -> None:
    """`unknown` is the covariance of the true latents about those of the regression."""
    likelihood = model.likelihood
    left = ((fit.weight @ unknown) * fit.weight).sum(1)
    if isinstance(likelihood, Gaussian):
        errors = (y - likelihood.offset) / likelihood.scale - z @ fit.weight.T - fit.bias
        total = errors.square().nanmean(0).nan_to_num(1)
        noise = torch.maximum(total - left, total / 3).clamp(min=2 * likelihood.noise.floor)
        likelihood.noise.log_excess[channels] = (
            (noise - likelihood.noise.floor).log()[channels].to(model.like)
        )
    bias = fit.bias - left / 2 * likelihood.counted  # a rate is the mean of an exponential
    likelihood.output.weight[channels] = fit.weight[channels].to(model.like)
    likelihood.output.bias[channels] = bias[channels].to(model.like)


def _place(old: Model, new: Model, trials: Trials) -> None:
    """Regress the new channels on the old latents' condition averages."""
    anchors, labels, read = old.anchors, trials.condition_names, old.likelihood.read
    assert anchors is not None and labels is not None
    check_same_start([anchors.first_time, trials.first_time], trials.name)
    if not (known := np.isin(labels, anchors.conditions)).any():
        raise InputError(
            f"{trials.name} has the conditions {listing(np.unique(labels), 8)}, and the model has "
            f"others: {listing(anchors.conditions, 8)}."
        )
    if not known.all():
        note(f"Conditions that the model lacks are not used: {listing(np.unique(labels[~known]))}.")
    bins = min(trials.shape[1], anchors.means.shape[1])
    means = anchors.means[[anchors.conditions.index(name) for name in labels[known]], :bins, :read]
    inside = np.isfinite(means).all(-1)
    z, y = (
        torch.from_numpy(a[inside]).double() for a in (means, trials.observations[known, :bins])
    )
    fit = _regress(new.likelihood, z, y, z.new_zeros(new.channels, read), _weights_spread(old))
    _set(new, slice(None), fit, z, y, torch.from_numpy(anchors.covariance[:read, :read]))
    new.changed_channels = tuple(map(str, trials.channel_ids))


def _inherit(old: Model, new: Model, places: np.ndarray, steady: bool) -> Tensor:
    """Copy the shared channels' parameters, at their new means unless `steady`.

    Gives the channels that are new, or far off.
    """
    own, theirs = (
        torch.from_numpy(np.flatnonzero(places >= 0)),
        torch.from_numpy(places[places >= 0]),
    )
    before, bias = dict(old.likelihood.named_parameters()), new.likelihood.output.bias.clone()
    for name, parameter in new.likelihood.named_parameters():
        if parameter.shape[:1] == (new.channels,):
            parameter[own] = before[name].cpu()[theirs]
        else:
            parameter.copy_(before[name])
    key = "scale" if new.likelihood.signed else "offset"
    now, then = (
        new.standardiser.get_buffer(key)[own],
        old.standardiser.get_buffer(key).cpu()[theirs],
    )
    ratio = (now / then) if new.likelihood.signed else (now + 0.01) / (then + 0.01)
    if steady:
        for name, value in new.likelihood.named_buffers():
            value[own] = old.likelihood.get_buffer(name).cpu()[theirs]
    elif not new.likelihood.signed:
        new.likelihood.output.bias[own] += ratio.log()
    odd = torch.from_numpy(places < 0)
    is_shown, was_shown = new.standardiser.shown[own], old.standardiser.shown.cpu()[theirs]
    odd[own] = (is_shown != was_shown) & (ratio != 1)
    if not steady:
        odd[own] |= ratio.log().abs() > np.log(GAIN)
    elif not new.likelihood.signed:  # a rare unit may be silent by chance
        rare = was_shown & (now == 0)
        odd[own] &= ~rare
        new.standardiser.shown[own] |= rare
    new.likelihood.output.weight[odd] = 0
    new.likelihood.output.bias[odd] = bias[odd]
    return odd


def _latents(model: Model, trials: Trials, hidden: Tensor) -> tuple[Tensor, Tensor, Tensor]:
    """Smoothed without some channels. With every channel's values, and the latents' variance."""
    bins, read = model.config.data.context or 0, model.likelihood.read
    shown = replace(
        trials, observations=np.where(hidden.numpy(), np.float32("nan"), trials.observations)
    )
    found = estimate(model, shown, np.arange(len(trials)), "smooth", bins)
    inside = np.isfinite(found.latents).all(-1)
    z, variance, y = (
        torch.from_numpy(a[inside]).double()
        for a in (
            found.latents[..., :read],
            found.variances[..., :read],
            trials.observations[:, :bins],
        )
    )
    return z, y, variance.mean(0).diag()


def _parts(channels: int) -> Iterator[Tensor]:
    count = min(PARTS, channels)
    return (torch.arange(channels) % count == part for part in range(count))


def _moved(model: Model, z: Tensor, y: Tensor, fit: Fit, unknown: Tensor) -> tuple[Tensor, Tensor]:
    """The channels that the fit predicts better and otherwise than the model, and their shifts.

    A change is none if the latents' own error, with the covariance `unknown`, would make it.
    """
    likelihood = model.likelihood
    eta = z @ likelihood.output.weight.double().T + likelihood.output.bias
    as_it_is = (likelihood.log_density(eta, y.nan_to_num(likelihood.filler)) * ~y.isnan()).sum(0)
    change = z @ fit.weight.T + fit.bias - eta
    is_better = fit.evidence > as_it_is + EVIDENCE
    weight = likelihood.output.weight.double()
    least = (weight @ unknown * weight).sum(1).clamp(min=MOVED**2)
    return is_better & (change.square().mean(0) > least), change.mean(0)


def _follow(old: Model, new: Model, trials: Trials, places: np.ndarray, steady: bool) -> bool:
    """Judge each part of the channels on the latents of the rest. False if most are others.

    A new mix of behaviour moves the channels' means too. So `steady` takes each channel to be as
    it was until it shows otherwise, and is False if many do.
    """
    odd, spread = _inherit(old, new, places, steady), _weights_spread(old)
    inherited, changed = new.likelihood.output.weight.double().clone(), odd.clone()
    moved, drift, new.drift = torch.ones_like(odd), new.drift, None
    for _ in range(ROUNDS):
        suspects, gains, updates = changed.clone(), torch.zeros(2, new.channels).double(), []
        is_another_day = suspects.float().mean() > ANOTHER_DAY
        for part in _parts(new.channels):
            z, y, unknown = _latents(new, trials, part | suspects)
            kept, fresh, flat = (
                _regress_part(new, part, z, y, centre, spread * share)
                for centre, share in ((inherited, DRIFT), (0 * inherited, 1), (0 * inherited, 1e-9))
            )
            a, b = ((z - z.mean(0)) @ weight.T for weight in (inherited, fresh.weight))
            unlike = torch.cosine_similarity(a, b, 0) < UNLIKE
            changed[part] = (odd | (fresh.evidence > kept.evidence + EVIDENCE) & unlike)[part]
            if steady:
                (by_kept, shift), (by_fresh, _) = (
                    _moved(new, z, y, fit, unknown) for fit in (kept, fresh)
                )
                moved[part] = (odd | by_kept | by_fresh & changed)[part]
                changed[part] = (moved & (changed | (shift.abs() > np.log(GAIN))))[part]
            gains[:, part] = (torch.stack([kept.evidence, fresh.evidence]) - flat.evidence)[:, part]
            updates += [
                (part & (moved | is_another_day) & ~changed, kept, z, y, unknown),
                (part & changed, fresh, z, y, unknown),
            ]
    by_old, by_any = gains[0][~odd].sum(), gains.amax(0)[~odd].sum()
    if changed.float().mean() > 0.5 or by_old < SAME * by_any:
        return False
    if steady and moved[~odd].float().mean() > STEADY:
        return False
    new.drift = drift
    if not moved.any() and np.array_equal(places, np.arange(old.channels)):
        new.decoders = old.decoders
    for update in updates:
        _set(new, *update)
    new.changed_channels = tuple(map(str, trials.channel_ids[changed.numpy()]))
    return True
