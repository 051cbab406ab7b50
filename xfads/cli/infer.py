"""`xfads infer`."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from xfads.cli.described import described
from xfads.cli.output import check_output, write_output
from xfads.cli.session import chosen
from xfads.cli.summary import artefacts
from xfads.config import parse_overrides
from xfads.data.continuous import whole
from xfads.data.trials import Trials
from xfads.io.load import load_trials
from xfads.io.writers import WRITERS, Results
from xfads.storage.folder import load_model
from xfads.support.errors import InputError, RunError, listing
from xfads.support.importing import quick_imports

if TYPE_CHECKING:
    from xfads.methods.base import Model

KEYS = ("data.forecast_from", "train.device", "train.threads")
BY_CHANNEL = {"predictions": 2, "rejected": 2} | dict.fromkeys(
    ("channel_ids", "area", "heldout", "readout_weights", "readout_bias"), 0
)


def run(args: argparse.Namespace) -> None:
    settings = parse_overrides(args.overrides)
    if fixed := sorted(settings.keys() - set(KEYS)):
        raise InputError(f"'{fixed[0]}' was fixed by the fit. `xfads infer` takes {listing(KEYS)}.")
    check_output(args.out, args.data, (*WRITERS, ".h5"))
    for_benchmark = args.out.suffix.lower() == ".h5"
    if not for_benchmark and (args.train or args.group or args.templates):
        raise InputError("--train, --group and --templates go with --out FILE.h5.")
    if args.train:
        check_output(args.out, args.train, (".h5",))
    if args.reading.get("behavior") and Path(args.reading["behavior"]).suffix:
        check_output(args.out, args.data.parent / args.reading["behavior"], (*WRITERS, ".h5"))
    trials = load_trials(args.data, **args.reading)
    if args.ahead is not None and not (
        args.ahead >= 0 and (for_benchmark or (args.mode == "forecast" and trials.continuous))
    ):
        raise InputError("--ahead takes 0 or more bins, for a forecast of a continuous recording.")
    with quick_imports():
        # One pass over the data is over before a GPU would have its kernels ready.
        device = settings.get("train.device", "auto").replace("auto", "cpu")
        model = load_model(args.model, device, args.trust_code)
    model = chosen(model, args.session, args.data)
    if for_benchmark:
        from xfads.cli.benchmark_layout import benchmark_file

        content = benchmark_file(model, trials, args)
        write_output(args.out, lambda path: path.write_bytes(content), args.overwrite)
        print(f"Written to {args.out}")
        return
    matched, order = model.observation.match(trials)
    suffix = args.out.suffix.lower()
    bin_size = trials.bin_size or model.bin_size
    if suffix == ".nwb" and bin_size is None:
        raise InputError(f"An NWB file needs times, and {trials.name} has none. Pass --bin-size.")

    from xfads.support.placement import threads

    with threads(settings.get("train.threads", 1)):
        seen = settings.get("data.forecast_from")
        arrays, rejected = _infer(model, matched, args.mode, seen, args.ahead)
    arrays |= described(model, matched, arrays, args.mode)
    if order is not None:  # the data's own channels come first, and then those that they lack
        order = [*order, *sorted(set(range(model.channels)) - set(order))]
        for key in arrays.keys() & BY_CHANNEL.keys():
            arrays[key] = arrays[key].take(order, BY_CHANNEL[key])
        if len(order) == len(trials.channel_ids):
            arrays["channel_ids"] = trials.channel_ids
    pairs = zip(arrays["latents"], arrays["lengths"], strict=True)
    if not all(np.isfinite(z[:length]).all() for z, length in pairs):
        raise RunError("The model's latents overflow on these data. Are they in the fit's units?")
    if bin_size:
        count, bins, _ = arrays["latents"].shape
        starts = np.zeros(count) if trials.start_times is None else trials.start_times[:count]
        arrays["times"] = starts[:, None] + bin_size * (arrays["first_bin"] + np.arange(bins))
    about = {
        k.removeprefix("nwb_"): str(v) for k, v in trials.notes.items() if k.startswith("nwb_")
    }
    zero = str(trials.notes.get("clock_zero", "")) or None
    results = Results(arrays, args.mode, bin_size, zero, about)
    write_output(args.out, lambda path: WRITERS[suffix](path, results), args.overwrite)
    print(
        f"{args.out}: latents {arrays['latents'].shape}, predictions {arrays['predictions'].shape}"
    )
    print(artefacts(rejected, matched))


def _infer(
    model: "Model", trials: Trials, mode: str, seen: int | None, ahead: int | None
) -> tuple[dict[str, Any], np.ndarray]:
    """The results, and the values that were set aside. A continuous recording is one trial."""
    from xfads.evaluation.estimates import estimate, rejections
    from xfads.evaluation.joining import joined, rolling_forecast

    bins, first, more = trials.observations.shape[1], 0, dict[str, Any]()
    if continuous := trials.continuous:
        trials = whole(trials)
    total, rows = trials.observations.shape[1], np.arange(len(trials))
    if mode == "forecast":
        first = seen or model.config.data.forecast_from or bins // 2
        if ahead is None:  # known inputs can carry a forecast for as long as they go on
            ahead = 0 if model.inputs else bins - first or -1
        ahead = min(ahead or total, total - first) if continuous else total - first
        if first < 1 or ahead < 1:
            raise InputError(
                f"{trials.name}: its {bins} bins leave nothing to forecast from bin {first}. Lower "
                "data.forecast_from, or append bins of NaN to forecast past the data."
            )
    if not continuous:
        found = estimate(model, trials, rows, mode, first or bins)
        rejected = rejections(model, trials, rows, first or bins)
    elif mode == "forecast":
        assert ahead is not None
        found, rejected = rolling_forecast(model, trials, first, first + ahead)
        more["ahead"] = np.arange(found.latents.shape[1])[None] % ahead + 1
    else:
        found, rejected = joined(model, trials, mode, bins)
    more |= {} if mode == "forecast" else {"rejected": rejected}
    labels = {"trial_ids": trials.trial_ids, "channel_ids": trials.channel_ids}
    lengths = np.maximum(trials.lengths - first, 0)
    return found._asdict() | labels | {"lengths": lengths, "first_bin": first} | more, rejected
