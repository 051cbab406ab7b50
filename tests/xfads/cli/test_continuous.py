"""A recording without trials, from its file to results in every format."""

import numpy as np
import pandas as pd
import pynwb
import pytest
from helpers import read_csv
from scipy.io import loadmat
from scipy.signal import lfilter

import xfads
from xfads.cli import main
from xfads.data.continuous import training_pieces, whole
from xfads.evaluation.joining import joined
from xfads.methods.ensemble import Ensemble

BINS, START = 1013, 40.0
SMALL = "model.latents=2", "model.hidden=8", "train.epochs=8"


def run(*arguments):
    assert main([str(argument) for argument in arguments]) == 0


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("continuous"), np.random.default_rng(0)
    angle = 0.2 * np.arange(BINS)[:, None] + rng.uniform(0, 6, 6)
    frame = pd.DataFrame(rng.poisson(np.exp(1 + np.sin(angle))), columns=[*"abcde", "=1+1"])
    frame.assign(time=START + np.arange(BINS) / 50).to_csv(folder / "data.csv", index=False)
    run("fit", folder / "data.csv", "--out", folder / "model", *SMALL)
    return folder


def infer(folder, name, *more):
    run("infer", folder / "model", folder / "data.csv", "--out", folder / name, *more)
    return folder / name


def test_training_pieces_overlap_and_never_touch_valid_or_test(tmp_path):
    np.save(tmp_path / "a.npy", np.arange(BINS) + 0.5)
    trials = xfads.load_trials(tmp_path / "a.npy", axes="time")
    pieces = training_pieces(trials, 0.5)
    y = pieces.observations[pieces.indices("train"), :, 0]
    np.testing.assert_array_equal(y, 25 * np.arange(29)[:, None] + np.arange(50) + 0.5)
    assert y.max() + 1 == trials.observations[trials.indices("valid")].min()
    assert np.shares_memory(pieces.observations, trials.observations)


@pytest.mark.parametrize("mode", ["smooth", "filter"])
def test_the_joined_series_is_what_one_pass_over_the_whole_recording_gives(mode, folder):
    trials, model = (
        whole(xfads.load_trials(folder / "data.csv")),
        xfads.load_model(folder / "model"),
    )
    assert model.config.data.overlap == 0.5
    found, expected = (
        np.load(infer(folder, f"{mode}.npz", "--mode", mode)),
        getattr(model, mode)(trials.observations),
    )
    for key, value in expected._asdict().items():
        np.testing.assert_allclose(found[key], value, atol=2e-3, rtol=2e-3)
    np.testing.assert_allclose(found["times"][0], START + np.arange(BINS) / 50)


def test_a_model_with_an_encoder_has_no_seams_and_its_filter_sees_no_later_bin(folder):
    trials = xfads.load_trials(folder / "data.csv")
    model = xfads.fit(trials, xfads.load_config(overrides=[*SMALL, "model.method=svae"]))
    recording = whole(trials)
    jumps = np.abs(np.diff(joined(model, recording, "smooth", 50)[0].latents[0], axis=0)).sum(1)
    by_phase = jumps[: len(jumps) // 12 * 12].reshape(-1, 12).mean(0)
    assert by_phase.max() < 1.3 * np.median(by_phase)
    before = joined(model, recording, "filter", 50)[0].latents
    recording.observations[0, 500:] = 0
    np.testing.assert_array_equal(
        joined(model, recording, "filter", 50)[0].latents[0, :500], before[0, :500]
    )


def test_each_member_of_an_ensemble_has_its_own_windows(folder):
    trials = xfads.load_trials(folder / "data.csv")
    other = xfads.fit(
        trials, xfads.load_config(overrides=[*SMALL, "model.method=dkf", "data.context=20"])
    )
    members = xfads.load_model(folder / "model"), other
    first, second, both = (
        joined(model, whole(trials), "smooth", 50)[0].predictions
        for model in (*members, Ensemble(members))
    )
    np.testing.assert_allclose(both, (first + second) / 2, rtol=1e-6)


def test_a_recording_with_known_inputs_runs_freely_to_its_end(tmp_path):
    u = np.random.default_rng(0).normal(size=400)
    y = lfilter([1], [1, -0.9], u)
    pd.DataFrame({"time": np.arange(400) / 10, "u": u, "y": y}).to_csv(
        data := tmp_path / "a.csv", index=False
    )
    run("fit", data, "--inputs", "u", "--out", tmp_path / "m", *SMALL)
    command = "infer", tmp_path / "m", data, "--inputs", "u", "--mode", "forecast"
    run(*command, "--out", tmp_path / "free.npz", "data.forecast_from=60")
    free, model = np.load(tmp_path / "free.npz"), xfads.load_model(tmp_path / "m")
    expected = model.forecast(y[None, :60, None], 340, u[None, :, None]).predictions
    np.testing.assert_allclose(free["predictions"], expected, atol=1e-5)
    assert list(free["ahead"][0]) == list(range(1, 341))
    run(*command, "--out", tmp_path / "tiled.npz", "--ahead", 7)
    assert np.load(tmp_path / "tiled.npz")["ahead"].max() == 7


def test_forecasts_tile_the_recording(folder):
    found = np.load(infer(folder, "ahead.npz", "--mode", "forecast", "data.forecast_from=40"))
    y, model = (
        whole(xfads.load_trials(folder / "data.csv")).observations,
        xfads.load_model(folder / "model"),
    )
    assert found["predictions"].shape[1] == BINS - 40 and list(found["ahead"][0, 8:12]) == [
        9,
        10,
        1,
        2,
    ]
    np.testing.assert_allclose(
        found["predictions"][:, 30:40], model.forecast(y[:, 30:70], 10).predictions, rtol=1e-4
    )


def test_every_format_has_the_same_results_times_and_ids_and_can_be_written_again(folder):
    source, expected = (folder / "data.csv").read_bytes(), np.load(infer(folder, "a.npz"))
    for _ in range(2):
        mat, table, nwb = (infer(folder, f"a.{suffix}") for suffix in ("mat", "csv", "nwb"))
    matlab, frame = loadmat(mat), pd.read_csv(table)
    for key in ("latents", "predictions", "times"):
        np.testing.assert_array_equal(matlab[key], expected[key])
    assert matlab["channel_ids"][5, 0][0] == "=1+1"
    np.testing.assert_array_equal(
        frame["prediction_=1+1"].astype("f4"), expected["predictions"][0, :, 5]
    )
    np.testing.assert_allclose(frame["time"], expected["times"][0])
    assert not pynwb.validate(path=nwb)
    with pynwb.NWBHDF5IO(nwb) as file:
        module = file.read().processing["xfads"]
        np.testing.assert_array_equal(module["latents"].data, expected["latents"][0])
        np.testing.assert_allclose(module["predictions"].get_timestamps(), expected["times"][0])
        assert list(module["channels"]["channel_id"][:]) == list(expected["channel_ids"])
    arguments = (
        "infer",
        folder / "model",
        folder / "data.csv",
        "--out",
        folder / "data.csv",
        "--overwrite",
    )
    assert main(list(map(str, arguments))) == 2 and (folder / "data.csv").read_bytes() == source


def test_trials_keep_their_labels_as_text_and_are_laid_end_to_end_in_nwb(folder, tmp_path):
    frame = pd.read_csv(folder / "data.csv")[:30]
    labels = np.repeat(["=cmd()", "b", "-3x"], 10)
    frame.assign(trial=labels, time=np.arange(30) % 10 / 50 - 0.1).to_csv(tmp_path / "a.csv")
    for suffix in ("csv", "nwb"):
        run("infer", folder / "model", tmp_path / "a.csv", "--out", tmp_path / f"out.{suffix}")
    assert [row["trial"] for row in read_csv(tmp_path / "out.csv")[::10]] == [
        "'=cmd()",
        "b",
        "'-3x",
    ]
    with pynwb.NWBHDF5IO(tmp_path / "out.nwb") as file:
        trials = file.read().trials.to_dataframe()
    np.testing.assert_allclose(
        trials[["start_time", "source_time"]], [[0, -0.1], [0.2, -0.1], [0.4, -0.1]]
    )


def test_convert_says_what_was_read(folder, capsys):
    run("convert", folder / "data.csv", "--out", folder / "wide.npz", "--bin-size", 0.04)
    said = " ".join(capsys.readouterr().out.split())
    for words in ("× 6 channels", "506 bins, or 20.24 s", "Hz", "sum of 2", "1 of the file's bins"):
        assert words in said
