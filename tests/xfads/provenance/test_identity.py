"""What sets two runs apart, and what does not."""

import pytest
import torch
from helpers import METHODS, SMALL, small_config

import xfads
from xfads.cli import main
from xfads.config import flatten
from xfads.config.schema import PLACEMENT_KEYS, all_settings
from xfads.io.save import save_trials
from xfads.methods.contract import Method
from xfads.methods.cubature import CubatureXfads
from xfads.methods.dkf import DeepKalmanFilter
from xfads.methods.resolve import resolve
from xfads.provenance.identity import Identity


def identity(trials, *settings, measure="fit"):
    return Identity.of(resolve(small_config(*settings), trials), trials, measure)


def other_value(key, value):
    if choices := all_settings()[key].metadata.get("choices"):
        return next(choice for choice in reversed(choices) if choice not in (value, "auto"))
    if isinstance(value, bool):
        return not value
    return value + 1 if isinstance(value, int) else 0.9 * value + 0.00123


@pytest.mark.parametrize(
    "settings",
    [
        *(f"model.method={method}" for method in METHODS),
        "model.dynamics=linear",
        "model.dynamics=gru model.recipe=paper",
    ],
)
def test_a_key_that_a_run_never_reads_changes_neither_its_signature_nor_its_results(
    settings, circling
):
    trials = xfads.make_trials(circling.observations[:12, :6])
    usual = resolve(small_config(*settings.split(), "train.epochs=1"), trials)
    flat, found = flatten(usual), Identity.of(usual, trials)
    unread = (
        flat.keys()
        - found.params.keys()
        - PLACEMENT_KEYS
        - {"train.init_from", "evaluation.metrics"}
    )
    changed = [f"{key}={other_value(key, flat[key])}" for key in unread]
    encoder = [f"model.encoder={usual.model.encoder}"] * ("model.encoder" not in unread)
    other = resolve(small_config(*settings.split(), "train.epochs=1", *changed, *encoder), trials)
    assert len(unread) > 8 and Identity.of(other, trials).signature == found.signature
    first, second = (xfads.fit(trials, config) for config in (usual, other))
    torch.testing.assert_close(first.state_dict(), second.state_dict(), rtol=0, atol=0)
    assert xfads.evaluate(first, trials) == xfads.evaluate(second, trials)


@pytest.mark.parametrize("settings", ["", "model.method=lfads", "model.recipe=paper"])
def test_every_key_that_it_reads_makes_another_signature(settings, circling):
    usual = identity(circling, *settings.split())
    fixed = {"model.method", "model.recipe", "model.encoder", "model.likelihood", "train.changes"}
    fixed |= {"model.likelihood_samples", "model.samples", "data.overlap"}  # which others cap
    for key in usual.params.keys() - fixed:
        value = usual.params[key]
        value = (
            value - 1
            if key in ("data.context", "model.readout_latents")
            else other_value(key, value)
        )
        assert (
            identity(circling, *settings.split(), f"{key}={value}").signature != usual.signature
        ), key


def test_the_width_of_the_dynamics_is_one_setting_however_it_is_written(circling):
    by_name = identity(circling, "model.hidden=99", "model.dynamics_hidden=16")
    assert by_name.signature == identity(circling).signature


@pytest.mark.parametrize(
    ("raised", "reached"),
    [(DeepKalmanFilter, {"dkf"}), (CubatureXfads, {"xfads", "lds"}), (Method, set(METHODS))],
)
def test_a_version_reaches_only_the_runs_of_its_class(raised, reached, circling, monkeypatch):
    def signatures():
        return {name: identity(circling, f"model.method={name}").signature for name in METHODS}

    before = signatures()
    monkeypatch.setattr(raised, "version", 99)
    moved = {name for name, signature in signatures().items() if signature != before[name]}
    assert moved - {"xfads_causal"} == reached - {"xfads_causal"}


@pytest.mark.parametrize(("reached", "resumes"), [(CubatureXfads, False), (DeepKalmanFilter, True)])
def test_a_fit_resumes_only_across_a_change_that_does_not_reach_it(
    reached, resumes, circling, tmp_path, monkeypatch, capsys
):
    def interrupt(*_):
        raise KeyboardInterrupt

    save_trials(circling, tmp_path / "a.npz")
    command = ["fit", f"{tmp_path}/a.npz", "--out", f"{tmp_path}/m", *SMALL, "train.epochs=1"]
    with monkeypatch.context() as patch:
        patch.setattr("xfads.storage.outputs.finish", interrupt)
        assert main(command) == 1
    monkeypatch.setattr(reached, "version", 99)
    assert main(command) == 0 and ("Resuming" in capsys.readouterr().out) == resumes
