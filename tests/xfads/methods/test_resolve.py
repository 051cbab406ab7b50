"""Which recipe `auto` picks, and what stays as it was."""

import pytest
import yaml
from helpers import ROOT

import xfads
from xfads.config import flatten
from xfads.config.stored import ADDED
from xfads.methods.resolve import resolve


@pytest.mark.parametrize(
    ("settings", "encoder", "objective"),
    [
        ("", "likelihood", "predictive"),
        (
            "model.method=xfads_causal model.likelihood=negative_binomial",
            "likelihood",
            "predictive",
        ),
        ("model.encoder=network", "network", "predictive"),
        (
            "model.encoder=likelihood model.rank_local=2 model.latents=60",
            "likelihood",
            "predictive",
        ),
        ("model.method=dkf", "auto", "predictive"),
        ("model.method=dkf model.readout=mlp", "auto", "elbo"),
        ("model.readout=mlp", "network", "elbo"),
        ("model.latents=200", "network", "elbo"),
        ("model.objective=elbo", "network", "elbo"),
        *(
            (f"model.{key}=2", "network", "elbo")
            for key in ("samples", "rank_local", "rank_backward")
        ),
    ],
)
def test_the_recipe_follows_from_the_settings(settings, encoder, objective, circling):
    config = resolve(xfads.load_config(overrides=settings.split()), circling)
    assert (config.model.encoder, config.model.objective) == (encoder, objective)
    assert resolve(config, circling) == config


@pytest.mark.parametrize("setting", ["model.readout=mlp", "model.objective=elbo"])
def test_the_likelihood_encoder_says_what_it_needs(setting):
    with pytest.raises(xfads.InputError, match="encoder=likelihood' needs"):
        xfads.build_model(xfads.load_config(overrides=["model.encoder=likelihood", setting]), 4)


def test_a_stored_config_keeps_its_behaviour_wherever_it_is_copied(tmp_path):
    text = (ROOT / "tests/formats/v1/model/config.yaml").read_text()
    (tmp_path / "copy.yaml").write_text(text)
    found = flatten(xfads.load_config(tmp_path / "copy.yaml"))
    stored = {f"{s}.{k}": v for s, keys in yaml.safe_load(text).items() for k, v in keys.items()}
    assert found == stored | ADDED
