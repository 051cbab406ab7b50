"""Several sessions, and adapting, on simulated days that share a known latent state."""

import copy
import json

import h5py
import numpy as np
import pytest
import torch

import xfads
from xfads.cli import main
from xfads.evaluation.metrics import r_squared
from xfads.io.save import save_trials
from xfads.support.errors import NoteWarning

SMALL = {"latents": 3, "hidden": 16, "epochs": 12}
pytestmark = pytest.mark.filterwarnings("ignore::xfads.support.errors.NoteWarning")


def day(seed, channels=16, trials=40, bins=12, tuning=None, without=(), **more):
    """Neurons that are tuned to a point on a circle, which starts where its condition says."""
    rng, condition = np.random.default_rng(seed), more.pop("condition", np.arange(trials) % 4)
    angle = (np.pi / 2 * condition + rng.normal(0, 0.2, trials))[:, None] + 0.3 * np.arange(bins)
    point = np.stack([np.cos(angle), np.sin(angle)], -1)
    turns = np.random.default_rng(seed if tuning is None else tuning).uniform(0, 6.3, channels)
    y = rng.poisson(np.exp(0.7 + point @ np.stack([np.cos(turns), np.sin(turns)])))
    parts = {"behavior": point, "condition": condition, "bin_size": 0.05} | more
    return xfads.make_trials(y, **{k: v for k, v in parts.items() if k not in without})


def carried(source, target, trials):
    """R² of one model's decoder on another's latents."""
    own = next(one for one in source.decoders if one.reads == "latents")
    return r_squared(trials.behavior, own(target.smooth(trials).latents.numpy()))


@pytest.mark.parametrize(
    ("way", "second"),
    [
        ("conditions", {"channels": 21, "trials": 30, "bins": 9}),
        ("conditions", {"condition": np.resize([0, 1, 2, 7], 40)}),  # one that only it has
        ("behavior", {"without": ["condition"]}),
        ("channels", {"tuning": 0, "channels": 20, "without": ["condition"]}),
    ],
)
def test_a_decoder_of_one_day_works_on_the_other(way, second):
    days = {"a": day(0), "b": day(1, **second)}
    model = xfads.fit(days, **SMALL, align="channels" if way == "channels" else "auto")
    assert model.config.data.align == way and model.session("a").prior is model.session("b").prior
    assert carried(model.session("a"), model.session("b"), days["b"]) > 0.85
    assert xfads.evaluate(model, days)["test/decoder_across"] > 0.85


def test_sessions_that_nothing_aligns_are_fitted_with_a_warning():
    days = {name: day(seed, without=["condition", "behavior"]) for seed, name in enumerate("ab")}
    with pytest.warns(NoteWarning, match="Nothing aligns"):
        xfads.fit(days, **SMALL | {"epochs": 1})


@pytest.mark.parametrize(
    ("second", "settings", "words"),
    [
        ({"bin_size": 0.02}, {}, "0.05 s, and Session 'b' of 0.02 s"),
        ({"trials": 3}, {}, "Session 'b' has too few trials"),
        ({"inputs": np.ones((40, 12, 1))}, {}, "known inputs"),
        ({"notes": {"window_start": -1}}, {}, "different times from their event"),
        ({"without": ["condition"]}, {"align": "conditions"}, "'b' shares no condition"),
        ({}, {"method": "dkf"}, "encoder network"),
    ],
)
def test_what_cannot_be_shared_is_refused_with_its_cause(second, settings, words):
    with pytest.raises(xfads.InputError, match=words):
        xfads.fit({"a": day(0), "b": day(1, **second)}, **SMALL, **settings)


def test_the_commands_take_sessions_whose_files_have_one_name(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    days, files = [day(0), day(1, 9, bins=8)], ["mon/data.npz", "tue/data.npz"]
    for trials, file in zip(days, files, strict=True):
        save_trials(trials, tmp_path / file)
    assert main(["fit", *files, "--out", "model", "model.latents=3", "train.epochs=3"]) == 0
    assert "on other sessions" in capsys.readouterr().out
    model = xfads.load_model("model")
    metrics = json.loads((tmp_path / "model/metrics.json").read_text())
    assert xfads.evaluate(
        model, dict(zip(model.session_names, days, strict=True))
    ) == pytest.approx(metrics, 1e-4)
    assert main(["infer", "model", files[1], "--out", "out.npz"]) == 0
    own = model.session("tue-data")
    np.testing.assert_allclose(
        np.load("out.npz")["latents"], own.smooth(days[1]).latents, atol=1e-5
    )
    assert own.stream().step(days[1].observations[0, 0]).predictions.shape == (9,)
    assert main(["report", "model", *files, "--out", "page.html"]) == 0
    assert "<td>tue-data</td>" in (tmp_path / "page.html").read_text()
    with pytest.raises(xfads.InputError, match="Choose one"):
        model.smooth(days[0])


@pytest.fixture(scope="module")
def first():
    return xfads.fit(day(0, 25, 60), **SMALL | {"epochs": 20})


def test_new_neurons_are_placed_by_their_conditions_and_the_decoder_goes_on(first):
    before, new = copy.deepcopy(first.state_dict()), day(5, 25, 24)  # as many, but others
    today = xfads.adapt(first, new)
    assert len(today.changed_channels) == 25
    assert r_squared(new.behavior, today.decode(today.smooth(new)).numpy()) > 0.9
    torch.testing.assert_close(first.state_dict(), before, rtol=0, atol=0)
    torch.testing.assert_close(today.prior.state_dict(), first.prior.state_dict(), rtol=0, atol=0)
    with pytest.raises(xfads.InputError, match="these trials have none"):
        xfads.adapt(first, day(5, 25, without=["condition"]))


@pytest.mark.parametrize("signal", [False, True])
def test_swapped_and_dead_channels_are_found_without_labels(first, signal, tmp_path, capsys):
    def values(trials):
        return np.sqrt(trials.observations) if signal else trials.observations.copy()

    model, later = first, day(7, 25, 60, tuning=0)
    if signal:
        model = xfads.fit(
            xfads.make_trials(values(own := day(0, 25, 60)), behavior=own.behavior), **SMALL
        )
    y, opposite = values(later), int(np.corrcoef(later.observations.reshape(-1, 25).T)[0].argmin())
    assert not xfads.adapt(model, y).changed_channels
    y[..., [0, opposite]], y[..., 24] = y[..., [opposite, 0]], 0
    xfads.save_model(model, tmp_path / "old")
    np.savez(tmp_path / "y.npz", observations=y)
    assert (
        main(
            [
                "adapt",
                *(str(tmp_path / n) for n in ("old", "y.npz")),
                "--out",
                str(tmp_path / "new"),
            ]
        )
        == 0
    )
    assert f"Changed channels: 0, {opposite}, 24" in capsys.readouterr().out
    today = xfads.load_model(tmp_path / "new")
    assert r_squared(later.behavior, today.decode(today.smooth(y)).numpy()) > 0.9


def test_absent_channels_are_missing_where_ids_show_which():
    trials = day(0, channel_ids=np.arange(100, 116))
    model, y = xfads.fit(trials, **SMALL | {"epochs": 2}), trials.observations.copy()
    with pytest.warns(NoteWarning, match="lacks 2 of the model's channels"):
        found = model.smooth(xfads.make_trials(y[..., 2:], channel_ids=trials.channel_ids[2:]))
    y[..., :2] = np.nan
    torch.testing.assert_close(found.latents, model.smooth(y).latents)


def test_the_benchmarks_layout_is_written_from_its_test_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    y = day(0).observations
    with h5py.File("train.h5", "w") as train, h5py.File("test.h5", "w") as test:
        train["train_spikes_heldin"], train["train_spikes_heldout"] = y[:30, :, :12], y[:30, :, 12:]
        test["eval_spikes_heldin"] = y[30:, :, :12]
    assert main(["fit", "train.h5", "--out", "m", "model.latents=3", "train.epochs=2"]) == 0
    command = ["infer", "m", "test.h5", "--train", "train.h5", "--bin-size", "0.02"]
    for passed_over in ("mine.h5", "mc_maze.h5"):  # by the scorer, for its name or its bins
        assert main([*command, "--out", passed_over]) == 2
    assert main([*command, "--out", "mc_maze.h5", "--group", "mc_maze_20"]) == 0
    model, hidden = xfads.load_model("m"), np.where(np.arange(16) < 12, y, np.nan)
    with h5py.File("mc_maze.h5") as file:
        group, rates = file["mc_maze_20"], model.smooth(hidden).predictions
        np.testing.assert_allclose(group["eval_rates_heldout"], rates[30:, :, 12:], 1e-4)
        np.testing.assert_allclose(group["train_rates_heldin"], rates[:30, :, :12], 1e-4)
        ahead = model.forecast(hidden[30:], 10).predictions
        np.testing.assert_allclose(group["eval_rates_heldin_forward"], ahead[..., :12], 1e-4)
