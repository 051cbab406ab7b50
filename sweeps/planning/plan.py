"""The runs that a sweep asks for."""

import functools
import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from sweeps.planning.alignment import why_network
from sweeps.planning.datasets import Dataset
from sweeps.planning.grid import cells, configure, crossed, is_excluded
from sweeps.planning.history import History
from sweeps.planning.metrics import defined_metrics
from sweeps.planning.options import check_options, drop_foreign_options
from sweeps.planning.sweep_file import DATASET, FOLD, Settings, Sweep
from xfads.config import Config, flatten
from xfads.config.load import is_option
from xfads.config.schema import PLACEMENT_KEYS
from xfads.data.folds import with_fold
from xfads.data.sessions import Data, each
from xfads.fitting import unaligned
from xfads.io.save import save_trials
from xfads.methods.base import Model
from xfads.methods.recipes import choose, method_of
from xfads.methods.resolve import resolve, resolve_without_data
from xfads.provenance.hashing import digest
from xfads.provenance.identity import Identity
from xfads.support.errors import InputError
from xfads.support.placement import check_trainable

SEED, DEFAULT_METRIC = "train.seed", "valid/score"
CHANGES = "train.changes"
WINDOW_KEYS = ("data.context", "data.forecast_from")
# Losses of other methods or objectives are other quantities.
LOSS_KEYS = ("model.method", "model.encoder", "model.objective", "model.likelihood")
MOST_MISSES = 200  # draws in a row that give no new run, before a space is gone through in order
MOST_LISTED = 5000  # points of a space that is


@dataclass(frozen=True)
class PlannedRun:
    """One run. Its config is resolved, and `values` are the swept keys that its method reads."""

    sweep: Sweep
    point: Settings
    values: Settings
    config: Config  # a ResolvedConfig, unless its dataset is yet to be made
    dataset: Dataset
    data_digest: str
    identity: Identity
    signature: str
    method: type[Model]
    unread: frozenset[str]  # the keys that make no difference to it
    notes: tuple[str, ...]  # what was decided for the user

    @property
    def name(self) -> str:
        """Such as "xfads latents=8 seed=0"."""
        words = [self.config.model.method]
        for key, value in self.values.items():
            if key not in ("model.method", CHANGES) and value is not None:
                text = f"{value:.3g}" if isinstance(value, float) else str(value)
                words.append(text if key == DATASET else f"{key.partition('.')[2] or key}={text}")
        if changes := self.config.train.changes:
            words.append(f"schedule={digest(changes)[:4]}")
        return " ".join(words)

    def task(self, metric: str) -> list[Any]:
        """Only runs that are equal in this can be compared by that metric."""
        flat = flatten(self.config)
        keys = (*WINDOW_KEYS, *(LOSS_KEYS if metric.endswith("loss") else ()))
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


class Planner:
    """Turns sweeps into runs. It loads each dataset once."""

    def __init__(self, state: Path, build: bool = True) -> None:
        self.state, self.build = state, build
        self._trials: dict[Dataset, Data | None] = {}
        self._network_for = functools.cache(why_network)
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

    def runs(self, sweep: Sweep) -> list[PlannedRun]:
        """Each distinct run, in the grid's order. A study or a population has those so far."""
        check_options(sweep)
        runs: dict[str, PlannedRun] = {}
        for cell in cells(sweep):
            if sweep.search and sweep.search.algorithm == "random":
                found = self.distinct(sweep, cell, [], fill=True)
            elif sweep.search:
                found = self.proposed(sweep, cell)
            elif sweep.population:
                found = self.distinct(sweep, cell, self.history(sweep, cell).final_members())
            else:
                found = self.distinct(sweep, cell, [{}])
            for run in found:
                runs.setdefault(run.signature, run)
        if not runs and not self.open_cells([sweep]):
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
        """None if it is excluded, or is a proposal whose settings do not go together."""
        try:
            return next((self.run(sweep, point) for point in crossed(sweep, cell, [sample])), None)
        except InputError:
            if sweep.search and sweep.search.algorithm == "optuna":
                return None
            raise

    def run(self, sweep: Sweep, point: Settings) -> PlannedRun:
        name, written = configure(sweep, point)
        dataset = self._dataset(sweep, name)
        if FOLD in point:
            dataset = replace(dataset, fold=(point[FOLD] - 1, sweep.folds))
        trials = self.trials(dataset)
        network_for = self._network_for(sweep)
        try:
            check_trainable(written.train.device)
            drop_foreign_options(written)
            choice = choose(written.model, network_for)
            config = (
                resolve_without_data(written, network_for)
                if trials is None
                else resolve(written, trials, network_for)
            )
        except InputError as error:
            raise InputError(f"{sweep.source}: {error}") from None
        data_digest = f"not made yet: {name}" if trials is None else trials.digest
        identity, resolved = (
            Identity.of(config, trials, sweep.measure, data_digest),
            flatten(config),
        )
        unread = frozenset(resolved.keys() - identity.params.keys() - PLACEMENT_KEYS)
        blank = unread | {key for key in point if is_option(key) and key not in resolved}
        values = {
            key: None if key in blank else resolved.get(key) if value is None else value
            for key, value in point.items()
            if len(sweep.overrides.get(key, "swept")) > 1
        }
        return PlannedRun(
            sweep,
            point,
            values,
            config,
            dataset,
            data_digest,
            identity,
            identity.signature,
            method_of(config.model),
            unread,
            (*choice.notes, *(() if trials is None else unaligned(config, trials))),
        )

    def metric(self, sweep: Sweep, runs: list[PlannedRun]) -> str:
        """What ranks the sweep's runs. Each must have it, and so must those yet to be proposed."""
        if sweep.measure != "fit":
            return "step_seconds"
        metric = sweep.metric or DEFAULT_METRIC
        if not (sweep.metric or sweep.space or sweep.stopping):
            return metric
        choices = [
            {key: value}
            for key, (kind, values) in sweep.space.items()
            for value in (values if kind == "choice" else values[:1])
        ]
        later = (self.sampled(sweep, c, s) for c in self.adaptive_cells(sweep) for s in choices)
        kinds = {
            (run.dataset, run.config.model.method, run.config.model.likelihood): run
            for run in (*runs, *filter(None, later))
        }
        for (dataset, method, _), run in kinds.items():
            if (trials := self.trials(dataset)) is None:
                continue
            if not any(len(one.indices("valid")) for one in each(trials)):
                raise InputError(
                    f"{sweep.source}: {dataset.name} has no 'valid' trials to choose on."
                )
            if not any(metric in defined_metrics(run.config, one) for one in each(trials)):
                raise InputError(
                    f"{sweep.source}: {dataset.name} does not define '{metric}' for {method}. R² "
                    "needs 'behavior', filter_r2 a causal method, bits per spike a likelihood of "
                    "counts, explained variance other data, and co_bps and co_explained "
                    "'heldout' channels. Every run has valid/score."
                )
        return metric

    def adaptive_cells(self, sweep: Sweep) -> list[Settings]:
        """Those with a study or a population of their own. A grid's seeds share a study."""
        if not (sweep.population or (sweep.search and sweep.search.algorithm == "optuna")):
            return []
        found: dict[Path, Settings] = {}
        for cell in cells(sweep):
            if not is_excluded(sweep, cell):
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
        else:
            assert sweep.search is not None
            task = self.run(sweep, cell | {SEED: 0}).identity.task
            facts = [task, sweep.search.space, sweep.search.seed, sweep.metric]
        history = History(
            self.state
            / ("populations" if sweep.population else "studies")
            / f"{digest(facts)}.json"
        )
        if not history.path.exists():
            history.recover(sweep, {k: v for k, v in cell.items() if k != SEED or sweep.population})
        return history

    def proposed(self, sweep: Sweep, cell: Settings, fill: bool = False) -> list[PlannedRun]:
        return self.distinct(sweep, cell, self.history(sweep, cell).read(), fill)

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

    def remarks(self, sweep: Sweep, runs: list[PlannedRun]) -> list[str]:
        """What to say of a sweep before it trains: its algorithm, and what its search lacks."""
        later = (self.run(sweep, cell) for cell in self.adaptive_cells(sweep))
        notes = (f"{sweep.name}: {note}" for run in (*runs, *later) for note in run.notes)
        return list(dict.fromkeys([*notes, *self.shortfalls(sweep)]))

    def shortfalls(self, sweep: Sweep) -> Iterator[str]:
        """A message for each part of a search that has fewer runs than it asks for."""
        if (search := sweep.search) is None:
            return
        for cell in cells(sweep):
            known = self.history(sweep, cell).read() if search.algorithm == "optuna" else []
            count = len(self.distinct(sweep, cell, known, fill=True))
            if count < search.trials and not is_excluded(sweep, cell):
                where = "".join(f" {k}={v}" for k, v in cell.items() if k != SEED)
                yield (
                    f"{sweep.name}{where}: the search's space is used up, with {count} distinct "
                    f"runs of the {search.trials} asked for."
                )
