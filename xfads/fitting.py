"""`xfads.fit`: training from Python."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from xfads.config import Config, ResolvedConfig
from xfads.config.load import with_keywords
from xfads.data.alignment import UNALIGNED
from xfads.data.sessions import Data, each
from xfads.io.sessions import as_data
from xfads.methods.base import Model
from xfads.methods.recipes import choose
from xfads.methods.resolve import resolve
from xfads.support.errors import note
from xfads.training.checkpoint import Checkpoint
from xfads.training.loop import train
from xfads.training.schedule import last_epoch

QUIET_SECONDS = 1.0  # before progress is first shown, and between its updates


def fit(trials: Any, config: Config | None = None, **settings: Any) -> Model:
    """Train on the `train` trials, and return the model as it was when it did best on `valid`.

    `trials` may be anything that `make_trials` takes, or a (time, channels) recording. A dict
    of such holds sessions by name. Any setting can be given by its last name, as in `latents=8`.
    """
    config, data = with_keywords(config, settings), as_data(trials)
    resolved = resolve(config, data)
    for text in (*choose(config.model).notes, *unaligned(resolved, data)):
        note(text)
    with _progress(resolved) as show:
        return train(data, resolved, show)[0]


def unaligned(config: Config, data: Data) -> list[str]:
    return [UNALIGNED] * (config.data.align == "none" and len(each(data)) > 1)


@contextmanager
def _progress(config: ResolvedConfig) -> Iterator[Callable[[Checkpoint], None]]:
    """One line that is rewritten, where somebody is watching: in a notebook or a terminal."""
    in_notebook = "ipykernel" in sys.modules
    stream = sys.stdout if in_notebook else sys.stderr
    shown, last = False, time.monotonic()

    def show(state: Checkpoint) -> None:
        nonlocal shown, last
        epochs = last_epoch(config.train, state)
        due = time.monotonic() - last >= QUIET_SECONDS or (shown and state.epoch == epochs)
        if due and (in_notebook or (stream and stream.isatty())):
            scores = [row["valid/score"] for row in state.curves if "valid/score" in row]
            score = f", valid/score {scores[-1]:.4f}" if scores else ""
            line = f"epoch {state.epoch} of at most {epochs}, {state.seconds:.0f} s{score}"
            print(f"\r{line:64}", end="", file=stream, flush=True)
            shown, last = True, time.monotonic()

    try:
        yield show
    finally:
        if shown:
            print(file=stream)
