"""Keeping a sweep's runs of XFADS to one encoder, unless it sweeps that."""

from collections.abc import Iterator
from typing import NamedTuple

from sweeps.planning.conditions import Decide
from sweeps.planning.grid import cells, config_of, is_excluded, settings_at, with_sample
from sweeps.planning.sweep_file import FOLD, Sweep
from xfads.config.schema import ModelConfig
from xfads.methods.cubature import WITHOUT_ENCODER
from xfads.methods.recipes import Choice, builds_on_the_network, choose
from xfads.support.errors import InputError


class Alignment(NamedTuple):
    """Why those runs that name no encoder all have the network, if they do."""

    reason: str = ""  # a setting of some runs, which changes nothing but the encoder
    subclassed: bool = False  # a user's subclass of XFADS, which its runs of XFADS must be like

    def apply(self, model: ModelConfig) -> None:
        follows = model.method in WITHOUT_ENCODER and model.encoder == "auto"
        if self.subclassed and follows and not self.reason:
            model.encoder = "network"


def alignment_of(sweep: Sweep, decide: Decide) -> Alignment:
    found = list(_choices(sweep, decide))
    causes = (choice.brought_by for _, choice in found if choice.brought_by)
    return Alignment(
        next((f"in some runs of this sweep {cause}" for cause in causes), ""),
        any(builds_on_the_network(model) and choice.notes for model, choice in found),
    )


def _choices(sweep: Sweep, decide: Decide) -> Iterator[tuple[ModelConfig, Choice]]:
    """Of each cell of the grid, and of each with every choice and bound that may be drawn."""
    drawn = [{key: value} for key, (_, values) in sweep.space.items() for value in values]
    unseeded = {repr({**cell, "train.seed": 0, FOLD: 0}): cell for cell in cells(sweep)}
    for point in (with_sample(sweep, c, s) for c in unseeded.values() for s in drawn or [{}]):
        try:
            if not is_excluded(sweep, point, decide):
                model = config_of(sweep, settings_at(sweep, point, decide)).model
                yield model, choose(model)
        except InputError:  # which is reported if a run comes to have these settings
            continue
