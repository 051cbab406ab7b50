"""`xfads infer`."""

import argparse
import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from xfads.cli.output import check_output, write_output
from xfads.config import parse_overrides
from xfads.data.load import load_trials
from xfads.data.save import write_npz
from xfads.data.trials import Trials
from xfads.support.errors import InputError, RunError, listing
from xfads.training.folder import load_model

if TYPE_CHECKING:
    from xfads.methods.base import Model

KEYS = ("data.forecast_from", "train.device", "train.threads")


def run(args: argparse.Namespace) -> None:
    settings = parse_overrides(args.overrides)
    if fixed := sorted(settings.keys() - set(KEYS)):
        raise InputError(f"'{fixed[0]}' was fixed by the fit. `xfads infer` takes {listing(KEYS)}.")
    check_output(args.out, args.data)
    trials = load_trials(args.data, **args.reading)
    model = load_model(args.model, settings.get("train.device", "auto"), args.trust_code)
    order = _match(model, trials)

    from xfads.evaluation.estimates import estimate
    from xfads.support.placement import threads

    bins = total = trials.observations.shape[1]
    if args.mode == "forecast":
        bins = settings.get("data.forecast_from") or model.config.data.forecast_from or total // 2
        if not 0 < bins < total:
            raise InputError(
                f"{trials.name}: its {total} bins leave nothing to forecast from bin {bins}. "
                "Lower data.forecast_from, or append bins of NaN to forecast past the data."
            )
    ordered = (
        trials if order is None else replace(trials, observations=trials.observations[..., order])
    )
    with threads(settings.get("train.threads", 1)):
        arrays = estimate(model, ordered, np.arange(len(trials)), args.mode, bins)
    if order is not None:
        arrays = arrays._replace(predictions=arrays.predictions[..., np.argsort(order)])
    first = bins if args.mode == "forecast" else 0
    lengths = np.maximum(trials.lengths - first, 0)
    if not all(
        np.isfinite(z[:length]).all() for z, length in zip(arrays.latents, lengths, strict=True)
    ):
        raise RunError("The model's latents overflow on these data. Are they in the fit's units?")
    labels = {"trial_ids": trials.trial_ids, "channel_ids": trials.channel_ids, "lengths": lengths}
    results = arrays._asdict() | labels | {"first_bin": first}
    write_output(args.out, lambda path: write_npz(path, results), args.overwrite)
    print(f"{args.out}: latents {arrays.latents.shape}, predictions {arrays.predictions.shape}")


def _match(model: "Model", trials: Trials) -> list[int] | None:
    """Check that the data suit the model. Returns its order of their channels, if that differs."""
    channels, name = trials.observations.shape[2], trials.name
    if channels != model.channels:
        raise InputError(f"{name} has {channels} channels, but the model has {model.channels}.")
    inputs = 0 if trials.inputs is None else trials.inputs.shape[2]
    if inputs != model.inputs:
        raise InputError(f"{name} has {inputs} known inputs, but the model takes {model.inputs}.")
    if model.likelihood.counts and not trials.are_counts:
        raise InputError(f"{name} has negative or fractional values, but the model is of counts.")
    if lacking := next(filter(None, map(model.likelihood.needs, trials.observations)), ""):
        raise InputError(f"{name} does not suit the model, whose likelihood needs {lacking}.")
    if (
        model.bin_size
        and trials.bin_size
        and not math.isclose(model.bin_size, trials.bin_size, rel_tol=1e-3)
    ):
        raise InputError(
            f"{name} has bins of {trials.bin_size:g} s, and the model {model.bin_size:g} s."
        )
    if model.channel_ids is None or trials.channel_names is None:
        return None
    wanted, found = (
        [n.casefold() for n in ids] for ids in (model.channel_ids, trials.channel_names)
    )
    if wanted == found:
        return None
    if sorted(wanted) != sorted(found) or len(set(found)) < channels:
        absent = listing([n for n in model.channel_ids if n.casefold() not in found], 5)
        raise InputError(f"{name} has other channels than the model's. It lacks: {absent}.")
    return [found.index(channel) for channel in wanted]
