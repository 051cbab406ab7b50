"""`xfads infer`."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from xfads.cli.output import check_output, write_output
from xfads.config import parse_overrides
from xfads.data.continuous import whole
from xfads.data.load import load_trials
from xfads.data.trials import Trials
from xfads.data.writers import WRITERS, Results
from xfads.storage.folder import load_model
from xfads.support.errors import InputError, RunError, listing

if TYPE_CHECKING:
    from xfads.methods.base import Model

KEYS = ("data.forecast_from", "train.device", "train.threads")


def run(args: argparse.Namespace) -> None:
    settings = parse_overrides(args.overrides)
    if fixed := sorted(settings.keys() - set(KEYS)):
        raise InputError(f"'{fixed[0]}' was fixed by the fit. `xfads infer` takes {listing(KEYS)}.")
    check_output(args.out, args.data, WRITERS)
    if args.reading.get("behavior") and Path(args.reading["behavior"]).suffix:
        check_output(args.out, args.data.parent / args.reading["behavior"], WRITERS)
    trials = load_trials(args.data, **args.reading)
    model = load_model(args.model, settings.get("train.device", "auto"), args.trust_code)
    matched, order = model.observation.match(trials)
    suffix = args.out.suffix.lower()
    bin_size = trials.bin_size or model.bin_size
    if suffix == ".nwb" and bin_size is None:
        raise InputError(f"An NWB file needs times, and {trials.name} has none. Pass --bin-size.")

    from xfads.support.placement import threads

    with threads(settings.get("train.threads", 1)):
        arrays = _infer(model, matched, args.mode, settings.get("data.forecast_from"))
    if order is not None:
        arrays["predictions"] = np.ascontiguousarray(arrays["predictions"][..., np.argsort(order)])
        arrays["channel_ids"] = trials.channel_ids
    pairs = zip(arrays["latents"], arrays["lengths"], strict=True)
    if not all(np.isfinite(z[:length]).all() for z, length in pairs):
        raise RunError("The model's latents overflow on these data. Are they in the fit's units?")
    if bin_size:
        count, bins, _ = arrays["latents"].shape
        starts = np.zeros(count) if trials.start_times is None else trials.start_times[:count]
        arrays["times"] = starts[:, None] + bin_size * (arrays["first_bin"] + np.arange(bins))
    results = Results(arrays, args.mode, bin_size, str(trials.notes.get("clock_zero", "")) or None)
    write_output(args.out, lambda path: WRITERS[suffix](path, results), args.overwrite)
    print(
        f"{args.out}: latents {arrays['latents'].shape}, predictions {arrays['predictions'].shape}"
    )


def _infer(model: "Model", trials: Trials, mode: str, seen: int | None) -> dict[str, Any]:
    """A continuous recording comes back as one trial."""
    from xfads.evaluation.estimates import estimate
    from xfads.evaluation.joining import joined, rolling_forecast

    bins, first, more = trials.observations.shape[1], 0, dict[str, Any]()
    if mode == "forecast":
        first = seen or model.config.data.forecast_from or bins // 2
        if not 0 < first < bins:
            raise InputError(
                f"{trials.name}: its {bins} bins leave nothing to forecast from bin {first}. Lower "
                "data.forecast_from, or append bins of NaN to forecast past the data."
            )
    if not trials.continuous:
        found = estimate(model, trials, np.arange(len(trials)), mode, first or bins)
    elif mode == "forecast":
        found = rolling_forecast(model, trials := whole(trials), first, bins)
        more["ahead"] = np.arange(found.latents.shape[1])[None] % (bins - first) + 1
    else:
        found = joined(model, trials := whole(trials), mode, model.config.data.context or bins)
    labels = {"trial_ids": trials.trial_ids, "channel_ids": trials.channel_ids}
    lengths = np.maximum(trials.lengths - first, 0)
    return found._asdict() | labels | {"lengths": lengths, "first_bin": first} | more
