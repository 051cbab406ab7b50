"""Quantities that both a figure and a claim rest on."""

import statistics
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from sweeps.analysis.results import RunResult, SweepResults

SLOPE_POINTS = 4  # the largest sizes; below them fixed costs hide the growth


class Timing(NamedTuple):
    """Step times against L, for one method at one S and r."""

    dense: bool
    samples: int
    rank: int
    latents: list[int]
    seconds: list[float]

    @property
    def slope(self) -> float | None:
        """Of log time against log L."""
        count = SLOPE_POINTS - self.dense
        if len(self.latents) < 2:
            return None
        return float(np.polyfit(np.log(self.latents[-count:]), np.log(self.seconds[-count:]), 1)[0])


def total_rank(run: RunResult) -> int:
    return sum(int(run.params.get(f"model.rank_{part}", 0)) for part in ("local", "backward"))


def timings(sweep: SweepResults) -> list[Timing]:
    groups: dict[tuple[bool, int, int], dict[int, list[float]]] = defaultdict(
        lambda: defaultdict(list)
    )
    for run in sweep.finished:
        key = run.cubic, int(run.params["model.samples"]), total_rank(run)
        groups[key][int(run.params["model.latents"])].append(run.metrics["step_seconds"])
    return [
        Timing(*key, sorted(times), [statistics.median(times[size]) for size in sorted(times)])
        for key, times in sorted(groups.items())
    ]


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
