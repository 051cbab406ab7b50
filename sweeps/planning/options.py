"""Plug-ins' options in a sweep, where each belongs to only some of the runs."""

from sweeps.planning.conditions import Decide
from sweeps.planning.grid import cells, config_of, settings_at
from sweeps.planning.sweep_file import Sweep
from xfads.config import Config
from xfads.config.kinds import KINDS
from xfads.config.load import is_option
from xfads.config.schema import OPTIONS
from xfads.methods.optimiser_choice import optimiser_options
from xfads.methods.resolve import options_taken
from xfads.support.errors import InputError, suggest


def _option_keys(config: Config) -> set[str]:
    """Such as "model.dynamics_options.width", or with "*" for a class that takes any."""
    taken = {f"{kind.key}_options": options_taken(config.model, kind) for kind in KINDS}
    taken["train.optimizer_options"] = optimiser_options(config)
    return {f"{group}.{name}" for group, names in taken.items() for name in names}


def _is_taken(key: str, taken: set[str]) -> bool:
    return key in taken or f"{key.rpartition('.')[0]}.*" in taken


def drop_foreign_options(config: Config) -> None:
    """An option of one of a sweep's classes does not multiply the runs of the others."""
    for group, kind in OPTIONS.items():
        for name in list(options := config.options(kind)):
            if not _is_taken(f"{group}.{name}", _option_keys(config)):
                del options[name]


def check_options(sweep: Sweep, decide: Decide) -> None:
    """An option that none of its classes takes is a misspelling."""
    space = sweep.space
    given = [sweep.base, sweep.overrides, space, *(changes for _, changes in sweep.rules)]
    given += [*sweep.arms.values(), *(axis[0] for grid in sweep.grids for axis in grid)]
    if not (keys := [key for settings in given for key in settings if is_option(key)]):
        return
    searched = [{k: v} for k, (kind, values) in space.items() if kind == "choice" for v in values]
    points = (cell | sample for cell in cells(sweep) for sample in searched or [{}])
    configs = (config_of(sweep, settings_at(sweep, point, decide)) for point in points)
    taken = {key for config in configs for key in _option_keys(config)}
    for key in keys:
        if not _is_taken(key, taken):
            hint = suggest(key, sorted(taken)) if taken else "They have no options."
            raise InputError(f"{sweep.source}: none of its classes takes '{key}'. {hint}")
