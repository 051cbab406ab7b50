"""The runs that a sweep asks for."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sweeps.planning import signature
from sweeps.planning.datasets import Dataset
from sweeps.planning.grid import cells, configure, crossed
from sweeps.planning.metrics import defined_metrics
from sweeps.planning.options import check_options, drop_foreign_options
from sweeps.planning.sweep_file import DATASET, Settings, Sweep
from xfads.config import BuildConfig, flatten
from xfads.config.kinds import METHOD
from xfads.config.load import is_option
from xfads.config.stored import ADDED, CHANGED
from xfads.data.save import save_trials
from xfads.data.trials import Trials
from xfads.methods.resolve import ignored_keys, resolve, resolve_without_data
from xfads.methods.source import Source, digest
from xfads.support.errors import InputError
from xfads.support.files import write_file

SEED, DEFAULT_METRIC = "train.seed", "valid/score"


@dataclass(frozen=True)
class PlannedRun:
    """One run. Its config is resolved, and `values` are the swept keys that its method reads."""

    sweep: Sweep
    point: Settings
    values: Settings
    config: BuildConfig  # a ResolvedConfig, unless its dataset is yet to be made
    dataset: Dataset
    data_digest: str
    recipe: str
    source: Source
    signature: str
    label: str  # of its method
    unread: frozenset[str]  # the keys that only other methods read

    @property
    def name(self) -> str:
        """Such as "xfads latents=8 seed=0"."""
        words = [self.config.model.method]
        for key, value in self.values.items():
            if key != "model.method" and value is not None:
                text = f"{value:.3g}" if isinstance(value, float) else str(value)
                words.append(text if key == DATASET else f"{key.partition('.')[2]}={text}")
        return " ".join(words)

    def value(self, key: str) -> Any:
        """Of a key that this run's grid, or another of its sweep, varies. None if it is unread."""
        if key in self.values:
            return self.values[key]
        if key in self.unread:
            return None
        return self.dataset.name if key == DATASET else flatten(self.config).get(key)


class Planner:
    """Turns sweeps into runs. It loads each dataset once, and remembers Optuna's proposals."""

    def __init__(self, state: Path, build: bool = True) -> None:
        self.studies, self.build = state / "studies", build
        self._trials: dict[Dataset, Trials | None] = {}
        self._called: set[tuple[str, Path]] = set()

    def trials(self, dataset: Dataset) -> Trials | None:
        """None for a built-in dataset that is not on disk, if this planner may not make it."""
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
        """Each distinct run, in the grid's order. Optuna's are those proposed so far."""
        check_options(sweep)
        search, runs = sweep.search, dict[str, PlannedRun]()
        fixed = search.random_points() if search and search.algorithm == "random" else [{}]
        for cell in cells(sweep):
            adaptive = search and search.algorithm == "optuna"
            for point in crossed(sweep, cell, self.proposals(sweep, cell) if adaptive else fixed):
                run = self.run(sweep, point)
                runs.setdefault(run.signature, run)
        if not runs and not (search and search.algorithm == "optuna"):
            raise InputError(f"{sweep.source}: 'exclude' leaves no run.")
        return list(runs.values())

    def run(self, sweep: Sweep, point: Settings) -> PlannedRun:
        name, written = configure(sweep, point)
        dataset = self._dataset(sweep, name)
        trials = self.trials(dataset)
        try:
            drop_foreign_options(written)
            config = resolve_without_data(written) if trials is None else resolve(written, trials)
        except InputError as error:
            raise InputError(f"{sweep.source}: {error}") from None
        unread = frozenset(f"model.{key}" for key in ignored_keys(config.model))
        resolved = flatten(config)
        blank = unread | {key for key in point if is_option(key) and key not in resolved}
        values = {
            key: None if key in blank else resolved.get(key) if value is None else value
            for key, value in point.items()
            if len(sweep.overrides.get(key, "swept")) > 1
        }
        data_digest = f"not made yet: {name}" if trials is None else trials.digest
        recipe = signature.recipe(config, data_digest, sweep.measure)
        source, label = (
            signature.source_of(config.model, sweep.measure),
            config.model.find(METHOD).label,
        )
        identity = signature.signature(recipe, signature.source_digest(source))
        return PlannedRun(
            sweep,
            point,
            values,
            config,
            dataset,
            data_digest,
            recipe,
            source,
            identity,
            label,
            unread,
        )

    def first_release_recipe(self, run: PlannedRun) -> str | None:
        """What the same point of the same sweep asked for under the first release's defaults."""
        name, written = configure(run.sweep, run.point, ADDED | CHANGED)
        trials = self.trials(self._dataset(run.sweep, name))
        try:
            config = None if trials is None else resolve(written, trials)
        except InputError:  # it uses something that the first release lacked
            return None
        return signature.recipe(config, run.data_digest, run.sweep.measure) if config else None

    def metric(self, sweep: Sweep) -> str:
        """The sweep's own, or else the one that every run has."""
        if sweep.measure != "fit":
            return "step_seconds"
        run = self.run(sweep, cells(sweep)[0])
        if (trials := self.trials(run.dataset)) is None:
            return sweep.metric or DEFAULT_METRIC
        defined = defined_metrics(run.config, trials)
        if sweep.metric and sweep.metric not in defined:
            raise InputError(
                f"{sweep.source}: {run.dataset.name} does not define '{sweep.metric}'. R² needs "
                "'behavior', bits per spike need counts, explained variance needs other "
                "data, and co_bps and co_explained need 'heldout' channels."
            )
        if (sweep.search or sweep.stopping) and not len(trials.indices("valid")):
            raise InputError(
                f"{sweep.source}: {run.dataset.name} has no 'valid' trials to choose on."
            )
        return sweep.metric or DEFAULT_METRIC

    def study_cells(self, sweep: Sweep) -> Iterator[Settings]:
        """Optuna runs one study a cell of the grid, on its first seed. The others repeat it."""
        seen = set()
        for cell in cells(sweep) if sweep.search and sweep.search.algorithm == "optuna" else []:
            if any(True for _ in crossed(sweep, cell, [{}])) and (
                (path := self._study(sweep, cell)) not in seen
            ):
                seen.add(path)
                yield cell

    def open_studies(self, sweeps: list[Sweep]) -> list[tuple[Sweep, Settings, int]]:
        """Optuna's studies that are still short of runs, with how many each lacks."""
        return [
            (sweep, cell, lacking)
            for sweep in sweeps
            for cell in self.study_cells(sweep)
            if sweep.search and (lacking := sweep.search.trials - len(self.proposals(sweep, cell)))
        ]

    def proposals(self, sweep: Sweep, cell: Settings) -> list[Settings]:
        return self._proposals(sweep, cell)[: sweep.search.trials if sweep.search else 0]

    def propose(self, sweep: Sweep, cell: Settings, sample: Settings) -> None:
        write_file(self._study(sweep, cell), json.dumps([*self._proposals(sweep, cell), sample]))

    def _proposals(self, sweep: Sweep, cell: Settings) -> Any:
        path = self._study(sweep, cell)
        return json.loads(path.read_bytes()) if path.exists() else []

    def _study(self, sweep: Sweep, cell: Settings) -> Path:
        assert sweep.search is not None
        recipe = self.run(sweep, cell | {SEED: 0}).recipe
        key = digest([recipe, sweep.search.space, sweep.search.seed, sweep.metric])
        return self.studies / f"{key}.json"
