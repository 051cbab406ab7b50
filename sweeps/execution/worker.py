"""Training a run, or a part of one, on a worker."""

import math
import os
import time
import traceback
from collections.abc import Callable
from typing import Any, NamedTuple

import ray
from ray import tune

from sweeps.execution import shipping
from sweeps.execution.health import Place
from sweeps.planning import signature
from sweeps.planning.metrics import WORST, higher_is_better
from sweeps.store import provenance
from xfads.benchmark.step import time_step
from xfads.config import Config, ResolvedConfig
from xfads.data.trials import Trials
from xfads.evaluation.scores import Evaluator
from xfads.evaluation.unseen import unseen
from xfads.methods.resolve import resolve
from xfads.scan import routes
from xfads.support import errors
from xfads.support.errors import OUT_OF_MEMORY, DivergedError, InputError, RunError
from xfads.support.placement import threads
from xfads.training.checkpoint import Checkpoint
from xfads.training.loop import model_with, train
from xfads.training.outputs import finish

GPU_FAULTS = ("CUDA error", "CUBLAS_STATUS", "CUDNN_STATUS", "CUSOLVER_STATUS", "CUDA driver")


class RunInputs(NamedTuple):
    """The launcher's answer to a trial that asks what to do."""

    config: Config
    trials: Any  # a reference into Ray's object store
    measure: str
    source: str  # the digest that the worker's code must have
    plugins: shipping.Files
    checkpoint: bytes | None
    metric: str
    rungs: list[float]  # the percentages of its epochs at which a scheduler may stop it
    peers: str  # the runs that it is compared with there have the same
    until: int | None  # the epoch at which a part of a run ends


class CalledOffError(Exception):
    """There is no more to do for this task."""


def carry_out(given: RunInputs, place: Place, ask: Callable[..., Any]) -> None:
    """Every way in which it can end is told to the launcher."""
    try:
        with errors.notes_to(lambda text: ask("note", text)):
            metrics, files, route = _carry_out(given, ray.get(given.trials), ask)
        settings = given.config.train
        hardware = provenance.hardware(settings.device, settings.threads, route)
        hardware["ray_gpu_ids"] = ",".join(map(str, ray.get_gpu_ids()))
        ask("finish", metrics, files, {"hardware": hardware, "packages": provenance.packages()})
    except CalledOffError:
        pass
    except DivergedError as error:
        ask("end", "diverged", str(error))
    except Exception as error:
        if place.gpu and errors.is_out_of_memory(error) and "cuda" in str(error).lower():
            ask("outgrown", _reason(error))
        elif place.gpu and any(word in str(error) for word in GPU_FAULTS):
            ask("fault", place._replace(problem=_reason(error)))
            os._exit(1)  # such an error stays with its process, so Tune must start another
        else:
            ask("end", "failed", _reason(error))


def _carry_out(
    given: RunInputs, trials: Trials, ask: Callable[..., Any]
) -> tuple[dict[str, float], dict[str, bytes], str]:
    shipping.unpack(given.plugins)
    config = resolve(given.config, trials)
    if signature.source_digest(signature.source_of(config.model, given.measure)) != given.source:
        raise RunError(
            "The worker's copy of xfads or of a plug-in differs from the launcher's. Launch again."
        )
    if given.measure == "step_time":
        with routes.watching() as taken:
            return {"step_seconds": time_step(config, trials)}, {}, routes.describe(taken)

    settings, last_sent, sent = config.train, time.monotonic(), 0

    def send(state: Checkpoint) -> None:
        nonlocal last_sent, sent
        if not ask("progress", state.to_bytes(), state.curves[sent:]):
            raise CalledOffError
        last_sent, sent = time.monotonic(), len(state.curves)

    def on_epoch(state: Checkpoint) -> None:
        if state.epoch == given.until:
            ask("part", state.to_bytes(), _score(given.metric, trials, config, state))
            raise CalledOffError
        if state.epoch == settings.epochs:
            return
        before, now = (100 * epoch / settings.epochs for epoch in (state.epoch - 1, state.epoch))
        at_rung = any(before < rung <= now for rung in given.rungs)
        # Tune ends a trial inside `report`, so the checkpoint is sent before it.
        if at_rung or time.monotonic() - last_sent >= settings.checkpoint_seconds:
            send(state)
        if at_rung:
            score = _score(given.metric, trials, config, state)
            tune.report({"percent": now, "score": score, "peers": given.peers})

    resume = (
        Checkpoint.from_bytes(given.checkpoint, ".xfads/checkpoints") if given.checkpoint else None
    )
    model, state = train(trials, config, on_epoch, resume)
    send(state)
    metrics, files = finish(model, trials, state)
    metrics |= {"train_seconds": state.seconds, "best_epoch": state.best_epoch}
    return metrics, files, state.route


def _score(metric: str, trials: Trials, config: ResolvedConfig, state: Checkpoint) -> float:
    """The metric of the weights as they are now, with its sign such that higher is better."""
    with threads(config.train.threads):
        model = model_with(state.weights | state.average, trials, config)
        if metric == "valid/score":
            value = unseen(model, trials, trials.indices("valid"), config.data).score
        else:
            value = Evaluator(model, trials).scores("valid").get(metric, math.nan)
    return WORST if not math.isfinite(value) else value if higher_is_better(metric) else -value


def _reason(error: Exception) -> str:
    if isinstance(error, InputError | RunError):
        return str(error)
    text = " ".join(str(error).split())[:300]
    if errors.is_out_of_memory(error):
        return f"{OUT_OF_MEMORY} ({text})"
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__} in {frame.name}: {text}"
