import numpy as np
import pytest
import torch
from helpers import METHODS

import xfads
from sweeps.planning import footprint
from xfads.methods.resolve import resolve


@pytest.mark.parametrize("method", METHODS)
def test_the_estimate_is_near_what_a_real_step_keeps(method, monkeypatch):
    monkeypatch.setenv("XFADS_NATIVE", "0")
    for name, value in {
        "BATCH_NUMBERS": 0,
        "WEIGHT_COPIES": 0,
        "STEP_COPIES": 1,
    }.items():
        monkeypatch.setattr(footprint, name, value)
    trials = xfads.make_trials(np.random.default_rng(0).poisson(1, (30, 25, 20)))
    settings = [f"model.method={method}", "model.latents=6", "model.hidden=16"]
    config, storages = resolve(xfads.load_config(overrides=settings), trials), {}

    def note(tensor):
        storages[tensor.untyped_storage().data_ptr()] = tensor.untyped_storage()
        return tensor

    with torch.autograd.graph.saved_tensors_hooks(note, lambda tensor: tensor):
        xfads.build_model(config, 20).loss(trials.observations[:16])
    kept = sum(storage.nbytes() for storage in storages.values())
    assert 0.8 < footprint.estimated_bytes(config, trials) / kept < 2


def test_a_run_gets_the_least_share_that_holds_it():
    assert [footprint.share_for(gb * 1e9, 16e9) for gb in (1, 2, 5, 9, 40)] == [
        1 / 8,
        1 / 4,
        1 / 2,
        1,
        1,
    ]
