"""The runs that a sweep asks for."""

import copy
import functools
import itertools
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from sweeps.planning.alignment import Alignment, alignment_of
from sweeps.planning.conditions import Decide
from sweeps.planning.datasets import Dataset
from sweeps.planning.grid import cells, config_of, is_excluded, settings_at, with_sample
from sweeps.planning.history import History
from sweeps.planning.options import check_options, drop_foreign_options
from sweeps.planning.planned import SEED, PlannedRun
from sweeps.planning.search import lies_in
from sweeps.planning.starts import Starts
from sweeps.planning.sweep_file import DATASET, FOLD, Settings, Sweep
from xfads.config import Config, flatten
from xfads.config.load import is_option
from xfads.config.schema import PLACEMENT_KEYS
from xfads.data.folds import with_fold
from xfads.data.sessions import Data
from xfads.fitting import unaligned
from xfads.io.save import save_trials
from xfads.methods.recipes import choose, method_of
from xfads.methods.resolve import resolve, resolve_without_data
from xfads.provenance.hashing import digest
from xfads.provenance.identity import Identity, labels_digest, settings_read
from xfads.support.errors import InputError
from xfads.support.placement import check_trainable

MOST_MISSES = 200  # draws in a row that give no new run, before a space is gone through in order
MOST_LISTED = 5000  # points of a space that is


class IncompatibleError(InputError):
    """Settings that are each valid do not go together, or do not go with the data."""


class Planner:
    """Turns sweeps into runs. It loads each dataset once."""

    def __init__(self, state: Path, build: bool = True) -> None:
        self.state, self.build = state, build
        self._trials: dict[Dataset, Data | None] = {}
        self.starts = Starts(state, build)
        self._labels = functools.cache(labels_digest)
        self._alignment = functools.cache(
            lambda sweep: alignment_of(sweep, functools.partial(self._decided, sweep, Alignment()))
        )
        self._called: set[tuple[str, Path]] = set()

    def trials(self, dataset: Dataset) -> Data | None:
        """None for a built-in dataset that is not on disk, if this planner may not make it."""
        if dataset not in self._trials and dataset.fold:
            whole = self.trials(replace(dataset, fold=()))
            self._trials[dataset] = None if whole is None else with_fold(whole, *dataset.fold)
        if dataset not in self._trials:
            absent = dataset.built_in and not self.build and not dataset.path.exists()
            self._trials[dataset] = None if absent else dataset.load()
        return self._trials[dataset]

    def _dataset(self, sweep: Sweep, name: str) -> Dataset:
        """A function is called at every launch, since it may read files that have changed."""
        dataset = sweep.dataset(name)
        if dataset.is_function and (key := (name, sweep.folder.resolve())) not in self._called:
            self._called.add(key)
            made, earlier = dataset.call(sweep.folder), self._trials.get(dataset)
            if earlier is not None and earlier.digest != made.digest:
                raise InputError(f"{sweep.source}: another sweep's '{name}' gives other data.")
            self._trials[dataset] = made
            if self.build:
                save_trials(made, dataset.path)
        return dataset

    def decider(self, sweep: Sweep) -> Decide:
        return functools.partial(self._decided, sweep, self._alignment(sweep))

    def _decided(self, sweep: Sweep, alignment: Alignment, settings: Settings) -> Settings:
        """Those that it reads. There are none if it cannot be run, which is reported elsewhere."""
        try:
            trials = self.trials(self._dataset(sweep, settings[DATASET]))
            config = _resolved(config_of(sweep, settings), trials, alignment)
        except InputError:
            return {}
        return settings_read(config, has_behavior=True) | {"model.recipe": config.model.recipe}

    def is_excluded(self, sweep: Sweep, point: Settings) -> bool:
        return is_excluded(sweep, point, self.decider(sweep))

    def runs(self, sweep: Sweep) -> list[PlannedRun]:
        """Each arm's distinct runs, in the grid's order. A study or a population has those so far.

        The runs that confirm a search depend on its results, and are not among them.
        """
        check_options(sweep, self.decider(sweep))
        runs: dict[tuple[str, str], PlannedRun] = {}
        for cell in cells(sweep):
            if sweep.search:
                found = self.proposed(sweep, cell, fill=sweep.search.algorithm == "random")
            elif sweep.population:
                found = self.distinct(sweep, cell, self.history(sweep, cell).final_members())
            else:
                found = self.distinct(sweep, cell, [{}])
            for run in found:
                runs.setdefault((run.arm, run.signature), run)
        if not runs and all(self.is_excluded(sweep, cell) for cell in cells(sweep)):
            raise InputError(f"{sweep.source}: 'exclude' leaves no run.")
        return list(runs.values())

    def distinct(
        self, sweep: Sweep, cell: Settings, samples: Iterable[Settings], fill: bool = False
    ) -> list[PlannedRun]:
        """The runs of these samples, as many as a search asks for. `fill` draws what they lack."""
        search, runs, tried = sweep.search, dict[str, PlannedRun](), set[str]()

        def adds(sample: Settings) -> bool:
            before = len(runs)
            if repr(sample) not in tried and (run := self.sampled(sweep, cell, sample)):
                runs.setdefault(run.signature, run)
            tried.add(repr(sample))
            return len(runs) > before

        def lacking(_: object) -> bool:
            return search is None or len(runs) < search.trials

        for sample in itertools.takewhile(lacking, samples):
            adds(sample)
        if search and fill:
            misses = 0
            for sample in itertools.takewhile(lacking, search.random_points()):
                if (misses := 0 if adds(sample) else misses + 1) >= MOST_MISSES:
                    break
            for sample in itertools.takewhile(lacking, search.every_point(MOST_LISTED)):
                adds(sample)
        return list(runs.values())

    def sampled(self, sweep: Sweep, cell: Settings, sample: Settings) -> PlannedRun | None:
        """None if it is excluded, or is a draw whose settings do not go together."""
        point = with_sample(sweep, cell, sample)
        try:
            return None if self.is_excluded(sweep, point) else self.run(sweep, point)
        except IncompatibleError:
            if sweep.space:
                return None
            raise

    def run(self, sweep: Sweep, point: Settings, confirms: bool = False) -> PlannedRun:
        settings, alignment = settings_at(sweep, point, self.decider(sweep)), self._alignment(sweep)
        written, dataset = config_of(sweep, settings), self._dataset(sweep, settings[DATASET])
        if FOLD in point:
            dataset = replace(dataset, fold=(point[FOLD] - 1, sweep.folds))
        trials = self.trials(dataset)
        try:
            config = _resolved(written, trials, alignment)
            notes = choose(written.model, alignment.reason).notes
            if config.train.init_from:
                notes += self.starts.settle(config, trials)
        except InputError as error:
            raise IncompatibleError(f"{sweep.source}: {error}") from None
        data_digest = f"not made yet: {settings[DATASET]}" if trials is None else trials.digest
        identity = Identity.of(config, trials, sweep.measure, data_digest)
        resolved, trained = flatten(config), identity
        if config.evaluation.metrics:
            unscored = copy.deepcopy(config)
            unscored.evaluation.metrics = ""
            trained = Identity.of(unscored, trials, sweep.measure, data_digest)
        unread = frozenset(resolved.keys() - identity.params.keys() - PLACEMENT_KEYS)
        blank = unread | {key for key in point if is_option(key) and key not in resolved}
        values = {
            key: None if key in blank else resolved.get(key) if value is None else value
            for key, value in point.items()
            if len(sweep.overrides.get(key, "swept")) > 1 or (confirms and key == SEED)
        }
        return PlannedRun(
            sweep,
            point,
            values,
            config,
            dataset,
            data_digest,
            "" if trials is None else self._labels(trials),
            identity,
            identity.signature,
            trained.signature,
            method_of(config.model),
            unread,
            (*notes, *(() if trials is None else unaligned(config, trials))),
            confirms,
        )

    def adaptive_cells(self, sweep: Sweep) -> list[Settings]:
        """Those with a study or a population of their own. A grid's seeds share a study."""
        if not (sweep.population or (sweep.search and sweep.search.algorithm == "optuna")):
            return []
        found: dict[Path, Settings] = {}
        for cell in cells(sweep):
            if not self.is_excluded(sweep, cell):
                found.setdefault(self.history(sweep, cell).path, cell)
        return list(found.values())

    def history(self, sweep: Sweep, cell: Settings) -> History:
        facts: list[Any]
        if sweep.population:
            facts = [
                self.run(sweep, cell).signature,
                sweep.population,
                sweep.metric,
                list(sweep.overrides),
            ]
        elif sweep.search and sweep.search.algorithm == "optuna":
            # Without the space's bounds and choices, so that a study goes on when those change.
            task = self.run(sweep, cell | {SEED: 0, "evaluation.metrics": ""}).identity.task
            facts = [task, list(sweep.space), sweep.search.seed, sweep.metric]
        else:  # a random search has only what an older release drew, in another order
            unseeded = {key: value for key, value in cell.items() if key not in (SEED, FOLD)}
            facts = [sweep.name, unseeded, sweep.space, sweep.search and sweep.search.seed]
        history = History(
            self.state
            / ("populations" if sweep.population else "studies")
            / f"{digest(facts)}.json"
        )
        if not history.path.exists():
            history.recover(sweep, {k: v for k, v in cell.items() if k != SEED or sweep.population})
        return history

    def proposed(self, sweep: Sweep, cell: Settings, fill: bool = False) -> list[PlannedRun]:
        return self.distinct(sweep, cell, self.earlier_samples(sweep, cell), fill)

    def earlier_samples(self, sweep: Sweep, cell: Settings) -> list[Settings]:
        """What its search has proposed so far, as far as that lies in today's space."""
        return [one for one in self.history(sweep, cell).read() if lies_in(sweep.space, one)]

    def lacking(self, sweep: Sweep, cell: Settings) -> int:
        """How many runs a study or a population has yet to settle on."""
        if sweep.population:
            return 0 if self.history(sweep, cell).final_members() else sweep.population.size
        return len(self.proposed(sweep, cell, fill=True)) - len(self.proposed(sweep, cell))

    def open_cells(self, sweeps: list[Sweep]) -> list[tuple[Sweep, Settings, int]]:
        return [
            (sweep, cell, lacking)
            for sweep in sweeps
            for cell in self.adaptive_cells(sweep)
            if (lacking := self.lacking(sweep, cell))
        ]


def _resolved(written: Config, trials: Data | None, alignment: Alignment) -> Config:
    check_trainable(written.train.device)
    alignment.apply(written.model)
    drop_foreign_options(written)
    if trials is None:
        return resolve_without_data(written, alignment.reason)
    return resolve(written, trials, alignment.reason)
