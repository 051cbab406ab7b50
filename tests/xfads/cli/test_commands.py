import json
import pickle
import signal

import joblib
import numpy as np
import pytest
from helpers import ROOT, SMALL, finish, start, wait_for

import xfads
from xfads.cli import cores, main
from xfads.io.save import save_trials

QUICK = [*SMALL, "train.epochs=3"]


def run(*arguments):
    return main([str(argument) for argument in arguments])


@pytest.fixture(scope="module")
def fitted(tmp_path_factory, circling):
    folder = tmp_path_factory.mktemp("fitted")
    save_trials(circling, folder / "data.npz")
    assert run("fit", folder / "data.npz", "--out", folder / "model", *QUICK) == 0
    return folder


def test_fit_writes_a_model_its_metrics_and_a_picture(fitted, circling):
    metrics = json.loads((fitted / "model/metrics.json").read_text())
    names = ("loss", "context_r2", "forecast_r2", "context_bps", "forecast_bps", "co_bps", "score")
    names += ("filter_r2", "decoded_r2", "causal_decoded_r2")
    assert set(metrics) == {f"{split}/{name}" for split in ("valid", "test") for name in names}
    assert metrics == xfads.evaluate(xfads.load_model(fitted / "model"), circling)
    assert (fitted / "model/overview.png").read_bytes().startswith(b"\x89PNG")
    assert sorted(path.name for path in fitted.iterdir()) == ["data.npz", "model"]


def test_fit_takes_the_free_cores_unless_a_config_says_otherwise(fitted, tmp_path, monkeypatch):
    def threads(name, *arguments):
        assert run("fit", fitted / "data.npz", "--out", tmp_path / name, *arguments) == 0
        return xfads.load_model(tmp_path / name).config.train.threads

    monkeypatch.setattr(cores, "cpu_count", lambda only_physical_cores=False: 2)
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    assert threads("free", *QUICK) == 2
    assert threads("stored", "--config", ROOT / "tests/formats/v1/model/config.yaml") == 1
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")  # as a container's quota does
    monkeypatch.setattr(cores, "cpu_count", joblib.cpu_count)
    assert threads("container", *QUICK) == 1


def test_fit_says_when_it_is_behind_the_regression(fitted, tmp_path, capsys):
    assert run("fit", fitted / "data.npz", "--out", tmp_path / "m", *SMALL, "train.epochs=1") == 0
    assert "is behind a plain regression on: valid hidden channels" in capsys.readouterr().out


def test_fit_says_which_recipe_it_uses_before_it_trains(fitted, tmp_path, capsys):
    settings = "model.samples=8", "train.lr=1e12", "train.epochs=20"
    assert run("fit", fitted / "data.npz", "--out", tmp_path / "m", *SMALL, *settings) == 1
    said = capsys.readouterr().out
    assert "as the default recipe has it" in said and "only it reads model.samples" in said


def test_fit_records_its_route(fitted, tmp_path, monkeypatch):
    monkeypatch.setenv("XFADS_NATIVE", "0")
    assert run("fit", fitted / "data.npz", "--out", tmp_path / "plain", *QUICK) == 0
    assert json.loads((tmp_path / "plain/model.json").read_text())["route"] == "pytorch"
    assert "trials" in json.loads((fitted / "model/model.json").read_text())["route"]


@pytest.mark.parametrize(("mode", "bins"), [("smooth", 12), ("filter", 12), ("forecast", 6)])
def test_infer_writes_what_the_model_gives_and_repeats_itself(
    fitted, circling, tmp_path, mode, bins
):
    for name in ("a.npz", "b.npz"):
        arguments = fitted / "model", fitted / "data.npz", "--mode", mode, "--out", tmp_path / name
        assert run("infer", *arguments) == 0
    assert (tmp_path / "a.npz").read_bytes() == (tmp_path / "b.npz").read_bytes()
    model, y = xfads.load_model(fitted / "model"), circling.observations
    expected = model.forecast(y[:, :6], 6) if mode == "forecast" else getattr(model, mode)(y)
    found = np.load(tmp_path / "a.npz")
    assert found["latents"].shape == (48, bins, 3)
    for key, value in expected._asdict().items():
        np.testing.assert_array_equal(found[key], value)


def test_outputs_keep_the_order_lengths_units_and_ids_of_a_table(tmp_path):
    rng, lengths = np.random.default_rng(0), {"z": 9, "a": 5, "m": 7}
    rows = [
        (trial, t, 5e6 + 1e4 * np.sin(t) + rng.normal(), 1e-6 * np.cos(t), 3.0)
        for trial, length in lengths.items()
        for t in range(length)
    ]
    for name, columns in (("a.csv", [0, 1, 2, 3, 4]), ("swapped.csv", [0, 1, 3, 2, 4])):
        table = [("trial", "time", "large", "small", "constant"), *rows]
        lines = (",".join(str(row[column]) for column in columns) for row in table)
        (tmp_path / name).write_text("\n".join(lines))
    assert run("fit", tmp_path / "a.csv", "--out", tmp_path / "model", *QUICK) == 0
    for name in ("a", "swapped"):
        files = tmp_path / f"{name}.csv", "--out", tmp_path / f"{name}.npz"
        assert run("infer", tmp_path / "model", *files) == 0
    found, swapped = (np.load(tmp_path / name) for name in ("a.npz", "swapped.npz"))
    assert list(found["trial_ids"]) == list(lengths) and list(found["lengths"]) == [9, 5, 7]
    assert list((~np.isnan(found["latents"][..., 0])).sum(1)) == [9, 5, 7]
    large, small, constant = found["predictions"][0].T
    assert np.abs(large - 5e6).max() < 3e4 and np.abs(small).max() < 3e-6
    np.testing.assert_allclose(constant, 3, rtol=1e-3)
    np.testing.assert_array_equal(swapped["predictions"], found["predictions"][..., [1, 0, 2]])


@pytest.mark.parametrize("count", [1, 2, 3])
def test_a_handful_of_trials_with_silent_neurons_and_holes(count, circling, tmp_path):
    y, behavior = circling.observations[:count].copy(), circling.behavior[:count].copy()
    y[..., 0], y[:, 2, 1], behavior[:, 4] = 0, np.nan, np.nan
    np.savez(tmp_path / "a.npz", observations=y, behavior=behavior)
    assert run("fit", tmp_path / "a.npz", "--out", tmp_path / "model", *QUICK) == 0
    metrics = json.loads((tmp_path / "model/metrics.json").read_text())
    assert {key.split("/")[0] for key in metrics} == set(["valid", "test"][: count - 1])
    assert np.isfinite(list(metrics.values())).all()


def spoiled(y, value):
    y = y.copy()
    y[1, 2, 3] = value
    return y


BAD_FILES = {
    "negative": lambda path, y: np.savez(path, observations=spoiled(y, -1)),
    "infinite": lambda path, y: np.savez(path, observations=spoiled(y, np.inf)),
    "(trials, time, channels)": lambda path, y: np.savez(path, observations=y[0]),
    "behavior": lambda path, y: np.savez(path, observations=y, behavior=y[:5]),
    "split": lambda path, y: np.savez(path, observations=y, split=["trian"] * len(y)),
    "pickle": lambda path, y: path.write_bytes(pickle.dumps(y)),
    "truncated": lambda path, y: path.write_bytes(b"PK\x03\x04"),
    "newer xfads": lambda path, y: np.savez(path, observations=y, format_version=99),
    "no such file": lambda path, y: None,
}


@pytest.mark.parametrize("command", ["fit", "infer", "convert"])
@pytest.mark.parametrize("cause", BAD_FILES)
def test_a_bad_file_exits_with_2_and_leaves_nothing(
    command, cause, fitted, circling, tmp_path, capsys
):
    BAD_FILES[cause](path := tmp_path / "bad.npz", circling.observations)
    before, model = set(tmp_path.iterdir()), [fitted / "model"] * (command == "infer")
    assert run(command, *model, path, "--out", tmp_path / "out.npz") == 2
    message = capsys.readouterr().err
    assert cause in message and "bad.npz" in message and set(tmp_path.iterdir()) == before


def test_infer_refuses_another_channel_count(fitted, circling, tmp_path, capsys):
    np.save(tmp_path / "a.npy", circling.observations[..., :11])
    assert run("infer", fitted / "model", tmp_path / "a.npy", "--out", tmp_path / "b.npz") == 2
    assert "has 11 channels, but the model has 12" in capsys.readouterr().err


@pytest.mark.parametrize(
    "setting", ["model.latent=3", "data.forecast_from=12", "train.device=cuda:99"]
)
def test_a_bad_setting_exits_with_2_and_is_named(setting, fitted, tmp_path, capsys):
    assert run("fit", fitted / "data.npz", "--out", tmp_path / "model", setting) == 2
    assert setting.split("=")[0] in capsys.readouterr().err and not list(tmp_path.iterdir())


def test_nothing_is_overwritten_unless_asked(fitted, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    (tmp_path / "a.npz").write_text("mine")
    fit = "fit", fitted / "data.npz", "--out", tmp_path, *QUICK
    convert = "convert", fitted / "data.npz", "--out", tmp_path / "a.npz"
    assert (run(*fit), run(*convert)) == (2, 2) and (tmp_path / "a.npz").read_text() == "mine"
    assert (run(*fit, "--overwrite"), run(*convert, "--overwrite")) == (0, 0)
    assert (tmp_path / "notes.txt").read_text() == "mine" and xfads.load_model(tmp_path)


def test_a_killed_fit_resumes_to_the_same_weights(fitted, tmp_path, capsys):
    settings = fitted / "data.npz", *SMALL, "train.epochs=30", "train.checkpoint_seconds=0"
    process = start(tmp_path, "-m", "xfads", "fit", *settings, "--out", "resumed")
    wait_for(lambda: list(tmp_path.glob("resumed.*.checkpoint")), process)
    process.kill()
    finish(process, -signal.SIGKILL)
    for name in ("resumed", "whole"):
        assert run("fit", *settings, "--out", tmp_path / name) == 0
    assert capsys.readouterr().out.count("Resuming after epoch") == 1
    for name in ("model.safetensors", "curves.csv"):
        assert (tmp_path / "resumed" / name).read_bytes() == (
            tmp_path / "whole" / name
        ).read_bytes()


def test_inspect_describes_trials_or_says_how_to_read_them(fitted, tmp_path, capsys):
    np.savez(tmp_path / "a.npz", spikes=np.ones((2, 3, 4)), rates=np.ones((2, 3, 4)))
    assert (run("inspect", fitted / "data.npz"), run("inspect", tmp_path / "a.npz")) == (0, 0)
    output = capsys.readouterr().out
    assert "48 trials × 12 bins × 12 channels" in output
    assert "rates (2, 3, 4)" in output and "--observations" in output


def test_a_terminal_that_has_only_ascii_does_not_fail_a_command(fitted):
    process = start(fitted, "-m", "xfads", "inspect", "data.npz", env={"PYTHONIOENCODING": "ascii"})
    assert "48 trials ? 12 bins" in finish(process)
