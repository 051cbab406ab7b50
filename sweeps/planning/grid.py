"""From a sweep's axes to its points, and from a point to a config."""

import itertools
import math

from sweeps.planning.conditions import Decide, holds
from sweeps.planning.search import MAX_RUNS
from sweeps.planning.sweep_file import ARM, DATASET, FOLD, Settings, Sweep
from xfads.config import Config, make_config
from xfads.support.errors import InputError


def cells(sweep: Sweep) -> list[Settings]:
    """The swept values at each point of the grids, before any search."""
    arms = [[{ARM: name} for name in sweep.arms]] if sweep.arms else []
    axes = [[{key: value} for value in values] for key, values in sweep.overrides.items()]
    if sweep.folds:
        axes.append([{FOLD: fold + 1} for fold in range(sweep.folds)])
    grids = [[*arms, *grid, *axes] for grid in sweep.grids]
    size = sum(math.prod(map(len, grid)) for grid in grids)
    size *= sweep.search.trials if sweep.search else 1
    if size > MAX_RUNS:
        raise InputError(
            f"{sweep.source}: {size:,} runs is over the limit of {MAX_RUNS:,}. Narrow the grid, "
            "or sample it with 'search'."
        )
    return [
        {key: value for choice in choices for key, value in choice.items()}
        for grid in grids
        for choices in itertools.product(*grid)
    ]


def with_sample(sweep: Sweep, cell: Settings, sample: Settings) -> Settings:
    """The point of a cell and what was drawn for it. Overrides have the last word."""
    return cell | {key: value for key, value in sample.items() if key not in sweep.overrides}


def is_excluded(sweep: Sweep, point: Settings, decide: Decide) -> bool:
    """A cell, which lacks the keys that are drawn, is so only if it is whatever is drawn."""
    undrawn = sweep.space.keys() - point.keys()
    conditions = [condition for condition in sweep.exclude if not undrawn & condition.keys()]
    settings = settings_at(sweep, point, decide) if conditions else {}
    return any(holds(sweep, condition, settings, decide) for condition in conditions)


def settings_at(sweep: Sweep, point: Settings, decide: Decide) -> Settings:
    """The base, then each rule that holds, then the arm, and then the point."""
    settings, own = dict(sweep.base), sweep.arms.get(point.get(ARM, ""), {}) | point
    for condition, changes in sweep.rules:
        if holds(sweep, condition, settings | own, decide):
            settings |= changes
    return settings | own


def config_of(sweep: Sweep, settings: Settings) -> Config:
    keys = {key: value for key, value in settings.items() if key not in (ARM, DATASET, FOLD)}
    return make_config(keys, sweep.source, sweep.folder.absolute())
