"""Where the best answer is known: simulated systems, and benchmarks with published scores."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from reproduce.sources import Sources
from reproduce.tables.formats import Table, plus_minus
from sweeps.analysis.results import RunResult, SweepResults
from xfads.data.simulators.systems import SYSTEMS, exact_forecast
from xfads.data.trials import Trials
from xfads.evaluation.metrics import BitsPerSpike
from xfads.io.recordings.identification import SEEN
from xfads.methods.base import Model

SYSTEMS_SWEEP, IDENTIFICATION_SWEEP = "systems", "identification"


class Benchmark(NamedTuple):
    unit: str
    per_volt: float
    published: dict[str, float]


# From the result files and the table of Champneys et al. 2024 (arXiv 2405.10779).
BENCHMARKS = {
    "silverbox": Benchmark("mV", 1000, {"Linear ARX": 6.95, "GRU": 1.49, "SUBNET": 0.36}),
    "cascaded_tanks": Benchmark(
        "V", 1, {"Linear ARX": 0.685, "GRU": 0.396, "SUBNET": 0.37, "Continuous-time SUBNET": 0.306}
    ),
}


def ceiling(trials: Trials, seen: int) -> float:
    """Test bits per spike of the exact filter's forecast."""
    rows, system = trials.indices("test"), SYSTEMS[str(trials.notes["system"])]
    # Too few particles lose the state, and flatter every model: 2,000 are 11% short on Lorenz.
    rates = exact_forecast(system, trials, rows, seen, particles=500 * 4 ** len(system.low))
    counts = trials.observations[rows, seen:]
    return BitsPerSpike(counts.shape[-1]).add(counts, rates).value() or np.nan


def free_run_error(model: Model, trials: Trials) -> float:
    """The root mean square error over the test record, given its input and its first outputs."""
    inputs, y = np.split(trials.notes["test_record"][None], 2, -1)
    forecast = model.forecast(y[:, :SEEN], y.shape[1] - SEEN, inputs).predictions.numpy()
    return float(np.sqrt(np.mean((forecast - y[:, SEEN:]) ** 2)))


def benchmark_errors(sources: Sources, runs: list[RunResult]) -> list[float]:
    """Each run's error in its benchmark's unit."""
    return [
        BENCHMARKS[run.dataset.name].per_volt
        * free_run_error(sources.model(run.run_id), sources.trials(run))
        for run in runs
    ]


def _settings(sweep: SweepResults) -> Iterator[dict[str, list[RunResult]]]:
    """For each dataset that has a finished run, the runs of each setting."""
    groups: dict[str, dict[str, list[RunResult]]] = defaultdict(lambda: defaultdict(list))
    for run in sweep.runs:
        swept = ((k, v) for k, v in run.values.items() if k not in ("dataset", "train.seed"))
        words = (f"{key.rpartition('.')[2]}={value}" for key, value in swept if value is not None)
        groups[run.dataset.name][" ".join([run.label, *words])].append(run)
    return (groups[name] for name in dict.fromkeys(run.dataset.name for run in sweep.finished))


def _finished(runs: list[RunResult]) -> tuple[list[RunResult], str]:
    done = [run for run in runs if run.status == "finished"]
    return done, f"{len(done)} of {len(runs)}"


def known_systems(sources: Sources) -> Table:
    rows = []
    for settings in _settings(sources.need(SYSTEMS_SWEEP)):
        first = next(run for runs in settings.values() for run in _finished(runs)[0])
        best = ceiling(sources.trials(first), int(first.params["data.forecast_from"]))
        for name, runs in settings.items():
            done, seeds = _finished(runs)
            scores = [run.metrics["test/forecast_bps"] for run in done]
            shares = plus_minus([score / best for score in scores])
            rows.append([first.dataset.label, name, seeds, plus_minus(scores), shares])
        rows.append([first.dataset.label, "The exact filter", "–", f"{best:.3f}", "1"])
    return Table(
        "Known systems (not in the paper)",
        "Forecasts of simulated spikes on the test trials, as the mean ± standard deviation over "
        "seeds. The exact filter is a particle filter that is given the true system.",
        ["data", "model", "seeds", "bits per spike", "share of the exact filter's"],
        rows,
    )


def identification(sources: Sources) -> Table:
    rows = []
    for settings in _settings(sources.need(IDENTIFICATION_SWEEP)):
        first = next(run for runs in settings.values() for run in runs)
        unit, _, published = BENCHMARKS[first.dataset.name]
        for name, runs in settings.items():
            done, seeds = _finished(runs)
            errors = benchmark_errors(sources, done)
            rows.append([first.dataset.label, name, seeds, plus_minus(errors), unit])
        for name, error in published.items():
            rows.append([first.dataset.label, f"{name} (published)", "–", f"{error:g}", unit])
    return Table(
        "System identification (not in the paper)",
        f"The root mean square error of a free run over the test record, from its first {SEEN} "
        "outputs. The published errors are those of Champneys et al. 2024, except that Silverbox's "
        "linear one is from a third party's copy of their table.",
        ["data", "model", "seeds", "error", "unit"],
        rows,
    )
