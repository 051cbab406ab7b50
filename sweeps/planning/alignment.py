"""Keeping a sweep's runs to one recipe and one encoder, unless it sweeps those."""

from collections.abc import Iterator
from typing import NamedTuple

from sweeps.planning.grid import cells, configure, crossed
from sweeps.planning.sweep_file import FOLD, Sweep
from xfads.config import Config
from xfads.config.schema import ModelConfig
from xfads.methods.recipes import choose
from xfads.support.errors import InputError


class Alignment(NamedTuple):
    recipe: str = "auto"  # for the runs that name none
    network_for: str = ""  # why those that name no encoder all have the network

    def apply(self, config: Config) -> None:
        if config.model.recipe == "auto":
            config.model.recipe = self.recipe

    @classmethod
    def of(cls, sweep: Sweep) -> "Alignment":
        models = list(_models(sweep))
        recipes = {choose(model).recipe for model in models if model.recipe == "auto"}
        recipe = "default" if len(recipes) > 1 else "auto"
        for model in (model for model in models if model.recipe == "auto"):
            model.recipe = recipe
        causes = [choice.brought_by for choice in map(choose, models) if choice.brought_by]
        return cls(recipe, f"in some runs of this sweep {causes[0]}" if causes else "")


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
