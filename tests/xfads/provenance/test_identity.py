"""What sets two runs apart, and what does not."""

import pytest
import torch
from helpers import SMALL, small_config

import xfads
from xfads.cli import main
from xfads.config import flatten
from xfads.config.schema import FIELDS, PLACEMENT_KEYS
from xfads.data.save import save_trials
from xfads.methods import METHODS
from xfads.methods.resolve import resolve
from xfads.provenance import ledger, lock
from xfads.provenance.identity import Identity
from xfads.provenance.ledger import Change

NEGATIVE_BINOMIAL = {"model.likelihood": ("negative_binomial",)}


def identity(trials, *settings, measure="fit"):
    return Identity.of(resolve(small_config(*settings), trials), trials, measure)


def other_value(key, value):
    if choices := FIELDS[key].metadata.get("choices"):
        return next(choice for choice in reversed(choices) if choice not in (value, "auto"))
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
    unread = flat.keys() - found.params.keys() - PLACEMENT_KEYS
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


@pytest.mark.usefixtures("plugins")
def test_an_entry_reaches_only_the_runs_that_it_names(circling, monkeypatch):
    def signatures():
        likelihoods = ("poisson", "negative_binomial", "laplace:Laplace")
        found = [identity(circling, f"model.likelihood={name}") for name in likelihoods]
        found.append(identity(circling, "model.likelihood=negative_binomial", measure="step_time"))
        return [(one.signature, one.code.scored_by) for one in found]

    def moved(alters):
        monkeypatch.setattr(ledger, "LEDGER", (Change("a", alters, "", NEGATIVE_BINOMIAL),))
        pairs = zip(before, signatures(), strict=True)
        return ["train" if a[0] != b[0] else "score" if a != b else "" for a, b in pairs]

    monkeypatch.setattr(ledger, "LEDGER", ())
    before = signatures()
    assert moved("weights") == ["", "train", "train", "train"]
    assert moved("scores") == ["", "score", "score", ""]
    assert moved("speed") == ["", "", "", "train"]


def test_a_run_depends_on_its_own_methods_files_and_on_no_picture(circling):
    files = {*identity(circling, "model.method=dkf").code.source.methods, *lock.shared_files()}
    assert {"methods/dkf.py", "methods/pathwise.py", "scan/machine/machine.cpp"} <= files
    assert not {"methods/lfads.py", "plots/overview.py", "evaluation/scores.py"} & files


def test_an_edited_decoder_is_part_of_a_run_whose_checkpoint_it_picks(circling, monkeypatch):
    edited = "evaluation/decoders.py"
    monkeypatch.setattr("xfads.provenance.identity._edited", lambda own: {edited} & set(own))
    assert identity(circling, "train.select=forecast_r2").code.edited == {edited}
    assert not identity(circling).code.edited


@pytest.mark.parametrize(("reached", "resumes"), [("poisson", False), ("gaussian", True)])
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
    change = Change("a", "weights", "", {"model.likelihood": (reached,)})
    monkeypatch.setattr(ledger, "LEDGER", (change,))
    assert main(command) == 0 and ("Resuming" in capsys.readouterr().out) == resumes
