"""From a sweep's axes to its points, and from a point to a config."""

import itertools
import math
from collections.abc import Iterator, Sequence

from sweeps.planning.search import MAX_RUNS
from sweeps.planning.sweep_file import DATASET, FOLD, Condition, Settings, Sweep
from xfads.config import Config, make_config
from xfads.config.schema import all_settings
from xfads.support.errors import InputError


def cells(sweep: Sweep) -> list[Settings]:
    """The swept values at each point of the grids, before any search."""
    axes = [[{key: value} for value in values] for key, values in sweep.overrides.items()]
    axes += [[{FOLD: fold + 1} for fold in range(sweep.folds)]] * bool(sweep.folds)
    grids = [[*grid, *axes] for grid in sweep.grids]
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


def crossed(sweep: Sweep, cell: Settings, samples: Sequence[Settings]) -> Iterator[Settings]:
    """A cell with each sampled setting, less what is excluded. Overrides have the last word."""
    for sample in samples:
        point = cell | {key: value for key, value in sample.items() if key not in sweep.overrides}
        if not any(_holds(condition, sweep.base | point) for condition in sweep.exclude):
            yield point


def is_excluded(sweep: Sweep, cell: Settings) -> bool:
    """Whatever is drawn for it."""
    drawn = sweep.space.keys() - sweep.overrides.keys()
    return any(_holds(c, sweep.base | cell) for c in sweep.exclude if not drawn & c.keys())


def configure(sweep: Sweep, point: Settings) -> tuple[str, Config]:
    """The dataset's name and the config: the base, then each rule that holds, then the point."""
    settings = dict(sweep.base)
    for condition, changes in sweep.rules:
        if _holds(condition, settings | point):
            settings |= changes
    settings |= {key: value for key, value in point.items() if key != FOLD}
    return settings.pop(DATASET), make_config(settings, sweep.source, sweep.folder.absolute())


def _holds(condition: Condition, settings: Settings) -> bool:
    defaults = {
        key: all_settings()[key].default for key in condition.keys() & all_settings().keys()
    }
    return all(settings.get(key, defaults.get(key)) in values for key, values in condition.items())
