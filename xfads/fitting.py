"""`xfads.fit`: training from Python."""

from typing import Any

from xfads.config import Config, ResolvedConfig
from xfads.config.load import with_keywords
from xfads.data.alignment import UNALIGNED
from xfads.data.sessions import Data, each
from xfads.io.sessions import as_data
from xfads.methods.base import Model
from xfads.methods.recipes import choose
from xfads.methods.resolve import resolve
from xfads.storage.warm_start import first_checkpoint
from xfads.support.errors import note
from xfads.support.progress import live_line
from xfads.training.checkpoint import Checkpoint
from xfads.training.loop import train
from xfads.training.schedule import last_epoch


def fit(trials: Any, config: Config | None = None, **settings: Any) -> Model:
    """Train on the `train` trials, and return the model as it was when it did best on `valid`.

    `trials` may be anything that `make_trials` takes, or a (time, channels) recording. A dict
    of such holds sessions by name. Any setting can be given by its last name, as in `latents=8`.
    """
    config, data = with_keywords(config, settings), as_data(trials)
    resolved = resolve(config, data)
    for text in (*choose(config.model).notes, *unaligned(resolved, data)):
        note(text)
    with live_line() as show:
        start = first_checkpoint(resolved, data)
        return train(data, resolved, lambda state: show(_progress(resolved, state)), start)[0]


def unaligned(config: Config, data: Data) -> list[str]:
    return [UNALIGNED] * (config.data.align == "none" and len(each(data)) > 1)


def _progress(config: ResolvedConfig, state: Checkpoint) -> str:
    scores = [row["valid/score"] for row in state.curves if "valid/score" in row]
    score = f", valid/score {scores[-1]:.4f}" if scores else ""
    epochs = last_epoch(config.train, state)
    return f"epoch {state.epoch} of at most {epochs}, {state.seconds:.0f} s{score}"
