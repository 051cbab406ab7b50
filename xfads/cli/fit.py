"""`xfads fit`."""

import argparse
import os
import time
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from xfads.cli.cores import free_cores, share_cores
from xfads.cli.summary import artefacts, summary
from xfads.config import ResolvedConfig
from xfads.config.load import read_config
from xfads.data.sessions import Data, are_named, each, slug
from xfads.data.trials import Trials
from xfads.io.load import READERS
from xfads.io.sessions import load_data
from xfads.storage.folder import check_free, write_folder
from xfads.support.errors import DivergedError
from xfads.support.files import fitted_name, write_file
from xfads.support.importing import quick_imports

if TYPE_CHECKING:
    from xfads.methods.base import Model


def run(args: argparse.Namespace) -> None:
    share_cores()
    defaults = {"train.threads": free_cores()}
    # Unlike Path's, this test takes a word that is too long for a file's name.
    paths = [word for word in args.overrides if os.path.exists(word) or _is_file_name(word)]  # noqa: PTH110
    overrides = [word for word in args.overrides if word not in paths]
    written = read_config(defaults, args.config, overrides, args.trust_code)
    check_free(args.out, args.overwrite)
    trials = load_data([args.data, *map(Path, paths)], **args.reading)

    # Most bad input has been refused by now, without the wait for torch.
    with quick_imports():
        from xfads.cli.progress import training_progress
        from xfads.cli.size import check_model_fits
        from xfads.evaluation.scores import values_of
        from xfads.fitting import unaligned
        from xfads.methods.recipes import choose
        from xfads.methods.resolve import resolve
        from xfads.storage.outputs import finish
        from xfads.storage.warm_start import first_checkpoint
        from xfads.support.placement import threads
        from xfads.training.checkpoint import Checkpoint
        from xfads.training.loop import train
        from xfads.training.schedule import last_epoch

    config = resolve(written, trials)
    check_model_fits(config, max(each(trials), key=lambda one: one.shape[2]))
    choice = choose(written.model)
    for line in (*choice.notes, *unaligned(config, trials)):
        print(line, flush=True)
    saved = checkpoint_path(args.out, config, trials)
    if saved.exists():
        resume = Checkpoint.from_bytes(saved.read_bytes(), str(saved))
        print(f"Resuming after epoch {resume.epoch}, from {saved}", flush=True)
    else:
        resume = first_checkpoint(config, trials)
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
        card, files = finish(model, trials, state)
    except DivergedError:
        saved.unlink(missing_ok=True)
        raise
    write_folder(args.out, files, args.overwrite)
    saved.unlink(missing_ok=True)
    metrics = values_of(card)
    with threads(config.train.threads):
        if are_named(trials):
            _print_sessions(model, trials, metrics)
        else:
            _print_scores(model, each(trials)[0], metrics)
    print(f"{model.label}, with model.recipe={choice.recipe}")
    print(f"Trained with train.threads={config.train.threads}, by the route: {state.route}")
    print(f"Kept epoch {state.best_epoch} of {state.epoch}. The model is in {args.out}")


def _is_file_name(word: str) -> bool:
    return "=" not in word and word.lower().endswith(tuple(READERS))


def _print_scores(model: "Model", trials: Trials, metrics: dict[str, float]) -> None:
    from xfads.cli.comparison import comparison
    from xfads.evaluation.estimates import rejections
    from xfads.methods.resolve import windows

    data = windows(model.config.data, trials)
    print(*summary(trials, check_counts=False), sep="\n")
    for key, value in metrics.items():
        print(f"{key:26}{value:12.4f}")
    print(*comparison(model, trials, data, metrics), sep="\n")
    print(artefacts(rejections(model, trials, np.arange(len(trials)), data.context), trials))


def _print_sessions(model: "Model", sessions: Data, metrics: dict[str, float]) -> None:
    from xfads.evaluation.transfer import transfer

    for name, trials in sessions.sessions.items():
        mark = f"/sessions/{slug(name)}/"
        print(f"\n{trials.name}")
        own = {key.replace(mark, "/"): value for key, value in metrics.items() if mark in key}
        _print_scores(model.session(name), trials, own)
    split = "test" if "test/score" in metrics else "valid"
    print(f"\nThe sessions are aligned by: {model.config.data.align}.")
    print(*transfer(model, sessions, split).sentences(), sep="\n")


def checkpoint_path(out: Path, config: ResolvedConfig, trials: Data) -> Path:
    """Beside the folder, and named for the settings, data and code that alone may resume it."""
    from xfads.provenance.identity import Identity

    ending = f".{Identity.of(config, trials).signature[:12]}.checkpoint"
    folder = out.resolve()
    # What is beside a container's volume may be read-only, and does not outlive the container.
    is_alone = folder.is_dir() and (folder.is_mount() or not os.access(folder.parent, os.W_OK))
    return (folder if is_alone else folder.parent) / fitted_name(folder.name, ending)
