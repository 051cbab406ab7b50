"""Which recipe a config has, and that one setting changes only itself."""

import numpy as np
import pytest
import yaml
from helpers import ROOT

import xfads
from xfads.config import flatten
from xfads.methods.recipes import choose
from xfads.methods.resolve import resolve
from xfads.support.errors import NoteWarning


def written(settings):
    return xfads.load_config(overrides=settings.split())


def changed_by(settings, trials, start=""):
    first, second = (flatten(resolve(written(s), trials)) for s in (start, f"{start} {settings}"))
    return {key for key in first if first[key] != second[key]}


@pytest.mark.parametrize(
    ("settings", "recipe", "encoder", "note"),
    [
        ("", "default", "likelihood", ""),
        ("model.method=xfads_causal model.latents=48", "default", "likelihood", ""),
        ("model.latents=128", "default", "likelihood", "gets slow"),
        ("model.latents=129", "default", "network", "over 128 latents"),
        ("model.encoder=likelihood model.rank_local=2", "default", "likelihood", ""),
        ("model.encoder=network", "default", "network", ""),
        ("model.samples=8", "default", "network", "only it reads model.samples"),
        ("model.readout=mlp", "default", "network", "not linear"),
        ("model.objective=elbo", "default", "network", "elbo needs it"),
        ("model.method=dkf model.latents=200 model.rank_local=2", "default", "auto", ""),
        ("model.recipe=paper", "paper", "network", ""),
        ("model.encoder=network model.objective=elbo", "default", "network", ""),
        ("model.dropout=0", "default", "likelihood", ""),
        (
            "model.encoder=network model.objective=elbo model.recipe=default",
            "default",
            "network",
            "",
        ),
    ],
)
def test_the_recipe_and_the_encoder_follow_the_rules(settings, recipe, encoder, note, circling):
    config, notes = resolve(written(settings), circling), choose(written(settings).model).notes
    assert (config.model.recipe, config.model.encoder) == (recipe, encoder)
    assert [note in text for text in notes] == [True] * bool(note)
    assert resolve(config, circling) == config


@pytest.mark.parametrize("start", ["", "model.recipe=paper", "model.method=lfads"])
def test_writing_any_default_changes_nothing_but_the_encoder(start, circling):
    for key, value in flatten(resolve(written(start), circling)).items():
        if value != "":
            assert changed_by(f"{key}={value}", circling, start) <= {"model.encoder"}, key


@pytest.mark.parametrize("bins", [12, 200, 3000])
def test_neither_the_size_nor_the_objective_changes_the_rest(bins):
    trials = xfads.make_trials(np.ones((20, bins, 300)))
    sizes = {"model.latents", "model.readout_latents", "model.rank_local", "model.rank_backward"}
    for latents in (2, 49, 128, 129):
        assert changed_by(f"model.latents={latents}", trials) <= sizes | {"model.encoder"}
    assert changed_by("model.objective=elbo", trials) == {"model.objective", "model.encoder"}
    assert changed_by("model.dynamics_hidden=2000", trials) == {"model.dynamics_hidden"}
    assert not changed_by("model.encoder=likelihood", trials, "model.method=dkf")


def test_labels_tell_the_recipes_apart_and_python_notes_an_encoder_that_was_brought(circling):
    labels = [xfads.build_model(written(s), 4).label for s in ("", "model.recipe=paper")]
    assert labels == ["XFADS (default)", "XFADS (n)"]
    with pytest.warns(NoteWarning, match="only it reads model.rank_local"):
        xfads.fit(circling, written("model.rank_local=2 model.hidden=4 train.epochs=1"))


@pytest.mark.parametrize("setting", ["model.readout=mlp", "model.objective=elbo"])
def test_the_likelihood_encoder_says_what_it_needs(setting):
    with pytest.raises(xfads.InputError, match="encoder=likelihood' needs"):
        xfads.build_model(written(f"model.encoder=likelihood {setting}"), 4)


def test_a_stored_config_keeps_its_behaviour_wherever_it_is_copied(tmp_path):
    text = (ROOT / "tests/formats/v1/model/config.yaml").read_text()
    (tmp_path / "copy.yaml").write_text(text)
    found = flatten(xfads.load_config(tmp_path / "copy.yaml"))
    stored = {f"{s}.{k}": v for s, keys in yaml.safe_load(text).items() for k, v in keys.items()}
    assert found.items() >= stored.items()
    assert (found["model.objective"], found["model.draws"]) == ("elbo", "shared")
    assert xfads.load_config(ROOT / "tests/formats/v2/model/config.yaml").model.recipe == "default"


@pytest.mark.parametrize(
    ("first", "then"),
    [
        ("model.dynamics_options.gain=0.4", "model.dynamics=linear"),
        ("model.method=dkf", "model.method=svae"),
    ],
)
def test_a_stored_config_can_be_given_a_class_without_its_options(first, then, circling, tmp_path):
    config = xfads.load_config(overrides=[first, "model.latents=2", "train.epochs=1"])
    xfads.save_model(xfads.fit(circling, config), tmp_path / "m")
    other = resolve(xfads.load_config(tmp_path / "m/config.yaml", [then]), circling).model
    assert then in (f"model.dynamics={other.dynamics}", f"model.method={other.method}")
