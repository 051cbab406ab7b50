"""One run that a sweep asks for."""

from dataclasses import dataclass
from typing import Any

from sweeps.planning.datasets import Dataset
from sweeps.planning.search import Stopping
from sweeps.planning.sweep_file import ARM, DATASET, Settings, Sweep
from xfads.config import Config, flatten
from xfads.methods.base import Model
from xfads.provenance.hashing import digest
from xfads.provenance.identity import Identity

SEED, CHANGES = "train.seed", "train.changes"
WINDOW_KEYS = ("data.context", "data.forecast_from")
# Losses of other methods or objectives are other quantities.
LOSS_KEYS = ("model.method", "model.encoder", "model.objective", "model.likelihood")


@dataclass(frozen=True)
class PlannedRun:
    """Its config is resolved, and `values` are the swept keys that its method reads."""

    sweep: Sweep
    point: Settings
    values: Settings
    config: Config  # a ResolvedConfig, unless its dataset is yet to be made
    dataset: Dataset
    data_digest: str
    labels: str  # a digest of its data's names and conditions
    identity: Identity
    signature: str
    training: str  # the signature that it would have without `evaluation.metrics`
    method: type[Model]
    unread: frozenset[str]  # the keys that make no difference to it
    notes: tuple[str, ...]  # what was decided for the user
    confirms: bool = False  # whether it repeats the best setting of a search with a new seed

    @property
    def arm(self) -> str:
        return self.point.get(ARM, "")

    @property
    def stopping(self) -> Stopping | None:
        """The scheduler that may end it early. One that confirms is trained in full."""
        return None if self.confirms else self.sweep.stopping

    @property
    def name(self) -> str:
        """Such as "xfads latents=8 seed=0"."""
        words = [self.arm or self.config.model.method]
        for key, value in self.values.items():
            if key not in ("model.method", ARM, CHANGES) and value is not None:
                text = f"{value:.3g}" if isinstance(value, float) else str(value)
                words.append(text if key == DATASET else f"{key.partition('.')[2] or key}={text}")
        if changes := self.config.train.changes:
            words.append(f"schedule={digest(changes)[:4]}")
        return " ".join(words)

    def task(self, metric: str) -> list[Any]:
        """Only runs that are equal in this can be compared by that metric."""
        flat = flatten(self.config)
        keys = (*WINDOW_KEYS, *(LOSS_KEYS if metric == "valid/loss" else ()))
        return [
            self.point.get(DATASET),
            *(flat[key] for key in keys if self.sweep.measure == "fit"),
        ]

    def value(self, key: str) -> Any:
        """Of a key that this run's grid, or another of its sweep, varies. None if it is unread."""
        if key in self.values:
            return self.values[key]
        if key in self.unread:
            return None
        return self.dataset.name if key == DATASET else flatten(self.config).get(key)
