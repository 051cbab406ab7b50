"""Keeping a sweep's runs to one encoder, unless it sweeps that."""

from collections.abc import Iterator

from sweeps.planning.grid import cells, configure, crossed
from sweeps.planning.sweep_file import FOLD, Sweep
from xfads.config.schema import ModelConfig
from xfads.methods.recipes import choose
from xfads.support.errors import InputError


def why_network(sweep: Sweep) -> str:
    """Why those of its runs that name no encoder all have the network, if they do."""
    causes = (choice.brought_by for choice in map(choose, _models(sweep)) if choice.brought_by)
    return next((f"in some runs of this sweep {cause}" for cause in causes), "")


def _models(sweep: Sweep) -> Iterator[ModelConfig]:
    """Of each cell of the grid, and of each with every choice and bound that may be drawn."""
    drawn = [{key: value} for key, (_, values) in sweep.space.items() for value in values]
    unseeded = {repr({**cell, "train.seed": 0, FOLD: 0}): cell for cell in cells(sweep)}
    for point in (p for cell in unseeded.values() for p in crossed(sweep, cell, drawn or [{}])):
        try:
            choose(model := configure(sweep, point)[1].model)
        except InputError:  # which is reported if a run comes to have these settings
            continue
        yield model
