"""What a Ray Tune trial does on its worker."""

import time
import traceback
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import ray
from ray import tune

from sweeps import provenance, signature
from xfads.config import Config
from xfads.errors import OUT_OF_MEMORY, DivergedError, InputError, RunError, is_out_of_memory

if TYPE_CHECKING:
    from xfads.data.trials import Trials
    from xfads.training.checkpoint import Checkpoint


class Order(NamedTuple):
    """The launcher's answer to a trial that asks what to do."""

    config: Config
    trials: Any  # a reference into Ray's object store
    measure: str
    source: str
    checkpoint: bytes | None
    early_stopping: bool


class CalledOffError(Exception):
    """The launcher can record no more."""


def run_trial(parameters: dict[str, Any], mailbox: Any) -> dict[str, float]:
    """Ask for the work, do it, and send back the results. Returns what a searcher is told."""
    trial_id = tune.get_context().get_trial_id()

    def ask(kind: str, *contents: Any) -> Any:
        return ray.get(mailbox.ask.remote((kind, trial_id, *contents)))

    order = ask("claim", parameters)
    if not isinstance(order, Order):
        return order or {"skipped": 1}
    try:
        metrics, files, route = _carry_out(order, ray.get(order.trials), ask)
        settings = order.config.train
        hardware = provenance.hardware(settings.device, settings.threads, route)
        hardware["ray_gpu_ids"] = ",".join(map(str, ray.get_gpu_ids()))
        outcome = ask(
            "finish", metrics, files, {"hardware": hardware, "packages": provenance.packages()}
        )
    except CalledOffError:
        outcome = None
    except DivergedError as error:
        outcome = ask("end", "diverged", str(error))
    except Exception as error:
        outcome = ask("end", "failed", _reason(error))
    return outcome or {"skipped": 1}


def _carry_out(
    order: Order, trials: "Trials", ask: Callable[..., Any]
) -> tuple[dict[str, float], dict[str, bytes], str]:
    # torch is imported here, on the worker: the launcher never needs it.
    from xfads.benchmark.step import time_step
    from xfads.outputs import finish
    from xfads.scan import routes
    from xfads.training.checkpoint import Checkpoint
    from xfads.training.loop import train

    if signature.source_digest(order.config.model.method, order.measure) != order.source:
        raise RunError("The worker's copy of xfads differs from the launcher's. Launch again.")
    if order.measure == "step_time":
        with routes.watching() as taken:
            return {"step_seconds": time_step(order.config, trials)}, {}, routes.describe(taken)

    settings, last_sent, sent = order.config.train, time.monotonic(), 0

    def send(state: "Checkpoint") -> None:
        nonlocal last_sent, sent
        if not ask("progress", state.to_bytes(), state.curves[sent:]):
            raise CalledOffError
        last_sent, sent = time.monotonic(), len(state.curves)

    def on_epoch(state: "Checkpoint") -> None:
        if state.epoch == settings.epochs:
            return
        loss = state.curves[-1].get("valid/loss") if order.early_stopping else None
        # Tune ends a trial inside `report`, so the checkpoint is sent before it.
        if loss is not None or time.monotonic() - last_sent >= settings.checkpoint_seconds:
            send(state)
        if loss is not None:
            tune.report({"percent": 100 * state.epoch / (settings.epochs or 1), "valid_loss": loss})

    resume = (
        Checkpoint.from_bytes(order.checkpoint, ".xfads/checkpoints") if order.checkpoint else None
    )
    model, state = train(trials, order.config, on_epoch, resume)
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
