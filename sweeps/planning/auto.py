"""`--auto`: a sweep for any recording, with no file to write."""

import itertools
import re
from pathlib import Path
from typing import Any

from sweeps.planning.plan import Planner
from sweeps.planning.planned import SEED
from sweeps.planning.project import USUAL_PROFILE, Project
from sweeps.planning.search import Search, Space
from sweeps.planning.sweep_file import DATASET, Settings, Sweep, read_overrides
from xfads.config import Config
from xfads.config.schema import LATENTS_A_CHANNEL
from xfads.data.trials import Trials
from xfads.io.readers.options import read_options
from xfads.methods.budget import step_cost
from xfads.support.errors import InputError

CANDIDATES = 400
LATENTS = (4, 6, 8, 12, 16, 24, 32, 40)
GUIDES = [0.0, 0.1, 0.3, 1.0, 3.0]
FEW_CHANNELS = 4  # with no more, an encoder network has too little to read in a bin
MOST_STRETCH = 8  # times the default number of epochs
# Wide rather than close to the defaults: models that err in different ways average best.
SPACE: Space = {
    "model.dynamics_options.gain": ("loguniform", [0.15, 1.0]),
    "model.mask_channels": ("uniform", [0.05, 0.4]),
    "model.mask_bins": ("uniform", [0.05, 0.3]),
    "train.lr": ("loguniform", [0.005, 0.02]),
}


def _space(default: Config, channels: int) -> Space:
    """Around what the defaults are for these data."""
    decay = default.train.weight_decay or 0.01
    methods = ["xfads"] * 3 + ["dkf"] * (channels > FEW_CHANNELS)
    return SPACE | {
        "model.method": ("choice", methods),
        "model.latents": ("choice", [L for L in LATENTS if LATENTS_A_CHANNEL * channels >= L]),
        "train.weight_decay": ("loguniform", [decay / 10, decay * 4]),
    }


def _equal_work(point: Settings, default: Config, channels: int) -> Settings:
    """A small state has cheap steps, and on a clean signal it gains from many more of them."""
    cost, usual = (step_cost(channels, L) for L in (point["model.latents"], default.model.latents))
    stretch = min(MOST_STRETCH, usual / cost)
    if point["model.method"] != "xfads" or stretch <= 1:
        return point
    longer = {"epochs": default.train.epochs, "patience": default.train.patience}
    return point | {f"train.{key}": round(stretch * (value or 0)) for key, value in longer.items()}


def auto_sweep(
    data: Path,
    reading: dict[str, Any],
    overrides: list[str],
    planner: Planner,
    project: Project,
    for_decoder: bool = False,
) -> Sweep:
    """The defaults come first, so that no budget gives a worse model on `valid` than they do."""
    name = "auto-" + re.sub(r"[^\w .+-]", "_", data.stem)[:90]
    sweep = Sweep(
        name,
        source="--auto",
        folder=Path(),
        profile=USUAL_PROFILE,
        project=project,
        built_in=False,
        base={DATASET: str(data)},
        grids=[[]],
        read=read_options(reading, "--auto").given(),
        overrides=read_overrides(overrides),
        metric="valid/decoded_r2" if for_decoder else "valid/score",
    )
    if swept := [key for key, values in sweep.overrides.items() if len(values) > 1]:
        raise InputError(f"--auto takes one value for '{swept[0]}'. A grid needs a sweep file.")
    fixed = {key: values[0] for key, values in sweep.overrides.items()}
    first = planner.run(sweep, fixed)
    trials = planner.trials(first.dataset)
    assert isinstance(trials, Trials)  # it is one file
    default, channels = first.config, trials.observations.shape[-1]

    def fits(point: Settings) -> bool:
        try:
            return bool(planner.run(sweep, point | fixed))
        except InputError:  # such as fewer latents than the user's readout sees
            return False

    space = _space(default, channels)
    if for_decoder:
        if trials.behavior is None:
            raise InputError(f"{data}: --aim decoder needs behaviour. Name it with --behavior.")
        space["model.guide"] = ("choice", GUIDES)
    if default.model.dynamics != "nonlinear":  # the user has chosen other dynamics
        del space["model.dynamics_options.gain"]
    drawn = itertools.islice(Search("random", CANDIDATES, 0, space).random_points(), CANDIDATES)
    rounded = ({key: _rounded(value) for key, value in point.items()} for point in drawn)
    points = (_equal_work(p, default, channels) | {SEED: n} for n, p in enumerate(rounded, 1))
    sweep.grids = [[], [[point for point in points if fits(point)]]]
    return sweep


def _rounded(value: Any) -> Any:
    return float(f"{value:.2g}") if isinstance(value, float) else value
