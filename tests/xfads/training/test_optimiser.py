import copy

import torch
from helpers import small_config

import xfads
from xfads.methods.resolve import resolve
from xfads.training.optimiser import Optimiser


def test_it_takes_the_steps_of_torchs_adamw_and_keeps_the_same_state(circling):
    model = xfads.build_model(resolve(small_config(), circling), 12)
    ours = Optimiser(model, 0.1)
    twin = copy.deepcopy(ours)
    groups = [
        {"params": [*group.weights.values()], "weight_decay": group.decay, "lr": 0.01 * group.gain}
        for group in twin.groups
    ]
    theirs = torch.optim.AdamW(groups)
    pairs = [
        (weight, other.weights[place])
        for group, other in zip(ours.groups, twin.groups, strict=True)
        for place, weight in group.weights.items()
    ]
    ours.set_rate(0.01)
    for _ in range(3):
        for weight, other in pairs[1:]:
            weight.grad = other.grad = torch.randn_like(weight)
        ours.step(skip=torch.tensor(False))
        theirs.step()
    assert len(pairs) == len([*model.parameters()])
    torch.testing.assert_close(*zip(*pairs, strict=True))
    torch.testing.assert_close(ours.state, theirs.state_dict()["state"])
