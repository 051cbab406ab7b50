"""`train.changes`: settings that take new values while a model trains.

"10: train.lr=0.003, model.mask_bins=0.2; 20: train.lr=0.001" changes two after epoch 10, and one
after epoch 20. It is how the winner of a population keeps its schedule.
"""

import copy
from collections.abc import Iterator, Mapping
from typing import Any

from xfads.config.load import parse_overrides
from xfads.config.resolved import ResolvedConfig
from xfads.support.errors import InputError, listing

# Those that leave the shapes of the weights, and the meaning of the scores, as they are.
CHANGEABLE = (
    "train.lr",
    "train.weight_decay",
    "train.clip",
    "train.batch_size",
    "model.dropout",
    "model.hidden_dropout",
    "model.mask_bins",
    "model.mask_stretch",
    "model.mask_channels",
    "model.kl_weight",
    "model.coordinated_dropout",
    "model.feedforward_dropout",
    "model.recurrent_l2",
)


def check_changeable(key: str, source: str) -> None:
    if key not in CHANGEABLE:
        raise InputError(
            f"{source}: '{key}' cannot change during training. These can: {listing(CHANGEABLE)}."
        )


def read_changes(text: str) -> dict[int, dict[str, Any]]:
    changes: dict[int, dict[str, Any]] = {}
    for part in filter(str.strip, text.split(";")):
        epoch, _, settings = (word.strip() for word in part.partition(":"))
        if not epoch.isdecimal() or int(epoch) <= max(changes, default=0):
            raise InputError(
                f"'train.changes' has '{part.strip():.60}'. Write 'EPOCH: key=value, key=value', "
                "with semicolons between rising epochs."
            )
        changes[int(epoch)] = parse_overrides(word.strip() for word in settings.split(","))
        for key, value in changes[int(epoch)].items():
            check_changeable(key, "'train.changes'")
            if value is None:
                raise InputError(f"'train.changes' needs a number for '{key}'.")
    return changes


def with_change(text: str, epoch: int, settings: Mapping[str, Any]) -> str:
    change = f"{epoch}: " + ", ".join(f"{key}={value!r}" for key, value in settings.items())
    return "; ".join(filter(None, (text, change))) if settings else text


def stages(config: ResolvedConfig) -> Iterator[tuple[int, ResolvedConfig]]:
    """The epoch at which each stretch of training ends, and its settings."""
    for epoch, settings in read_changes(config.train.changes).items():
        if epoch < config.train.epochs:
            yield epoch, config
            config = copy.deepcopy(config)
            for key, value in settings.items():
                section, _, name = key.partition(".")
                setattr(getattr(config, section), name, value)
    yield config.train.epochs, config
