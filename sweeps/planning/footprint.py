"""How much of a GPU's memory a run will take, found without a GPU."""

import functools
import json
from pathlib import Path

import torch

from xfads.config import Config, flatten, make_config
from xfads.data.trials import Trials
from xfads.methods.batching import BATCH_NUMBERS
from xfads.methods.build import build_model
from xfads.support.randomness import CPU, START, seeded

# A default batch keeps 16 multiprocessors busy, and an H100 has 132.
SHARES = (0.125, 0.25, 0.5, 1.0)
CONTEXT = 2**29  # bytes of a GPU that CUDA keeps for each process
# A step's tensors are held for its graph and for the eager step beside it, with their gradients.
STEP_COPIES, WEIGHT_COPIES = 3, 8


def share_for(needed: int, capacity: int) -> float:
    return next((share for share in SHARES if needed <= share * (capacity - CONTEXT)), 1.0)


def estimated_bytes(config: Config, trials: Trials) -> int:
    """What a step keeps for its backward pass, or else what a batch of inference holds."""
    count, bins, channels = trials.observations.shape
    bins = min(bins, config.data.context or bins, config.model.window or bins)
    inputs = 0 if trials.inputs is None else trials.inputs.shape[-1]
    settings = json.dumps({k: v for k, v in flatten(config).items() if k.startswith("model.")})
    weights, fixed, each = _measured(settings, config.model.folder, channels, inputs)
    step = fixed + each * bins * min(config.train.batch_size, count)
    return WEIGHT_COPIES * weights + max(STEP_COPIES * step, 8 * BATCH_NUMBERS)


@functools.lru_cache(maxsize=256)
def _measured(
    settings: str, folder: Path | None, channels: int, inputs: int
) -> tuple[int, int, int]:
    """Bytes of the weights, of a step whatever its size, and of each bin of each trial in it."""
    config = make_config(json.loads(settings), folder=folder)
    with seeded(CPU, START):
        model = build_model(config, channels, inputs).to("meta")

    def kept(bins: int) -> int:
        storages = {}

        def note(tensor: torch.Tensor) -> torch.Tensor:
            storage = tensor.untyped_storage()
            storages[id(storage)] = storage
            return tensor

        y, known = (torch.empty(2, bins, width, device="meta") for width in (channels, inputs))
        with torch.autograd.graph.saved_tensors_hooks(note, lambda tensor: tensor):
            model.loss(y, known if inputs else None)
        return sum(storage.nbytes() for storage in storages.values())

    weights = sum(parameter.nbytes for parameter in model.parameters())
    try:
        short, long = kept(2), kept(4)
    except RuntimeError:  # a plug-in that reads values: running out of memory will tell
        return weights, 0, 0
    return weights, max(0, 2 * short - long), (long - short) // 4
