"""`xfads inspect`."""

import argparse
from pathlib import Path

import numpy as np

from xfads.data.load import TABLES, load_trials
from xfads.data.trials import SPLITS, Trials
from xfads.support.errors import NeedsChoiceError, listing


def run(args: argparse.Namespace) -> None:
    try:
        lines = summary(load_trials(args.data, **args.reading))
    except NeedsChoiceError as error:
        # Finding out which options a file needs is what this command is for.
        if args.reading or args.data.suffix.lower() in TABLES:
            raise
        lines = [
            f"{args.data} holds:",
            *(f"  {x}" for x in contents(args.data)),
            f"To read it: {error.remedy}",
        ]
    print(*lines, sep="\n")


def contents(file: Path) -> list[str]:
    if file.suffix.lower() == ".nwb":
        from xfads.data.readers import nwb

        with nwb.open_nwb(file) as opened:
            return nwb.describe(opened)
    from xfads.data.readers import containers

    with containers.open_arrays(file) as catalogue:
        return containers.describe(catalogue)


def summary(trials: Trials) -> list[str]:
    y, lengths = trials.observations, trials.lengths
    span = f"{lengths.min()} to " * int(lengths.min() < lengths.max()) + str(lengths.max())
    observed = sum(np.count_nonzero(~np.isnan(trial)) for trial in y)
    totals = np.sum([np.nansum(trial, 0, dtype=np.float64) for trial in y], 0)
    if trials.holds_counts():
        kind = (
            f"counts: {totals.sum():,.0f} spikes, {np.count_nonzero(totals == 0)} silent channels"
        )
    else:
        kind = f"continuous, from {np.nanmin(y):.6g} to {np.nanmax(y):.6g}"
    facts = {
        "observations": f"{len(trials)} trials × {span} bins × {y.shape[2]} channels",
        "values": kind,
        "missing": f"{1 - observed / (lengths.sum() * y.shape[2]):.1%}",
        "bin size": f"{trials.bin_size:g} s" if trials.bin_size else "not given",
        "split": ", ".join(f"{len(trials.indices(name))} {name}" for name in SPLITS),
        "channels": f"{listing(trials.channel_ids, 6)} ({trials.heldout.sum()} held out)",
        "behavior": "none" if trials.behavior is None else f"{trials.behavior.shape[2]} columns",
        "inputs": "none" if trials.inputs is None else f"{trials.inputs.shape[2]} columns",
        "conditions": "none" if trials.condition is None else len(np.unique(trials.condition)),
    }
    return [f"{name:14}{fact}" for name, fact in facts.items()]
