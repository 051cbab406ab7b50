"""Any `torch.optim.Optimizer`, with the loop's schedule, weight decay and checkpoints."""

import json
from collections.abc import Callable, Mapping
from typing import Any

import torch
from torch import Tensor

from xfads.methods.base import Model
from xfads.methods.optimiser_choice import build_torch_optimiser, takes_only_matrices
from xfads.training.optimisers.adam import Adam
from xfads.training.optimisers.base import Group, State

OWN = -1  # the place, in a saved state, of all that the wrapped optimiser keeps


class WrappedOptimiser(Adam):
    """Its code may read values on the host, so `step` only keeps the gradients for `finish_step`.

    Weight decay is taken apart from the gradient, as in AdamW, so that `train.weight_decay` means
    the same for every optimiser. Vectors get Adam if the class takes only matrices, as Muon does.
    """

    def __init__(
        self, model: Model, weight_decay: float, chosen: type, options: Mapping[str, Any]
    ) -> None:
        super().__init__(model, weight_decay)
        self.constrain = model.constrain
        given = self.groups[:1] if takes_only_matrices(chosen) else self.groups
        self.given = [group for group in given if group.weights]
        weights = [list(group.weights.values()) for group in self.given]
        self.wrapped = build_torch_optimiser(chosen, weights, model.config.train.lr, options)
        self.places = [place for group in self.given for place in group.weights]
        for place in self.places:
            weight = self.weights[place]
            self.state[place] = {"gradient": torch.zeros_like(weight), "used": weight.new_zeros(())}

    @torch.no_grad()
    def step(self, skip: Tensor) -> None:
        for place in self.places:
            state, gradient = self.state[place], self.weights[place].grad
            if gradient is None:
                state["used"].zero_()
            else:
                state["used"].copy_(~skip)
                state["gradient"].copy_(gradient)
        super().step(skip)

    def update(self, group: Group, gradients: Mapping[int, Tensor], skip: Tensor) -> None:
        if not any(group is given for given in self.given):
            super().update(group, gradients, skip)

    def finish_step(self, repeat: Callable[[], Tensor], loss: Tensor) -> None:
        super().finish_step(repeat, loss)
        if not self._restore_gradients():
            return
        known = [loss]

        def closure() -> Any:
            """Most optimisers ask for the loss once. L-BFGS asks again after each move."""
            if known:
                return known.pop()
            with torch.enable_grad():
                again = repeat()
            self._restore_gradients()
            return again

        for settings, group in zip(self.wrapped.param_groups, self.given, strict=False):
            settings["lr"] = float(group.rate)
        with torch.no_grad():
            for group in self.given:
                for weight in group.weights.values():
                    if group.decay and weight.grad is not None:
                        weight.mul_(1 - group.rate * group.decay)
        self.wrapped.step(closure)
        if isinstance(self.wrapped, torch.optim.LBFGS):
            # It would take the next batch's other gradient for curvature, and stop moving.
            self.wrapped.state.clear()
        self.constrain()

    def _restore_gradients(self) -> bool:
        """Give the weights those of the last step, and say whether it left any."""
        used = torch.stack([self.state[place]["used"] for place in self.places]).tolist()
        for place, is_used in zip(self.places, used, strict=True):
            self.weights[place].grad = self.state[place]["gradient"] if is_used else None
        return any(used)

    def saved(self) -> State:
        """Its `state_dict` as JSON, with the tensors beside it: nothing is pickled."""
        tensors: dict[str, Tensor] = {}

        def reference(value: Any) -> dict[str, str]:
            tensors[name := str(len(tensors))] = torch.as_tensor(value)
            return {"tensor": name}

        text = json.dumps(self.wrapped.state_dict(), default=reference)
        tensors["json"] = torch.frombuffer(bytearray(text.encode()), dtype=torch.uint8)
        adams = {place: state for place, state in self.state.items() if place not in self.places}
        return adams | {OWN: tensors}

    def load(self, saved: State, steps: int) -> None:
        super().load({place: state for place, state in saved.items() if place != OWN}, steps)
        tensors = saved[OWN]

        def restored(entries: dict[str, Any]) -> Any:
            return tensors[entries["tensor"]].clone() if entries.keys() == {"tensor"} else entries

        found = json.loads(tensors["json"].numpy().tobytes(), object_hook=restored)
        found["state"] = {
            int(key) if key.isdecimal() else key: value for key, value in found["state"].items()
        }
        self.wrapped.load_state_dict(found)
