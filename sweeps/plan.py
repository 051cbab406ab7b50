"""The runs that a sweep asks for."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sweeps import signature
from sweeps.datasets import Dataset
from sweeps.grid import cells, configure, crossed
from sweeps.spec import DATASET, Settings, Sweep
from xfads.config import Config, flatten, resolve, resolve_model
from xfads.data.trials import Trials
from xfads.errors import InputError
from xfads.files import write_file
from xfads.methods import ignored_keys

SEED = "train.seed"


@dataclass(frozen=True)
class Job:
    """One run. Its config is resolved, and `values` are the swept keys that its method reads."""

    sweep: Sweep
    values: Settings
    config: Config
    dataset: Dataset
    data_digest: str
    recipe: str
    source: str
    signature: str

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
        if key.removeprefix("model.") in ignored_keys(self.config.model.method):
            return None
        return self.dataset.name if key == DATASET else flatten(self.config)[key]


class Planner:
    """Turns sweeps into jobs. It loads each dataset once, and remembers Optuna's proposals."""

    def __init__(self, state: Path, build: bool = True) -> None:
        self.studies, self.build = state / "studies", build
        self._trials: dict[Dataset, Trials | None] = {}

    def trials(self, dataset: Dataset) -> Trials | None:
        """None for a built-in dataset that is not on disk, if this planner may not make it."""
        if dataset not in self._trials:
            absent = dataset.built_in and not self.build and not dataset.path.exists()
            self._trials[dataset] = None if absent else dataset.load()
        return self._trials[dataset]

    def jobs(self, sweep: Sweep) -> list[Job]:
        """Each distinct run, in the grid's order. Optuna's are those proposed so far."""
        search, jobs = sweep.search, dict[str, Job]()
        fixed = search.random_points() if search and search.algorithm == "random" else [{}]
        for cell in cells(sweep):
            adaptive = search and search.algorithm == "optuna"
            for point in crossed(sweep, cell, self.proposals(sweep, cell) if adaptive else fixed):
                job = self.job(sweep, point)
                jobs.setdefault(job.signature, job)
        if not jobs and not (search and search.algorithm == "optuna"):
            raise InputError(f"{sweep.source}: 'exclude' leaves no run.")
        return list(jobs.values())

    def job(self, sweep: Sweep, point: Settings) -> Job:
        name, config = configure(sweep, point)
        dataset = sweep.dataset(name)
        trials = self.trials(dataset)
        try:
            if trials is None:
                config.model = resolve_model(config.model)
            else:
                config = resolve(config, trials)
        except InputError as error:
            raise InputError(f"{sweep.source}: {error}") from None
        unread = {f"model.{key}" for key in ignored_keys(config.model.method)}
        resolved = flatten(config)
        values = {
            key: None if key in unread else resolved.get(key) if value is None else value
            for key, value in point.items()
            if len(sweep.overrides.get(key, "swept")) > 1
        }
        data_digest = f"not made yet: {name}" if trials is None else trials.digest
        recipe = signature.recipe(config, data_digest, sweep.measure)
        source = signature.source_digest(config.model.method, sweep.measure)
        identity = signature.signature(recipe, source)
        return Job(sweep, values, config, dataset, data_digest, recipe, source, identity)

    def metric(self, sweep: Sweep) -> str:
        """The sweep's own, or else the most telling one that its first dataset defines."""
        if sweep.measure != "fit":
            return "step_seconds"
        job = self.job(sweep, cells(sweep)[0])
        if (trials := self.trials(job.dataset)) is None:
            return sweep.metric or "valid/loss"
        spikes, behavior = job.config.model.likelihood == "poisson", trials.behavior is not None
        defined = {
            "valid/co_bps": spikes and trials.heldout.any(),
            "valid/forecast_r2": behavior,
            "valid/forecast_bps": spikes,
            "valid/loss": True,
            "valid/context_r2": behavior,
            "valid/filter_r2": behavior,
        }
        if sweep.metric and not defined[sweep.metric]:
            raise InputError(
                f"{sweep.source}: {job.dataset.name} does not define '{sweep.metric}'. R² needs "
                "'behavior', bits per spike need counts, and co_bps needs 'heldout' channels."
            )
        if (sweep.search or sweep.stopping) and not len(trials.indices("valid")):
            raise InputError(
                f"{sweep.source}: {job.dataset.name} has no 'valid' trials to choose on."
            )
        return sweep.metric or next(name for name, exists in defined.items() if exists)

    def study_cells(self, sweep: Sweep) -> Iterator[Settings]:
        """Optuna runs one study a cell of the grid, on its first seed. The others repeat it."""
        seen = set()
        for cell in cells(sweep) if sweep.search and sweep.search.algorithm == "optuna" else []:
            if any(True for _ in crossed(sweep, cell, [{}])) and (
                (path := self._study(sweep, cell)) not in seen
            ):
                seen.add(path)
                yield cell

    def proposals(self, sweep: Sweep, cell: Settings) -> list[Settings]:
        return self._proposals(sweep, cell)[: sweep.search.trials if sweep.search else 0]

    def propose(self, sweep: Sweep, cell: Settings, sample: Settings) -> None:
        write_file(self._study(sweep, cell), json.dumps([*self._proposals(sweep, cell), sample]))

    def _proposals(self, sweep: Sweep, cell: Settings) -> Any:
        path = self._study(sweep, cell)
        return json.loads(path.read_bytes()) if path.exists() else []

    def _study(self, sweep: Sweep, cell: Settings) -> Path:
        assert sweep.search is not None
        recipe = self.job(sweep, cell | {SEED: 0}).recipe
        key = signature.digest([recipe, sweep.search.space, sweep.search.seed, sweep.metric])
        return self.studies / f"{key}.json"
