"""Writing rates as the Neural Latents Benchmark's scorer takes them."""

import argparse
import io
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import h5py
import numpy as np

from xfads.data.trials import Trials
from xfads.io.load import load_trials
from xfads.support.errors import InputError, listing, note

if TYPE_CHECKING:
    from xfads.methods.base import Model

DATASETS = (
    *(f"mc_maze{size}" for size in ("", "_large", "_medium", "_small")),
    *("mc_rtt", "area2_bump", "dmfc_rsg"),
)
FORWARD_SECONDS = 0.2  # in every one of its datasets


def benchmark_file(model: "Model", trials: Trials, args: argparse.Namespace) -> bytes:
    if args.mode == "forecast" or trials.continuous:
        raise InputError("An .h5 file takes trials, smoothed or filtered. It holds a forecast too.")
    train, scored, heldout = _parts(model, trials, args)
    if not heldout.any():
        raise InputError(f"{trials.name} has no held-out channels, which the benchmark scores.")
    width, arrays = trials.bin_size or model.bin_size, dict[str, Any]()
    group_name = _scored_group(args.group or str(trials.notes.get("group") or args.out.stem), width)
    for name, part in (("train", train), ("eval", scored)):
        if part is not None:
            infer = model.filter if args.mode == "filter" else model.smooth
            arrays[f"{name}_rates_%s"] = infer(part).predictions
    if args.templates:
        from xfads.evaluation.templates import template_rates

        if train is None or args.mode == "filter":
            raise InputError(
                "--templates is for smoothing, and needs the training trials: --train."
            )
        arrays["eval_rates_%s"] = template_rates(model, train, scored)
    steps = (
        args.ahead or trials.notes.get("forward_bins") or (width and round(FORWARD_SECONDS / width))
    )
    if steps and not model.inputs and args.ahead != 0:
        arrays["eval_rates_%s_forward"] = model.forecast(scored, int(steps)).predictions
    else:
        note("No forecast is written. It needs --ahead BINS or a bin size, and no known inputs.")
    if train is None:
        note("The scorer decodes from training rates too. Name their file with --train.")
    with h5py.File(content := io.BytesIO(), "w") as file:
        group = file.create_group(group_name)
        for name, rates in arrays.items():
            for kind, channels in (("heldin", ~heldout), ("heldout", heldout)):
                data = np.asarray(rates)[..., channels]
                group.create_dataset(name % kind, data=data, track_times=False)
    return content.getvalue()


def _scored_group(name: str, width: float | None) -> str:
    """The scorer passes over any other group, without a word."""
    if name.removesuffix("_20") not in DATASETS:
        raise InputError(
            f"The benchmark has no dataset '{name}'. Name one with --group, from "
            f"{listing(DATASETS)}, and add _20 for bins of 20 ms."
        )
    if width and not np.isclose(width, wanted := 0.02 if name.endswith("_20") else 0.005):
        raise InputError(
            f"'{name}' is scored in bins of {wanted:g} s, and these are of {width:g} s. A --group "
            "that ends in _20 takes 0.02 s, and the others 0.005 s."
        )
    return name


def _parts(
    model: "Model", trials: Trials, args: argparse.Namespace
) -> tuple[Trials | None, Trials, np.ndarray]:
    """The training trials, those to score, and which channels are held out or absent."""
    trials, places = model.observation.match(trials)
    absent = ~np.isin(np.arange(model.channels), places or range(model.channels))
    heldout = trials.heldout | absent
    if args.train:
        train = model.observation.match(load_trials(args.train, **args.reading))[0]
        heldout |= train.heldout
        return replace(train, heldout=heldout), replace(trials, heldout=heldout), heldout
    if absent.any():  # as in a file of test trials alone
        return None, trials, heldout
    scored = trials.split == ("test" if "test" in trials.split else "valid")
    if not scored.any():
        raise InputError(f"{trials.name} has no test or valid trials to write rates of.")
    return None if scored.all() else trials[~scored], trials[scored], heldout
