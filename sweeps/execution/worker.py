"""What a Ray Tune trial does on its worker."""

import time
import traceback
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import ray
from ray import tune

from sweeps.execution import shipping
from sweeps.planning import signature
from sweeps.store import provenance
from xfads.config import Config
from xfads.support.errors import (
    OUT_OF_MEMORY,
    DivergedError,
    InputError,
    RunError,
    is_out_of_memory,
    notes_to,
)

if TYPE_CHECKING:
    from xfads.data.trials import Trials
    from xfads.training.checkpoint import Checkpoint


class RunInputs(NamedTuple):
    """The launcher's answer to a trial that asks what to do."""

    config: Config
    trials: Any  # a reference into Ray's object store
    measure: str
    source: str  # the digest that the worker's code must have
    plugins: shipping.Files
    checkpoint: bytes | None
    early_stopping: bool


class CalledOffError(Exception):
    """The launcher can record no more."""


def run_trial(parameters: dict[str, Any], mailbox: Any) -> dict[str, float]:
    """Ask for the work, do it, and send back the results. Returns what a searcher is told."""
    trial_id = tune.get_context().get_trial_id()

    def ask(kind: str, *contents: Any) -> Any:
        return ray.get(mailbox.ask.remote((kind, trial_id, *contents)))

    given = ask("claim", parameters)
    if not isinstance(given, RunInputs):
        return given or {"skipped": 1}
    try:
        with notes_to(lambda text: ask("note", text)):
            metrics, files, route = _carry_out(given, ray.get(given.trials), ask)
        settings = given.config.train
        hardware = provenance.hardware(settings.device, settings.threads, route)
        hardware["ray_gpu_ids"] = ",".join(map(str, ray.get_gpu_ids()))
        answer = ask(
            "finish", metrics, files, {"hardware": hardware, "packages": provenance.packages()}
        )
    except CalledOffError:
        answer = None
    except DivergedError as error:
        answer = ask("end", "diverged", str(error))
    except Exception as error:
        answer = ask("end", "failed", _reason(error))
    return answer or {"skipped": 1}


def _carry_out(
    given: RunInputs, trials: "Trials", ask: Callable[..., Any]
) -> tuple[dict[str, float], dict[str, bytes], str]:
    # These are slow to import, and only a worker needs them.
    from xfads.benchmark.step import time_step
    from xfads.methods.resolve import resolve
    from xfads.scan import routes
    from xfads.training.checkpoint import Checkpoint
    from xfads.training.loop import train
    from xfads.training.outputs import finish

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

    def send(state: "Checkpoint") -> None:
        nonlocal last_sent, sent
        if not ask("progress", state.to_bytes(), state.curves[sent:]):
            raise CalledOffError
        last_sent, sent = time.monotonic(), len(state.curves)

    def on_epoch(state: "Checkpoint") -> None:
        if state.epoch == settings.epochs:
            return
        loss = state.curves[-1].get("valid/loss") if given.early_stopping else None
        # Tune ends a trial inside `report`, so the checkpoint is sent before it.
        if loss is not None or time.monotonic() - last_sent >= settings.checkpoint_seconds:
            send(state)
        if loss is not None:
            tune.report({"percent": 100 * state.epoch / settings.epochs, "valid_loss": loss})

    resume = (
        Checkpoint.from_bytes(given.checkpoint, ".xfads/checkpoints") if given.checkpoint else None
    )
    model, state = train(trials, config, on_epoch, resume)
    send(state)
    metrics, files = finish(model, trials, state)
    metrics |= {"train_seconds": state.seconds, "best_epoch": state.best_epoch}
    return metrics, files, state.route


def _reason(error: Exception) -> str:
    if isinstance(error, InputError | RunError):
        return str(error)
    text = " ".join(str(error).split())[:300]
    if is_out_of_memory(error):
        return f"{OUT_OF_MEMORY} ({text})"
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__} in {frame.name}: {text}"
