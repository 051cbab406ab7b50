"""Inputs on which a score could look right and be wrong, or on which work could be lost."""

import json
from dataclasses import replace

import numpy as np
import pytest
import torch
from helpers import SMALL, small_config

import xfads
from xfads.cli import main
from xfads.config.resolved import ResolvedData
from xfads.evaluation.metrics import BitsPerSpike
from xfads.evaluation.regression import regression_scores
from xfads.evaluation.unseen import scored

NAMES = [f"unit{i}" for i in range(12)]


def fit(trials, *settings):
    return xfads.fit(trials, small_config("train.epochs=5", *settings))


@pytest.fixture(scope="module")
def named(circling):
    return xfads.make_trials(circling.observations, channel_ids=NAMES, bin_size=0.05)


@pytest.fixture(scope="module")
def signals(circling):
    rng = np.random.default_rng(0)
    return circling.behavior @ rng.normal(size=(2, 8)) + 0.3 * rng.normal(size=(48, 12, 8))


@pytest.mark.parametrize("method", ["xfads", "dkf"])
def test_channels_that_are_scored_as_held_out_never_reach_inference(method, named):
    model, hidden = fit(named, f"model.method={method}"), np.arange(12) >= 2
    y = named.observations[named.indices("test")]
    rates = model.smooth(np.where(hidden, np.nan, y)).predictions.numpy()
    expected = BitsPerSpike(10).add(y[..., hidden], rates[..., hidden]).value()
    found = xfads.evaluate(model, replace(named, heldout=hidden))
    assert found["test/co_bps"] == pytest.approx(expected, abs=1e-6)


def test_evaluate_matches_the_channels_and_the_bins_and_takes_test_trials_alone(named):
    model, y = fit(named), named.observations
    usual = xfads.evaluate(model, named)
    assert xfads.evaluate(model, xfads.make_trials(y[..., ::-1], channel_ids=NAMES[::-1])) == usual
    alone = xfads.make_trials(y[rows := named.indices("test")], split=["test"] * len(rows))
    assert xfads.evaluate(model, alone) == {k: v for k, v in usual.items() if "test/" in k}
    for parts, cause in (
        ({"bin_size": 0.1}, "bins of 0.1"),
        ({"channel_ids": NAMES[:1] * 12}, "ids repeat"),
    ):
        with pytest.raises(xfads.InputError, match=cause):
            xfads.evaluate(model, xfads.make_trials(y, **parts))


def test_neither_a_model_nor_the_regression_minds_a_channels_unit(signals):
    y, units = signals * (np.arange(8) != 1), np.array([1, 1e-13, 1, 1e3, 1, 1e-6, 1, 1e-13])
    found = []
    for trials in map(xfads.make_trials, (y, y * units + 5 * units)):
        own = xfads.evaluate(fit(trials, "train.epochs=20"), trials)
        theirs = regression_scores(trials, ResolvedData(12, 6))["test"]
        found.append([own["test/score"], own["test/forecast_explained"], *theirs.values])
    assert min(found[0]) > 0.2 and found[1] == pytest.approx(found[0], abs=2e-3)


@pytest.mark.parametrize(("asleep", "awake"), [(0, 1e4), (1e-3, 1e4), (1, 1e-4)])
def test_a_channel_that_wakes_or_falls_flat_costs_at_most_its_own_share(asleep, awake, signals):
    usual = xfads.make_trials(signals)
    y, rows = signals.copy(), usual.indices("test")
    y[..., 7] *= np.where(usual.split == "test", awake, asleep)[:, None]
    predicted = np.where(np.arange(8) == 7, 0, y[rows])  # perfect, but for that channel
    parts = [(predicted[..., 3::4], predicted[:, 6:])]
    assert 0.8 < scored(parts, xfads.make_trials(y), rows, ResolvedData(12, 6)).values[1] <= 1


@pytest.mark.parametrize("level", [512, 3e5])
def test_a_converters_readings_are_signals(level, signals):
    trials = xfads.make_trials(np.round(level * (1 + 0.05 * signals)))
    model = fit(trials, "train.epochs=20")
    assert model.config.model.likelihood == "gaussian"
    assert xfads.evaluate(model, trials)["test/forecast_explained"] > 0.2


def test_counts_on_which_the_loss_has_no_floor_are_refused(signals):
    with pytest.raises(xfads.InputError, match="at most 150,000"):
        fit(xfads.make_trials(np.round(3e5 + 2e4 * signals)), "model.likelihood=poisson")


@pytest.mark.parametrize(("value", "cause"), [(-1, "negative"), (3e38, "overflow")])
def test_a_stream_refuses_a_bad_bin_and_goes_on(value, cause, named):
    model, y = fit(named, "model.reject_below=0"), named.observations[:1]
    stream = model.stream()
    stream.step(y[0, 0])
    with pytest.raises(xfads.InputError, match=cause):
        stream.step(np.full(12, value))
    torch.testing.assert_close(stream.step(y[0, 1]).latents, model.filter(y).latents[0, 1])


@pytest.mark.parametrize(("value", "status"), [(9.96921e36, 2), (1e25, 0)])
def test_a_bad_test_value_is_refused_at_once_or_costs_only_its_scores(
    value, status, signals, tmp_path
):
    y = signals.copy()
    y[-1, 5, 2] = value
    np.savez(tmp_path / "a.npz", observations=y, split=np.repeat(["train", "valid", "test"], 16))
    command = ["fit", f"{tmp_path}/a.npz", "--out", f"{tmp_path}/m", *SMALL, "train.epochs=2"]
    assert main(command) == status and (tmp_path / "m").exists() == (not status)
    if not status:
        metrics = json.loads((tmp_path / "m/metrics.json").read_text())
        assert "valid/loss" in metrics and "test/loss" not in metrics
