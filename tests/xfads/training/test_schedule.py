import numpy as np
import pytest
import torch
from helpers import small_config, train

import xfads
from xfads.methods.resolve import resolve
from xfads.training.checkpoint import Checkpoint
from xfads.training.schedule import last_epoch, learning_rate, watch


def ended(curve, circling, *settings):
    """The last epoch, where each has one step and a validation."""
    usual = "train.epochs=1000", "train.patience=20", "train.optimizer=adam"
    config = resolve(small_config(*usual, *settings), circling)
    state = Checkpoint()
    while state.epoch < last_epoch(config.train, state):
        state.epoch += 1
        state.curves.append({"epoch": state.epoch} | curve(state.epoch))
        watch(config, 10, 1, state)
    return state.epoch


@pytest.mark.parametrize(
    ("curve", "settings", "end"),
    [
        (lambda epoch: {"valid/score": min(epoch, 10) / 100}, [], 38),
        (lambda epoch: {"valid/score": min(epoch, 10) / 100}, ["train.patience=0"], 1000),
        (lambda epoch: {"valid/score": 0.1}, ["model.kl_ramp=0.2"], 252),
        (lambda epoch: {"valid/score": 1 - 1 / epoch}, [], 1000),
        (lambda epoch: {"valid/score": 0.1, "valid/loss": -epoch / 100}, [], 1000),
        (lambda epoch: {}, [], 1000),
        (lambda epoch: {"valid/score": min(epoch, 10) / 100}, ["train.optimizer=soap"], 35),
    ],
    ids=[
        "flat",
        "off",
        "in the ramp",
        "near its ceiling",
        "only the loss gains",
        "no valid",
        "soap",
    ],
)
def test_training_goes_on_for_as_long_as_valid_improves(curve, settings, end, circling):
    assert ended(curve, circling, *settings) == end


def test_after_a_stall_the_rate_falls_from_where_it_was_to_zero(circling):
    settings = resolve(small_config("train.epochs=100", "train.optimizer=adam"), circling).train
    rates = [learning_rate(settings, p, Checkpoint(stalled_at=20)) for p in (0.2, 0.225, 0.25)]
    start = learning_rate(settings, 0.2, Checkpoint())
    assert rates == pytest.approx([start, start / 2, 0])


def test_a_fit_of_noise_ends_early_and_resumes_to_the_same_weights():
    trials = xfads.make_trials(np.random.default_rng(0).poisson(1, (20, 6, 5)))
    config, saved = (
        small_config("train.epochs=400", "train.patience=8", "train.validate_every=2"),
        [],
    )
    model, state = train(trials, config, lambda state: saved.append(state.to_bytes()))
    assert state.stalled_at < state.epoch < 200 and "valid/score" in state.curves[-1]
    for epoch in (state.stalled_at - 3, state.stalled_at + 1, state.epoch):
        again, _ = train(trials, config, resume=Checkpoint.from_bytes(saved[epoch - 1], ""))
        torch.testing.assert_close(again.state_dict(), model.state_dict(), rtol=0, atol=0)


def test_the_decay_falls_with_the_data_and_a_bin_that_trials_share_counts_once():
    series = np.random.default_rng(0).normal(size=(30_000, 2))

    def decay(hop):
        y = series[np.arange(0, 200 * hop, hop)[:, None] + np.arange(100)]
        trials = xfads.make_trials(y, split=["train"] * 200)
        return resolve(small_config(), trials).train.weight_decay

    assert decay(5) > 5 * decay(100) > 0
