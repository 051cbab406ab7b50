"""The whole state of a training run between two epochs, as safetensors bytes."""

import json
from dataclasses import dataclass, field

import safetensors.torch
import torch
from safetensors import SafetensorError
from torch import Tensor

from xfads.support.errors import InputError

Curves = list[dict[str, float]]  # a row an epoch


@dataclass
class Checkpoint:
    """The schedule and the random state are functions of the seed and `epoch`, so they are here."""

    epoch: int = 0  # epochs done
    steps: int = 0  # the optimiser's, in those
    weights: dict[str, Tensor] = field(default_factory=dict)
    optimiser: dict[int, dict[str, Tensor]] = field(default_factory=dict)
    average: dict[str, Tensor] = field(default_factory=dict)  # of the recent weights
    best_weights: dict[str, Tensor] = field(default_factory=dict)
    earlier_trials: dict[str, Tensor] = field(default_factory=dict)  # that a warm start had
    best_score: float = float("inf")  # the lowest loss so far, or the highest score negated
    best_by_trial: list[float] = field(default_factory=list)  # the terms of that score
    best_loss: float = float("inf")  # on `valid`, of those weights
    best_epoch: int = 0
    stalled_at: int = 0  # the epoch from which training is being brought to an end, if any
    failed_steps: int = 0  # in a row
    seconds: float = 0.0
    route: str = ""  # how the steps were computed, which decides the last bits of the weights
    curves: Curves = field(default_factory=list)

    def to_bytes(self) -> bytes:
        record = dict(vars(self))
        tensors = {
            f"{group}/{name}": tensor
            for group in ("weights", "average", "best_weights", "earlier_trials")
            for name, tensor in record.pop(group).items()
        }
        for index, state in record.pop("optimiser").items():
            tensors |= {f"optimiser/{index}/{name}": tensor for name, tensor in state.items()}
        tensors["record"] = torch.frombuffer(
            bytearray(json.dumps(record).encode()), dtype=torch.uint8
        )
        return safetensors.torch.save({k: v.cpu().clone().contiguous() for k, v in tensors.items()})

    @classmethod
    def from_bytes(cls, content: bytes, source: str) -> "Checkpoint":
        try:
            tensors = safetensors.torch.load(content)
            checkpoint = cls(**json.loads(tensors.pop("record").numpy().tobytes()))
        except (SafetensorError, KeyError, TypeError, ValueError) as error:
            raise InputError(f"{source}: the checkpoint is damaged ({error}). Delete it.") from None
        for key, tensor in tensors.items():
            group, _, name = key.partition("/")
            if group == "optimiser":
                index, _, name = name.partition("/")
                checkpoint.optimiser.setdefault(int(index), {})[name] = tensor.clone()
            else:
                getattr(checkpoint, group)[name] = tensor
        return checkpoint
