import pytest
import torch
from helpers import small_config, train

import xfads
from xfads.training.checkpoint import Checkpoint


def test_changes_give_what_resuming_with_other_settings_gives(circling):
    saved = []
    train(circling, small_config("train.epochs=6"), lambda state: saved.append(state.to_bytes()))
    other = small_config("train.epochs=6", "train.lr=0.002", "model.mask_bins=0.5")
    _, expected = train(circling, other, resume=Checkpoint.from_bytes(saved[2], ""))
    config = small_config(
        "train.epochs=6", "train.changes='3: train.lr=0.002, model.mask_bins=0.5'"
    )
    model, state = train(circling, config)
    assert all(torch.equal(state.weights[key], value) for key, value in expected.weights.items())
    assert state.curves != Checkpoint.from_bytes(saved[-1], "").curves
    assert model.config.train.lr == config.train.lr


@pytest.mark.parametrize(
    "text", ["train.lr=1", "3: model.latents=2", "3: train.lr=1; 2: train.lr=1"]
)
def test_a_change_that_cannot_be_made_is_refused(text, circling):
    with pytest.raises(xfads.InputError, match=r"train\.changes"):
        xfads.fit(circling, small_config(f"train.changes='{text}'"))
