"""Scores on data that lack the effect, and on data that a user has rearranged."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import small_config

import xfads
from xfads.data.duplicates import duplicates
from xfads.evaluation.references import REFERENCES, reference_terms
from xfads.evaluation.scores import Evaluator
from xfads.evaluation.unseen import hidden_channels
from xfads.methods.resolve import resolve
from xfads.plots.page import render_page
from xfads.support.errors import NoteWarning


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def quick(trials):
    return xfads.fit(trials, small_config("train.epochs=15"))


@pytest.mark.parametrize("name", REFERENCES)
def test_every_reference_gets_the_known_inputs(name, rng):
    u = rng.normal(size=(120, 12, 1))
    rates = np.exp(0.5 * np.roll(u, 1, 1) * rng.normal(size=12))
    rates[:, 0] = 1
    trials = xfads.make_trials(rng.poisson(rates), inputs=u)
    data = resolve(small_config(), trials).data
    found = reference_terms(name, trials, data)["test"]
    told_nothing = reference_terms(name, replace(trials, inputs=None), data)["test"]
    part = "hidden channels" if name == "factor_analysis" else "forecast"
    assert found[part].value > told_nothing[part].value + 0.02


def test_a_choice_that_follows_a_known_stimulus_is_not_owed_to_the_neurons(rng):
    stimulus = np.repeat(rng.choice([-1.0, 1.0], (150, 1, 1)), 10, 1)
    trials = xfads.make_trials(rng.poisson(0.5, (150, 10, 8)), inputs=stimulus, behavior=stimulus)
    scores = xfads.evaluate(quick(trials), trials)
    assert scores["test/decoded_r2_from_inputs"] > max(0.95, scores["test/decoded_r2"] - 0.01)


def test_units_that_share_spikes_are_duplicates_and_those_that_share_a_drive_are_not(rng):
    y = rng.poisson(np.exp(rng.normal(size=(100, 20, 1))), (100, 20, 6))
    y[..., 1], y[..., 3] = y[..., 0], rng.binomial(y[..., 2], 0.8)
    pairs = np.argwhere(np.triu(duplicates(y, np.ones(6, bool), counts=True)))
    assert pairs.tolist() == [[0, 1], [2, 3]]


def test_a_duplicate_never_predicts_its_twin(rng):
    y = rng.poisson(1.0, (100, 20, 8))
    y[..., 3] = y[..., 2]
    assert np.flatnonzero(hidden_channels(xfads.make_trials(y))).tolist() == [2, 3, 7]
    signals = xfads.make_trials(rng.normal(size=(30, 20, 3))[..., [0, 1, 2, 2]] * [1, 1, 1, -2])
    assert np.flatnonzero(hidden_channels(signals)).tolist() == [2, 3]
    scores = xfads.evaluate(
        quick(held := xfads.make_trials(y, heldout=np.arange(8) % 4 == 3)), held
    )
    assert scores["test/score"] < 0.01 and scores["test/co_bps"] < 0.01


def test_trained_trials_are_never_scored_however_they_are_dropped_or_ordered(circling, tmp_path):
    xfads.save_model(quick(circling), tmp_path / "model")
    model, rows = xfads.load_model(tmp_path / "model"), np.arange(47, 2, -1)
    y, keys = circling.observations[rows], {"heldout": circling.heldout}
    right = xfads.evaluate(model, xfads.make_trials(y, split=circling.split[rows], **keys))
    with pytest.warns(NoteWarning, match="were used to fit the model"):
        assert xfads.evaluate(model, xfads.make_trials(y, **keys)) == right
        cut = xfads.make_trials(np.roll(y, 1, 1), split=["test"] * len(y), **keys)
        assert (Evaluator(model, cut).trials.split == circling.split[rows]).all()


def test_trained_trials_are_known_without_some_of_their_channels_and_new_ones_are_not(rng):
    ids, kept = np.array([f"unit {n}" for n in range(60)]), np.arange(60) % 10 > 0
    y, new = rng.poisson(1.0, (2, 40, 20, 60))
    model = quick(trials := xfads.make_trials(y, channel_ids=ids))
    keys = {"channel_ids": ids[kept], "split": ["test"] * 40}
    with pytest.warns(NoteWarning):
        old, new = (Evaluator(model, xfads.make_trials(x[::-1, :, kept], **keys)) for x in (y, new))
    assert (old.trials.split == trials.split[::-1]).all() and (new.trials.split == "test").all()


def test_new_trials_keep_their_split_even_if_they_are_nearly_silent(rng):
    old, new = (xfads.make_trials(rng.poisson(0.02, (60, 10, 4))) for _ in range(2))
    assert (Evaluator(quick(old), new).trials.split == new.split).mean() == 1


def test_one_trial_gives_no_interval_and_no_verdict(rng):
    trials = xfads.make_trials(rng.poisson(1.0, (8, 40, 8)))
    page = render_page(quick(trials), trials, "one")
    assert "One trial gives no interval" in page and "the model is" not in page
