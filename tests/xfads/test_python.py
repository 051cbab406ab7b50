"""Python as people write it."""

import re
import sys

import numpy as np
import pandas as pd
import pytest
import torch
from sklearn.base import clone
from sklearn.linear_model import Ridge
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline

import xfads

SMALL = {"latents": 3, "hidden": 8, "epochs": 2}


@pytest.fixture(scope="module")
def model(circling):
    return xfads.fit(circling, **SMALL)


def test_keywords_are_settings_and_leave_the_config_alone(circling):
    config = xfads.load_config(overrides=["train.seed=3", "model.latents=9"])
    model = xfads.fit(circling.observations, config, **SMALL, dynamics_options={"gain": 0.2})
    settings = model.config.model
    assert (settings.latents, settings.dynamics_options, model.config.train.seed) == (
        3,
        {"gain": 0.2},
        3,
    )
    assert config.model.latents == 9


def test_trials_slice_and_print(circling):
    trials = xfads.make_trials(circling.observations, condition=np.arange(48) % 4)
    assert list(trials[trials.condition == 3][:2].trial_ids) == [3, 7] and len(trials[5]) == 1
    np.testing.assert_array_equal(circling[10:12].behavior, circling.behavior[10:12])
    assert (
        "48 trials × 12 bins of 0.05 s × 12 channels" in repr(circling)
        and len(repr(circling)) < 200
    )


def test_unequal_trials_give_what_each_gives_alone(model, circling):
    ragged = [y[:bins] for y, bins in zip(circling.observations, (12, 5, 9), strict=False)]
    for data in (ragged, xfads.make_trials(ragged)):
        smoothed, ahead = model.smooth(data).latents, model.forecast(data, 2).latents
        assert smoothed[1, 5:].isnan().all() and model.sample(data, 2, 3).shape == (3, 3, 2, 12)
        for row, y in enumerate(ragged):
            torch.testing.assert_close(smoothed[row, : len(y)], model.smooth(y[None]).latents[0])
            torch.testing.assert_close(ahead[row], model.forecast(y[None], 2).latents[0])


def test_a_dataframe_is_read_as_a_table_is(circling):
    frame = pd.DataFrame(circling.observations.reshape(-1, 12)).add_prefix("unit_")
    frame = frame.assign(trial=np.repeat(range(48), 12), speed=0.5)
    for given in (
        frame,
        frame.assign(time=np.tile(np.arange(12) / 20, 48)).set_index(["trial", "time"]),
    ):
        trials = xfads.make_trials(given, behavior="speed")
        np.testing.assert_array_equal(trials.observations, circling.observations)
    assert trials.bin_size == 0.05 and trials.channel_ids[3] == "unit_3"
    assert xfads.make_trials(frame.drop(columns=["trial", "speed"])).continuous


def test_the_estimator_clones_searches_and_pipes(circling):
    y, estimator = circling.observations, xfads.XFADS(**SMALL)
    assert clone(estimator).get_params() == SMALL
    search = GridSearchCV(estimator, {"lr": [1e-6, 0.05]}, cv=2).fit(y)
    assert search.best_params_ == {"lr": 0.05} and search.transform(y).shape == (48, 12, 3)
    assert search.predict(circling).shape == y.shape
    flat, behavior = y.reshape(-1, 12), circling.behavior.reshape(-1, 2)
    assert make_pipeline(estimator, Ridge()).fit(flat, behavior).score(flat, behavior) > 0.5
    assert np.isfinite(estimator.score(flat))


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda m, t: xfads.fit(t, latent=3), "Did you mean 'latents'"),
        (lambda m, t: xfads.fit(t, latents=np.arange(3)), "single value"),
        (lambda m, t: xfads.fit(t, {"latents": 3}), "load_config"),
        (lambda m, t: xfads.fit("data.npz"), "load_trials"),
        (lambda m, t: xfads.fit(None), "real numbers"),
        (lambda m, t: xfads.XFADS(epoch=3), "Did you mean 'epochs'"),
        (lambda m, t: xfads.evaluate(t, m), "model and then trials"),
        (lambda m, t: xfads.make_trials(t.observations, behaviour=1), "Did you mean 'behavior'"),
        (lambda m, t: m.smooth("y"), "real numbers"),
        (lambda m, t: m.smooth([[[1, 2], [3]]]), "differ in length"),
        (lambda m, t: m.smooth(t.observations[0]), "(trials, time, channels)"),
        (lambda m, t: m.forecast(t, 2.5), "whole number"),
        (lambda m, t: m.mean_step(np.zeros(7)), "takes 3 latents"),
        (lambda m, t: t[t.trial_ids > 99], "no trial"),
        (lambda m, t: t[:, :5], "index `observations`"),
    ],
)
def test_a_wrong_argument_is_an_input_error(model, circling, call, words):
    with pytest.raises(xfads.InputError, match=re.escape(words)):
        call(model, circling)


def test_a_fit_shows_progress_in_a_notebook_and_not_in_a_script(circling, monkeypatch, capsys):
    monkeypatch.setattr("xfads.support.progress.QUIET_SECONDS", 0)
    xfads.fit(circling, **SMALL)
    assert not "".join(capsys.readouterr())
    monkeypatch.setitem(sys.modules, "ipykernel", sys)
    xfads.fit(circling, **SMALL)
    assert "epoch 2 of at most 2" in capsys.readouterr().out


def test_the_linear_system_has_linear_dynamics(circling):
    model = xfads.fit(circling, method="lds", **SMALL)
    assert model.causal and xfads.analysis.nonlinear_share(model, circling) < 1e-8
