"""`--auto`: a sweep for any recording, with no file to write."""

import itertools
import re
from pathlib import Path
from typing import Any

from sweeps.planning.plan import SEED, Planner
from sweeps.planning.project import Project
from sweeps.planning.search import Search, Space
from sweeps.planning.sweep_file import DATASET, Settings, Sweep, read_overrides
from xfads.data.readers.options import read_options
from xfads.support.errors import InputError

CANDIDATES = 400
# Wide rather than close to the defaults: models that err in different ways average best.
SPACE: Space = {
    "model.method": ("choice", ["xfads", "xfads", "xfads", "dkf"]),
    "model.latents": ("choice", [16, 24, 32, 40]),
    "model.mask_channels": ("uniform", [0.05, 0.4]),
    "model.mask_bins": ("uniform", [0.05, 0.3]),
    "train.lr": ("loguniform", [0.005, 0.02]),
    "train.weight_decay": ("loguniform", [0.03, 1.0]),
}


def auto_sweep(
    data: Path,
    reading: dict[str, Any],
    overrides: list[str],
    profile: str,
    planner: Planner,
    project: Project,
) -> Sweep:
    """The defaults come first, so that no budget gives a worse model on `valid` than they do."""
    name = "auto-" + re.sub(r"[^\w .+-]", "_", data.stem)[:90]
    sweep = Sweep(
        name,
        source="--auto",
        folder=Path(),
        profile=profile,
        project=project,
        built_in=False,
        base={DATASET: str(data)},
        grids=[[]],
        read=read_options(reading, "--auto").given(),
        overrides=read_overrides(overrides),
        metric="valid/score",
    )
    if swept := [key for key, values in sweep.overrides.items() if len(values) > 1]:
        raise InputError(f"--auto takes one value for '{swept[0]}'. A grid needs a sweep file.")
    fixed = {key: values[0] for key, values in sweep.overrides.items()}
    planner.run(sweep, fixed)

    def fits(point: Settings) -> bool:
        try:
            return bool(planner.run(sweep, point | fixed))
        except InputError:  # such as fewer latents than the user's readout sees
            return False

    drawn = itertools.islice(Search("random", CANDIDATES, 0, SPACE).random_points(), CANDIDATES)
    points = ({k: _rounded(v) for k, v in p.items()} | {SEED: n} for n, p in enumerate(drawn, 1))
    sweep.grids = [[], [[point for point in points if fits(point)]]]
    return sweep


def _rounded(value: Any) -> Any:
    return float(f"{value:.2g}") if isinstance(value, float) else value
