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
    """Fit a state-space model to trials or to a recording.

    It trains on the `train` trials, and keeps the weights that did best on the `valid` ones. The
    defaults follow the amount of data, and training stops by itself.

    Parameters
    ----------
    trials : Trials, array or dict
        `Trials`, or anything that `make_trials` takes: an array of (trials, time, channels), a
        list of unequal trials, or one recording of (time, channels). A dict of such holds several
        sessions by name, which then share their dynamics.
    config : Config, optional
        Settings from `load_config`. Without it, all have their defaults.
    **settings
        Any setting by its last name, such as `latents=8` or `epochs=50`. These override `config`.

    Returns
    -------
    Model
        The fitted model, on the CPU.

    Examples
    --------
    >>> import numpy as np, xfads
    >>> spikes = np.random.default_rng(0).poisson(1.0, (30, 20, 12))
    >>> model = xfads.fit(spikes, latents=3, epochs=2)
    >>> model.smooth(spikes).latents.shape
    torch.Size([30, 20, 3])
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
