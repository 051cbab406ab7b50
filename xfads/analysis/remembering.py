"""Costly results that several analyses and panels need of the same model and trials."""

import functools
import hashlib
from typing import Any

import numpy as np
import torch

from xfads.config import flatten
from xfads.data.trials import Trials
from xfads.methods.base import Model

MOST_KEPT = 4  # pairs of a model and trials


def shared_results(model: Model, trials: Trials) -> dict[Any, Any]:
    """A place to keep them. It goes by content, so a model that has changed gets a new one."""
    content = hashlib.sha256(
        repr((trials.digest, trials.continuous, trials.bin_size, model.bin_size)).encode()
    )
    content.update(np.array(trials.condition, str).tobytes())
    for member in model.single_models():
        content.update(repr((type(member), flatten(member.config), member.drift)).encode())
        for part in (*member.state_dict().values(), *(member.tether or ()), *(member.origin or ())):
            content.update(np.asarray(part.cpu() if hasattr(part, "cpu") else part).tobytes())
    # A module of the user's own may hold more than its weights.
    return _place(content.hexdigest(), *(model.modules() if model.has_plugins else ()))


@functools.lru_cache(maxsize=MOST_KEPT)
def _place(key: str, *parts: torch.nn.Module) -> dict[Any, Any]:
    return {}
