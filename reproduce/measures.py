"""Quantities that both a figure and a claim rest on."""

import math
import statistics
from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from reproduce.sources import Sources, UnavailableError
from sweeps.analysis.results import RunResult, SweepResults
from xfads.data.simulators.linear import exact_losses
from xfads.evaluation.terms import Terms

EXACT = "exact_likelihood"  # of a learned linear system, in nats a channel and bin
ELBO = "elbo"  # in the same unit
WHOLE_R2 = "whole_r2"  # over a trial that is filtered, and then forecast
SLOPE_POINTS = 4  # the largest sizes; below them fixed costs hide the growth


class Growth(NamedTuple):
    """A step's cost against L, for one method at one S and r."""

    dense: bool
    samples: int
    rank: int
    latents: list[int]
    values: list[float]

    @property
    def slope(self) -> float | None:
        """Of log cost against log L."""
        count = SLOPE_POINTS - self.dense
        if len(self.latents) < 2:
            return None
        return float(np.polyfit(np.log(self.latents[-count:]), np.log(self.values[-count:]), 1)[0])


def scored_on_test(sources: Sources, run: RunResult, metric: str) -> Terms:
    """`metric` is one of the above, or a usual name, such as forecast_r2."""
    if metric == EXACT:
        trials, system = sources.trials(run), learned_system(sources.model(run.run_id))
        y = trials.observations[trials.indices("test")]
        return Terms.of_values(-exact_losses(y, system) / y.shape[-1])
    if metric == WHOLE_R2:
        found = sources.evaluator(run).whole_r2(sources.trials(run).indices("test"))
    else:
        found = sources.cards.of(run).get("test/loss" if metric == ELBO else f"test/{metric}")
    if found is None:
        raise UnavailableError(f"The runs on {run.dataset.name} have no test {metric}.")
    return found.times(-1 / sources.trials(run).shape[2]) if metric == ELBO else found


def total_rank(run: RunResult) -> int:
    return sum(int(run.params.get(f"model.rank_{part}", 0)) for part in ("local", "backward"))


def growths(sweep: SweepResults, cost: Callable[[RunResult], float]) -> list[Growth]:
    groups: dict[tuple[bool, int, int], dict[int, list[float]]] = defaultdict(
        lambda: defaultdict(list)
    )
    for run in sweep.finished:
        key = run.cubic, int(run.params["model.samples"]), total_rank(run)
        groups[key][int(run.params["model.latents"])].append(cost(run))
    return [
        Growth(*key, sorted(costs), [statistics.median(costs[size]) for size in sorted(costs)])
        for key, costs in sorted(groups.items())
    ]


def seconds(run: RunResult) -> float:
    return run.metrics["step_seconds"]


def late_gain(losses: dict[int, float]) -> float:
    """How far the best loss fell in the last third of the epochs.

    Early stopping is no sign of a plateau: noise goes on setting new bests on a flat curve.
    """
    start = 2 * max(losses, default=0) / 3
    earlier = [loss for epoch, loss in losses.items() if epoch <= start]
    return min(earlier) - min(losses.values()) if earlier else math.inf


def by_rank(sweep: SweepResults) -> dict[str, dict[int, list[RunResult]]]:
    """For each linear system, its finished runs by each encoder's rank. 0 stands for diagonal."""
    systems: dict[str, dict[int, list[RunResult]]] = defaultdict(lambda: defaultdict(list))
    for run in sweep.finished:
        if not has_our_recipe(run):
            systems[run.dataset.name][int(run.params.get("model.rank_local", 0))].append(run)
    return systems


def has_our_recipe(run: RunResult) -> bool:
    return run.params.get("model.encoder") == "likelihood"


def learned_system(model: Any) -> dict[str, np.ndarray]:
    """A Gaussian model with linear dynamics and a linear readout, as `exact_loss` takes it."""
    prior, likelihood = model.prior, model.likelihood
    scale, output = likelihood.scale, likelihood.output
    parts = {
        "transition": prior.velocity.weight,
        "drift": prior.velocity.bias,
        "state_noise": prior.state_noise(),
        "initial_mean": prior.initial_mean,
        "initial_variance": prior.initial_variance(),
        "readout": scale[:, None] * output.weight,
        "offset": scale * output.bias + likelihood.offset,
        "observation_noise": scale**2 * likelihood.noise(),
    }
    system = {name: part.detach().double().numpy() for name, part in parts.items()}
    return system | {"transition": np.eye(len(prior.initial_mean)) + system["transition"]}


def system_size(name: str) -> tuple[int, int]:
    """L and N of a built-in linear system."""
    _, latents, channels = name.split("_")
    return int(latents), int(channels)
