import numpy as np
import pytest
import torch
from helpers import METHODS, PAPER, small_config, train

import xfads
from xfads.evaluation.loss import mean_loss
from xfads.evaluation.terms import Terms
from xfads.evaluation.unseen import Unseen
from xfads.support.errors import DivergedError
from xfads.training.checkpoint import Checkpoint


def same_weights(first, second):
    return all(map(torch.equal, first.state_dict().values(), second.state_dict().values()))


@pytest.mark.parametrize("setting", [*(f"method={name}" for name in METHODS), "recipe=paper"])
def test_a_resumed_run_ends_with_exactly_the_same_weights(setting, circling):
    config, saved = small_config(f"model.{setting}", "train.epochs=6"), []
    whole, state = train(circling, config, lambda state: saved.append(state.to_bytes()))
    torch.manual_seed(99)
    resumed, again = train(circling, config, resume=Checkpoint.from_bytes(saved[2], "test"))
    assert same_weights(whole, resumed) and state.curves == again.curves


def test_the_seed_alone_decides_and_the_callers_random_state_is_left_as_it_was(circling):
    before = torch.get_rng_state()
    first, second, other = (
        xfads.fit(circling, small_config("train.epochs=2", f"train.seed={s}")) for s in (1, 1, 2)
    )
    assert same_weights(first, second) and not same_weights(first, other)
    assert torch.equal(before, torch.get_rng_state())


def test_the_best_epoch_is_kept_and_not_the_last(circling):
    config = small_config(
        "train.epochs=12",
        "train.lr=0.2",
        "train.schedule=exponential",
        "train.select=loss",
        *PAPER,
        "train.batch_size=32",
    )
    model, state = train(circling, config)
    losses = [row["valid/gap_loss"] for row in state.curves]
    assert state.best_epoch == np.nanargmin(losses) + 1 < 12
    assert mean_loss(model, circling, circling.indices("valid"), gaps=True) == np.nanmin(losses)


@pytest.mark.parametrize(
    ("last", "kept"),
    [([1.1, 1.1, 1.1], 2), ([0.96, 0.96, 0.96], 1), ([1.02, 1.02, 0.8], 2), ([1.1, 1.1, -9], 1)],
)
def test_the_score_keeps_a_later_model_unless_it_is_clearly_behind(
    last, kept, circling, monkeypatch
):
    scores = (Unseen(Terms.of_values(terms).times(3), None) for terms in ([1, 1, 1], last))
    monkeypatch.setattr("xfads.training.selection.unseen", lambda *_: next(scores))
    assert train(circling, small_config("train.epochs=2"))[1].best_epoch == kept


def test_test_trials_behaviour_and_bins_past_the_context_do_not_touch_the_model(circling):
    y = circling.observations.copy()
    y[circling.indices("test")] += 3
    y[:, 8:] += 3
    changed = xfads.make_trials(y, heldout=circling.heldout)
    config = small_config("train.epochs=3", "data.context=8")
    assert same_weights(xfads.fit(circling, config), xfads.fit(changed, config))


def test_divergence_is_an_error_and_not_a_model(circling):
    with pytest.raises(DivergedError, match=r"lower train\.lr"):
        xfads.fit(circling, small_config("train.epochs=30", "train.lr=1e6"))


def test_channels_on_very_different_scales_are_fitted_alike(circling):
    rng, scales = np.random.default_rng(0), np.array([1e-6, 1, 1e6, 1e-3, 1e3, 0])
    clean = circling.behavior @ rng.normal(size=(2, 6))
    y = (clean + rng.normal(0, 0.1, clean.shape) + 50) * scales
    model = xfads.fit(xfads.make_trials(y), small_config("train.epochs=100", "train.lr=0.02"))
    predictions = model.smooth(y).predictions.numpy()
    errors = (predictions[..., :5] / scales[:5] - 50 - clean[..., :5]).std((0, 1))
    assert (errors < 0.25 * clean[..., :5].std((0, 1))).all()
    assert np.abs(predictions[..., 5]).max() < 0.05


@pytest.mark.parametrize("count", [1, 2, 3, 5])
def test_a_handful_of_ragged_trials_with_a_silent_neuron_can_be_fitted(count):
    rng = np.random.default_rng(0)
    counts = [rng.poisson([2, 0, 1], (4 + 2 * i, 3)) for i in range(count)]
    behavior = [np.where(rng.random((len(c), 1)) < 0.2, np.nan, c[:, :1]) for c in counts]
    trials = xfads.make_trials(counts, behavior=behavior)
    metrics = xfads.evaluate(xfads.fit(trials, small_config("train.epochs=3")), trials)
    assert np.isfinite(list(metrics.values())).all()
    assert ("valid/loss" in metrics, "test/loss" in metrics) == (count >= 2, count >= 3)
