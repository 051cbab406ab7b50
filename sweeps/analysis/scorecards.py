"""The stored runs' scores as sums over trials, from which their intervals are made."""

import functools
from collections import defaultdict
from collections.abc import Iterable

from sweeps.analysis.results import RunResult, model_of
from sweeps.planning.datasets import Dataset
from sweeps.store.runs import Store
from xfads.evaluation.intervals import Folds
from xfads.evaluation.scores import scorecard
from xfads.evaluation.terms import TERMS, Terms, terms_from_bytes
from xfads.support.errors import InputError


class Scorecards:
    """A run keeps its own. One of an earlier release gets it at its sweep's next launch."""

    def __init__(self, store: Store, trust_code: bool = False) -> None:
        self.store, self.trust_code = store, trust_code
        self._data = functools.cache(Dataset.load)
        self._cards: dict[str, dict[str, Terms]] = {}

    def of(self, run: RunResult) -> dict[str, Terms]:
        if run.run_id not in self._cards:
            stored = self.store.get_any(run.run_id, TERMS).get(TERMS)
            self._cards[run.run_id] = terms_from_bytes(stored) if stored else self._from_model(run)
        return self._cards[run.run_id]

    def folds(self, runs: Iterable[RunResult], metric: str) -> Folds | None:
        """For each fold, the score of each seed. None unless every run has it."""
        folds = defaultdict(list)
        for run in runs:
            if metric not in run.metrics or metric not in self.of(run):
                return None
            folds[run.dataset.fold].append(self.of(run)[metric])
        return [seeds for _, seeds in sorted(folds.items())]

    def _from_model(self, run: RunResult) -> dict[str, Terms]:
        """Empty if its data have changed, or its model cannot be opened."""
        try:
            if (data := self._data(run.dataset)).digest != run.dataset_hash:
                return {}
            model = model_of(run, self.store, self.trust_code)
            return scorecard(model, data, loss_in_blocks=True)
        except InputError:
            return {}
