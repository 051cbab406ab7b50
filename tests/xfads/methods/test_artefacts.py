"""Values that the default model finds impossible are set aside, and real changes are not."""

import numpy as np
import pytest
import torch
from helpers import small_config

import xfads
from xfads.cli import main
from xfads.io.save import save_trials

CHANNELS = 40


def recording(kind, trials=60, bins=24):
    """A rhythm. In half of the trials a stimulus, at any time, drives six of the channels hard."""
    rng = np.random.default_rng(0)
    angle = rng.uniform(0, 6.3, (trials, 1)) + 0.3 * np.arange(bins)
    onset = np.where(np.arange(trials) % 2, rng.integers(4, 20, trials), bins)
    stimulus = (np.arange(bins) >= onset[:, None])[..., None] * (np.arange(CHANNELS) < 6)
    drive = np.sin(angle[..., None] + rng.uniform(0, 6.3, CHANNELS)) + 3.5 * stimulus
    if kind == "counts":
        return rng.poisson(np.exp(drive - 1.5)).astype("f4"), onset
    return (drive + 0.2 * rng.normal(size=drive.shape)).astype("f4"), onset


def fit(y, *settings):
    config = small_config("model.latents=4", "train.epochs=60", *settings)
    return xfads.fit(xfads.make_trials(y), config)


@pytest.fixture(scope="module", params=["counts", "signals"])
def fitted(request):
    y, onset = recording(request.param)
    return fit(y), y, onset


def test_a_burst_gives_what_marking_it_as_missing_gives(fitted):
    model, y, _ = fitted
    spoilt, marked = y[:8].copy(), y[:8].copy()
    spoilt[:, 8:12, 20], marked[:, 8:12, 20] = 25, np.nan
    assert model.rejected(spoilt)[:, 8:12, 20].all() and model.rejected(y).float().mean() < 1e-3
    for run in (model.filter, model.smooth, lambda y: model.forecast(y[:, :12], 3)):
        torch.testing.assert_close(run(spoilt).latents, run(marked).latents, atol=0.03, rtol=0)


def test_a_jolt_on_every_channel_costs_its_bin_alone(fitted):
    model, y, _ = fitted
    spoilt, marked = y[::8].copy(), y[::8].copy()
    spoilt[:, 9], marked[:, 9] = spoilt[:, 9] + 8, np.nan
    assert model.rejected(spoilt)[:, 9].all()
    torch.testing.assert_close(model.filter(spoilt), model.filter(marked), atol=1e-3, rtol=1e-3)


def test_the_onset_of_a_stimulus_passes_at_once(fitted):
    model, y, onset = fitted
    rows = np.flatnonzero(onset < y.shape[1])
    assert model.rejected(y)[rows, onset[rows], :6].float().mean() < 0.1


def test_a_lasting_change_of_all_channels_passes_and_that_of_one_does_not(fitted):
    model, y, _ = fitted
    long = np.concatenate([y[0, :21]] * 5)[None]  # 21 bins are about one cycle
    later, one = np.arange(105)[:, None] >= 10, np.arange(CHANNELS) == 20
    rejected = model.rejected(long + 25 * later)[0]
    assert rejected[10:12].all() and not rejected[12:27, 0].any()
    assert model.rejected(long + 25 * later * one)[0, 10:, 20].all()


def test_a_stream_rejects_what_the_filter_does_and_survives_any_value(fitted):
    model, y, _ = fitted
    spoilt, stream = y[:1].copy(), model.stream()
    spoilt[0, 5, 9], spoilt[0, 6:, 7] = 30, 1e20
    latents, rejected = model.filter(spoilt).latents[0], model.rejected(spoilt)[0]
    for t, row in enumerate(spoilt[0]):
        torch.testing.assert_close(stream.step(row).latents, latents[t], atol=1e-4, rtol=1e-4)
        assert torch.equal(stream.rejected, rejected[t])
    assert rejected[6:, 7].all() and latents.abs().max() < 20


def test_a_fit_on_spoilt_signals_finds_every_artefact_and_is_better_for_it():
    y, _ = recording("signals")
    spoilt, test = y.copy(), y[xfads.make_trials(y).split == "test"]
    spoilt[np.random.default_rng(1).random(y.shape) < 0.003] = 60
    gated, trusting = fit(spoilt), fit(spoilt, "model.reject_below=0")
    errors = [(m.smooth(test).predictions.numpy() - test).std() for m in (gated, trusting)]
    assert gated.rejected(spoilt)[spoilt == 60].all() and errors[0] < 0.9 * errors[1]


def test_a_setting_turns_it_off_and_the_commands_report_it(fitted, tmp_path, capsys):
    model, y, _ = fitted
    spoilt = y[:3].copy()
    spoilt[1, 8:12, 20] = 25
    save_trials(xfads.make_trials(spoilt), data := tmp_path / "a.npz")
    xfads.save_model(model, tmp_path / "m")
    for suffix in ("npz", "csv"):
        assert main(["infer", f"{tmp_path}/m", str(data), "--out", f"{tmp_path}/b.{suffix}"]) == 0
    assert "4 values in 4 bins were rejected as artefacts" in capsys.readouterr().out
    np.testing.assert_array_equal(np.load(tmp_path / "b.npz")["rejected"], spoilt != y[:3])
    assert (tmp_path / "b.csv").read_text().count(",20\n") == 4
    assert not fit(y, "model.reject_below=0", "train.epochs=1").rejected(spoilt).any()
