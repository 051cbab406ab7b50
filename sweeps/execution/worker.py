"""Training a run, or a part of one, on a worker."""

import math
import os
import statistics
import time
import traceback
from collections.abc import Callable
from typing import Any

import torch

from sweeps.execution.messages import BrokenWorkerError, CalledOffError, Pace, Place, RunInputs
from sweeps.execution.pulse import Pulse
from sweeps.planning.metrics import WORST, higher_is_better
from sweeps.store import provenance
from xfads.benchmark.step import time_step
from xfads.config import ResolvedConfig
from xfads.data.sessions import Data, each
from xfads.evaluation.scores import Evaluator, values_of
from xfads.evaluation.terms import TERMS, terms_to_bytes
from xfads.evaluation.unseen import unseen
from xfads.methods.resolve import windows
from xfads.methods.sessions import pairs
from xfads.provenance.identity import plugin_hashes
from xfads.provenance.plugin_files import plugin_files
from xfads.scan import routes
from xfads.storage.outputs import finish
from xfads.support import errors
from xfads.support.errors import OUT_OF_MEMORY, DivergedError, InputError, RunError
from xfads.support.placement import find_device, threads, working_on
from xfads.training.checkpoint import Checkpoint
from xfads.training.loop import best_model, device_for, model_with, train_epochs
from xfads.training.schedule import last_epoch

GPU_FAULTS = ("CUDA error", "CUBLAS_STATUS", "CUDNN_STATUS", "CUSOLVER_STATUS", "CUDA driver")

Outcome = tuple[dict[str, float], dict[str, bytes]]  # the metrics, and the model's files
Conclude = Callable[[RunInputs], Outcome]


def conclude(given: RunInputs) -> Outcome:
    """All that follows the last epoch, whose checkpoint is given. It needs no GPU."""
    state = Checkpoint.from_bytes(given.checkpoint or b"", "")
    model = best_model(given.trials, given.config, state)
    card, files = finish(model, given.trials, state, loss_in_blocks=True)
    facts = {
        "train_seconds": state.seconds,
        "best_epoch": state.best_epoch,
        "last_epoch": state.epoch,
        "parameters": model.parameter_count,
    }
    return values_of(card) | facts, files | {TERMS: terms_to_bytes(card)}


def carry_out(
    given: RunInputs, place: Place, ask: Callable[..., Any], conclude: Conclude = conclude
) -> None:
    """Every way in which it can end is told to the launcher."""
    with Pulse(ask).beating() as pulse:
        try:
            _carry_out(given, place, pulse, conclude)
        except CalledOffError:
            pass
        except Exception as error:
            pulse.write(traceback.format_exc())
            _tell_failure(error, place, pulse.ask)


def _tell_failure(error: Exception, place: Place, ask: Callable[..., Any]) -> None:
    if isinstance(error, DivergedError):
        ask("end", "diverged", str(error))
    elif place.gpu and errors.is_out_of_memory(error) and "cuda" in str(error).lower():
        ask("outgrown", _reason(error))
    elif place.gpu and any(word in str(error) for word in GPU_FAULTS):
        ask("fault", place._replace(problem=_reason(error)))
        raise BrokenWorkerError from error
    else:
        ask("end", "failed", _reason(error))


def _carry_out(given: RunInputs, place: Place, pulse: Pulse, conclude: Conclude) -> None:
    def note(text: str) -> None:
        pulse.write(f"note: {text}\n")
        pulse.ask("note", text)

    config = given.config
    # A GPU that was reserved is used, since the runs that share it also share its start.
    is_set = place.gpu or given.measure != "fit"
    with errors.notes_to(note):
        device = find_device(config.train.device) if is_set else device_for(given.trials, config)
        metrics, files, route = _train(given, device, pulse, conclude)
    hardware = provenance.hardware(device, config.train.threads, route)
    hardware |= {"ray_gpu_ids": place.gpu_ids, "worker": str(os.getpid())}
    pulse.ask("finish", metrics, files, {"hardware": hardware, "packages": provenance.packages()})


def _train(
    given: RunInputs, device: torch.device, pulse: Pulse, conclude: Conclude
) -> tuple[dict[str, float], dict[str, bytes], str]:
    trials, config, ask = given.trials, given.config, pulse.ask
    if plugin_hashes(plugin_files(config)) != given.hashes:
        raise RunError("The worker's copy of a plug-in differs from the launcher's. Launch again.")
    if given.measure == "step_time":
        with routes.watching() as taken:
            seconds = time_step(config, each(trials)[0], device)
        return {"step_seconds": seconds}, {}, routes.describe(taken)

    settings, last_sent, sent = config.train, time.monotonic(), 0

    def send(state: Checkpoint) -> None:
        nonlocal last_sent, sent
        if not ask("progress", state.to_bytes(), state.curves[sent:]):
            raise CalledOffError
        last_sent, sent = time.monotonic(), len(state.curves)

    def end_part(state: Checkpoint) -> None:
        ask("part", state.to_bytes(), _score(given.metric, trials, config, state, device))
        raise CalledOffError

    def on_epoch(state: Checkpoint) -> None:
        left = last_epoch(settings, state) - state.epoch
        pulse.pace = Pace(state.epoch, state.seconds, left * state.seconds / state.epoch)
        if state.epoch == given.until:
            end_part(state)
        if not left:
            return
        before, now = (100 * epoch / settings.epochs for epoch in (state.epoch - 1, state.epoch))
        at_rung = any(before < rung <= now for rung in given.rungs)
        if (
            at_rung
            or pulse.called_off
            or time.monotonic() - last_sent >= settings.checkpoint_seconds
        ):
            send(state)
        if at_rung and not ask("rung", now, _score(given.metric, trials, config, state, device)):
            raise CalledOffError

    try:
        resume = Checkpoint.from_bytes(given.checkpoint, "") if given.checkpoint else None
    except InputError:
        errors.note("A checkpoint was damaged, so its run starts again from the beginning.")
        resume = None
    if resume is None and given.start:
        resume = Checkpoint.from_bytes(given.start, "")
    with working_on(device):
        state = train_epochs(trials, config, on_epoch, resume, device)
        if given.until is not None:  # it stopped improving before the round's end
            end_part(state)
        send(state)
        trained, route = given._replace(checkpoint=state.to_bytes()), state.route
        del state  # whose tensors are on the GPU, which the next run may now have
    return *conclude(trained), route


def _score(
    metric: str, trials: Data, config: ResolvedConfig, state: Checkpoint, device: torch.device
) -> float:
    """The metric of the weights as they are now, with its sign such that higher is better."""
    with threads(config.train.threads):
        model = model_with(state.weights | state.average, trials, config, device)
        values = [
            unseen(member, one, rows, windows(member.config.data, one)).score
            if metric == "valid/score"
            else values_of(Evaluator(member, one).scores("valid")).get(metric, math.nan)
            for member, one in pairs(model, trials)
            if len(rows := one.indices("valid"))
        ]
    value = statistics.fmean(values or [math.nan])
    return WORST if not math.isfinite(value) else value if higher_is_better(metric) else -value


def _reason(error: Exception) -> str:
    if isinstance(error, InputError | RunError):
        return str(error)
    text = " ".join(str(error).split())[:300]
    if errors.is_out_of_memory(error):
        return f"{OUT_OF_MEMORY} ({text})"
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__} in {frame.name}: {text}"
