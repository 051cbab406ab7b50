"""What a user can add to training: a subclass, a term, a curve, a metric and a warm start."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import torch
from helpers import METHODS, read_csv, small_config, train

import xfads
from xfads.cli import main
from xfads.config.kinds import METHOD
from xfads.io.save import save_trials

pytestmark = pytest.mark.usefixtures("plugins")

PARENTS = {name: (METHOD.built_in[name], "model.encoder=network") for name in METHODS}
PARENTS["default"] = ("xfads.methods.cubature:CubatureXfads", "model.encoder=auto")


def fit(trials, *settings):
    return xfads.fit(trials, small_config("train.epochs=2", *settings))


@pytest.mark.parametrize("name", PARENTS)
def test_a_subclass_that_changes_nothing_trains_to_its_parents_weights(name, circling):
    (module, parent), encoder = PARENTS[name][0].split(":"), PARENTS[name][1]
    Path("same.py").write_text(f"from {module} import {parent}\nclass Same({parent}): pass\n")
    ours = fit(circling[:16], "model.method=same:Same")
    theirs = fit(circling[:16], f"model.method={name.replace('default', 'xfads')}", encoder)
    torch.testing.assert_close(ours.state_dict(), theirs.state_dict(), rtol=0, atol=0)


@pytest.mark.parametrize("route", ["", "emulate"])
def test_the_parts_of_the_loss_add_up_to_it_and_a_logged_value_is_a_curve(
    route, circling, monkeypatch
):
    if route:  # where a step is recorded once, and then replayed
        monkeypatch.setenv("XFADS_NATIVE", route)
    _, state = train(circling, small_config("model.method=gentle:Gentle", "train.epochs=3"))
    assert ("graph" in state.route) == bool(route)
    for row in state.curves:
        parts = (row[f"train/{name}"] for name in ("reconstruction", "kl", "regulariser"))
        assert sum(parts) == pytest.approx(row["train/loss"], rel=1e-5)
        assert 0.001 * row["train/dynamics_size"] == pytest.approx(row["train/regulariser"], 1e-5)
    assert len({row["train/dynamics_size"] for row in state.curves}) == 3


@pytest.mark.parametrize("name", ["loss", "kl", "a=b"])
def test_a_curve_cannot_take_the_place_of_the_losss_own(name):
    with pytest.raises(xfads.InputError, match="cannot be called"):
        xfads.build_model(small_config(), channels=4).log(name, 1.0)


def test_a_metric_is_given_each_splits_own_trials_and_needs_trust_once_stored(circling):
    Path("mine.py").write_text(
        "def of(model, trials): return {'spikes': trials.observations.sum()}"
    )
    save_trials(circling, Path("data.npz"))
    words = "fit data.npz --out model model.latents=3 train.epochs=1 evaluation.metrics=mine:of"
    assert main(words.split()) == 0
    scores = xfads.evaluate(xfads.load_model("model", trust_code=True), circling)
    for split in ("valid", "test"):
        assert scores[f"{split}/spikes"] == circling.observations[circling.split == split].sum()
    assert "valid/spikes" not in xfads.evaluate(xfads.load_model("model"), circling)
    assert "train/kl" in read_csv("model/curves.csv")[0]


@pytest.mark.parametrize(
    ("result", "cause"),
    [("1.0", "dict"), ("{'score': 1}", "built-in"), ("{'x': [1, 2]}", "single")],
)
def test_a_metric_that_cannot_be_stored_is_refused(result, cause, circling):
    Path("mine.py").write_text(f"def of(model, trials): return {result}")
    with pytest.raises(xfads.InputError, match=cause):
        xfads.evaluate(fit(circling, "evaluation.metrics=mine:of"), circling)


@pytest.fixture
def first(circling):
    xfads.save_model(model := fit(circling, "train.epochs=15"), "First")
    return model


def test_a_warm_start_begins_where_the_first_fit_ended(first, circling):
    again = fit(circling, "train.init_from=First", "train.lr=1e-9", "train.weight_decay=0")
    torch.testing.assert_close(again.smooth(circling).latents, first.smooth(circling).latents)


def test_a_warm_start_hides_the_channels_that_are_held_out_now(first, circling):
    fewer = replace(circling, heldout=np.arange(12) >= 8)
    shown = fit(fewer, "train.init_from=First").standardiser.shown
    assert shown.tolist() == [True] * 8 + [False] * 4


def test_a_warm_start_of_another_kind_says_what_starts_afresh(first, circling):
    with pytest.warns(UserWarning, match="start afresh: backward, features, local"):
        fit(circling, "train.init_from=First", "model.encoder=network")


def test_trials_that_the_start_learned_from_are_never_scored(first, circling):
    with pytest.raises(xfads.InputError, match=r"has learned from \d+ trials"):
        fit(replace(circling, split=np.roll(circling.split, 1)), "train.init_from=First")
    others = xfads.make_trials(np.random.default_rng(0).poisson(3.0, circling.shape))
    later = fit(others, "train.init_from=First")
    with pytest.warns(UserWarning, match="were used to fit the model"):
        xfads.evaluate(later, replace(circling, split=np.full(48, "test")))


def test_a_start_that_does_not_fit_is_refused(first, circling):
    for trials, settings, cause in (
        (circling, ["train.init_from=First", "model.latents=4"], "other sizes"),
        (circling.observations[..., :9], ["train.init_from=First"], "other channels"),
        ({"a": circling}, ["train.init_from=First"], "other sessions"),
        (circling, ["train.init_from=007"], "'007', which is no model folder"),
    ):
        with pytest.raises(xfads.InputError, match=cause):
            fit(trials, *settings)


def test_each_session_starts_from_its_own_readout(circling):
    other = xfads.make_trials(np.random.default_rng(0).poisson(3.0, (20, 12, 5)))
    xfads.save_model(first := fit({"a": circling, "b": other}, "data.align=none"), "both")
    settings = "data.align=none", "train.init_from=both", "train.lr=1e-9", "train.weight_decay=0"
    again = fit({"b": other, "a": circling}, *settings)
    torch.testing.assert_close(again.session("b").state_dict(), first.session("b").state_dict())
