"""`xfads fit`."""

import argparse
import time
from pathlib import Path

import numpy as np

from xfads.cli.cores import free_cores, share_cores
from xfads.cli.summary import artefacts, summary
from xfads.config import ResolvedConfig
from xfads.config.load import read_config
from xfads.data.load import load_trials
from xfads.data.trials import Trials
from xfads.storage.folder import check_free, write_folder
from xfads.support.errors import DivergedError
from xfads.support.files import fitted_name, write_file


def run(args: argparse.Namespace) -> None:
    share_cores()
    defaults = {"train.threads": free_cores()}
    written = read_config(defaults, args.config, args.overrides, args.trust_code)
    check_free(args.out, args.overwrite)
    trials = load_trials(args.data, **args.reading)

    # Most bad input has been refused by now, without the wait for torch.
    from xfads.cli.comparison import comparison
    from xfads.cli.progress import training_progress
    from xfads.cli.size import check_model_fits
    from xfads.evaluation.estimates import rejections
    from xfads.methods.recipes import choose
    from xfads.methods.resolve import resolve
    from xfads.storage.outputs import finish
    from xfads.support.placement import threads
    from xfads.training.checkpoint import Checkpoint
    from xfads.training.loop import train
    from xfads.training.schedule import last_epoch

    config = resolve(written, trials)
    check_model_fits(config, trials)
    choice = choose(written.model)
    print(choice.summary, *choice.notes, sep="\n", flush=True)
    saved = checkpoint_path(args.out, config, trials)
    resume = Checkpoint.from_bytes(saved.read_bytes(), str(saved)) if saved.exists() else None
    if resume:
        print(f"Resuming after epoch {resume.epoch}, from {saved}", flush=True)
    last_saved = time.monotonic()
    try:
        with training_progress(config) as show:

            def on_epoch(state: Checkpoint) -> None:
                nonlocal last_saved
                due = time.monotonic() - last_saved >= config.train.checkpoint_seconds
                if due or state.epoch == last_epoch(config.train, state):
                    write_file(saved, state.to_bytes())
                    last_saved = time.monotonic()
                show(state)

            model, state = train(trials, config, on_epoch, resume)
        metrics, files = finish(model, trials, state)
    except DivergedError:
        saved.unlink(missing_ok=True)
        raise
    write_folder(args.out, files, args.overwrite)
    saved.unlink(missing_ok=True)
    print(*summary(trials, check_counts=False), sep="\n")
    for key, value in metrics.items():
        print(f"{key:26}{value:12.4f}")
    with threads(config.train.threads):
        print(*comparison(model, trials, config, metrics), sep="\n")
        rejected = rejections(model, trials, np.arange(len(trials)), config.data.context)
    print(artefacts(rejected, trials))
    print(f"{model.label}, with model.recipe={choice.recipe}")
    print(f"Trained with train.threads={config.train.threads}, by the route: {state.route}")
    print(f"Kept epoch {state.best_epoch} of {state.epoch}. The model is in {args.out}")


def checkpoint_path(out: Path, config: ResolvedConfig, trials: Trials) -> Path:
    """Beside the folder, and named for the settings, data and code that alone may resume it."""
    from xfads.provenance.identity import Identity

    ending = f".{Identity.of(config, trials).signature[:12]}.checkpoint"
    return out.resolve().with_name(fitted_name(out.resolve().name, ending))
