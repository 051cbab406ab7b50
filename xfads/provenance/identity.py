"""A run's identity: its settings, its data, and the declared behaviour of its code."""

import functools
from collections.abc import Mapping
from typing import Any, NamedTuple

from xfads.config import BuildConfig, flatten
from xfads.config.schema import PLACEMENT_KEYS
from xfads.config.stored import without_added
from xfads.data.sessions import Data, each
from xfads.provenance import ledger, lock
from xfads.provenance.hashing import digest
from xfads.provenance.settings import as_released, signed, unread_keys
from xfads.provenance.source import Source


class Code(NamedTuple):
    """What computes a run, beyond the baseline's behaviour."""

    source: Source
    fitting: tuple[str, ...]  # the names of the ledger's entries that alter its weights
    scoring: tuple[str, ...]  # and of those that alter only its scores
    selects_by_decoder: bool = False

    @classmethod
    def of(cls, source: Source, settings: Mapping[str, Any], measure: str) -> "Code":
        fitting = ledger.changes(settings, "weights", "weights" if measure == "fit" else "speed")
        scoring = ledger.changes(settings, "scores") if measure == "fit" else ()
        first, second = (tuple(one.name for one in found) for found in (fitting, scoring))
        return cls(source, first, second, settings.get("train.select") == "forecast_r2")

    @property
    def hashes(self) -> dict[str, str]:
        """All that its weights depend on. A file that was edited here has its own hash."""
        return _hashes(self)

    @property
    def edited(self) -> dict[str, str]:
        """The files that compute its weights, and differ from the lock."""
        return _edited(self.source.methods + lock.SELECTING * self.selects_by_decoder)

    @property
    def digest(self) -> str:
        return _digest(self)

    @property
    def scored_by(self) -> str:
        """Empty for the baseline's metrics, as the runs of earlier releases have no such mark."""
        edited = (f"{name}={found}" for name, found in lock.edits(lock.SCORING).items())
        return " ".join([*self.scoring, *edited])


@functools.cache
def _edited(own: tuple[str, ...]) -> dict[str, str]:
    return lock.edits({*lock.shared_files(), *own})


def _hashes(code: Code) -> dict[str, str]:
    source = code.source
    declared = {f"ledger/{name}": "applies" for name in code.fitting}
    return source.baseline_hashes() | declared | code.edited | _own_hashes(source)


_own_hashes = functools.cache(Source.own_hashes)  # so that an edit cannot split a launch


@functools.cache
def _digest(code: Code) -> str:
    return digest(code.hashes)


class Identity(NamedTuple):
    task: str  # a hash of the settings, the data and what is measured
    released_task: str  # the same by release 715b9ba, for which some unread keys counted
    code: Code
    params: dict[str, Any]  # the settings that it reads

    @classmethod
    def of(
        cls, config: BuildConfig, trials: Data | None, measure: str = "fit", data: str = ""
    ) -> "Identity":
        """`data` takes the place of the trials' own digest."""
        has_behavior = trials is None or any(one.behavior is not None for one in each(trials))
        data = data or (trials.digest if trials else "")
        unread = unread_keys(config, has_behavior) | PLACEMENT_KEYS
        params = {key: value for key, value in flatten(config).items() if key not in unread}
        forms = signed(config, has_behavior), without_added(as_released(config))
        task, released_task = (digest([settings, data, measure]) for settings in forms)
        return cls(
            task, released_task, Code.of(Source.of(config.model, measure), params, measure), params
        )

    @property
    def signature(self) -> str:
        return digest([self.task, self.code.digest])

    @property
    def signatures(self) -> tuple[str, str]:
        """Under which a store may hold the run."""
        return self.signature, digest([self.released_task, self.code.digest])
