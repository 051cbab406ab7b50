"""The model's page, and exports that stand alone."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pynwb
import pytest
from helpers import ROOT, read_csv
from matplotlib.figure import Figure
from scipy.io import loadmat

import xfads
from xfads.cli import main
from xfads.evaluation.calibration import calibrate
from xfads.io.save import save_trials


@pytest.fixture(scope="module")
def folder(circling, tmp_path_factory):
    folder, labels = tmp_path_factory.mktemp("page"), np.resize(["<b>$x$", "left"], 48)
    trials = replace(circling, condition=labels, notes={"window_start": -0.2, "event": "go"})
    save_trials(trials, folder / "data.npz")
    for seed in (0, 1):
        xfads.save_model(
            xfads.fit(trials, latents=3, hidden=16, epochs=15, seed=seed), folder / f"m{seed}"
        )
    return folder


def test_the_page_is_one_file_in_which_labels_stay_text(folder, monkeypatch):
    monkeypatch.chdir(folder)
    assert main(["report", "m0", "data.npz", "--out", "page.html", "--beside", "m1"]) == 0
    page = (folder / "page.html").read_text()
    assert page.count("data:image/png") == 13 and 'src="http' not in page and "<b>$x$" not in page
    assert all(words in page for words in ("GPFA", "Factor analysis", "models have this point"))
    assert "Not drawn: rejected. No value was set aside" in page


def test_a_panel_draws_on_the_given_axes_with_time_from_the_event(folder):
    model, trials = xfads.load_model(folder / "m0"), xfads.load_trials(folder / "data.npz")
    axes = xfads.plots.psth(model, trials, Figure().subplots(), channel=4)
    time, rate = axes.lines[2].get_data()
    np.testing.assert_allclose(time, -0.175 + 0.05 * np.arange(12), atol=1e-9)
    np.testing.assert_allclose(rate, 20 * trials.observations[1::2, :, 4].mean(0), 1e-5)
    bars = xfads.plots.variances(model, trials, Figure().subplots()).patches
    assert (
        sum(bar.get_height() for bar in bars) == pytest.approx(1) and bars[0].get_center()[0] == 1
    )


def test_a_useless_model_is_calibrated_but_shows_no_skill(folder):
    model, trials = xfads.load_model(folder / "m0"), xfads.load_trials(folder / "data.npz")
    assert calibrate(model, trials, np.arange(48), 6)[1] > 0.1
    noise = xfads.make_trials(np.random.default_rng(0).normal(size=(48, 12, 12)))
    useless = xfads.fit(noise, latents=2, hidden=8, epochs=15)
    axes = xfads.plots.calibration(useless, noise, Figure().subplots())
    assert "no better" in axes.texts[0].get_text()


def test_exports_hold_the_labels_the_behaviour_and_the_readout(folder, monkeypatch):
    monkeypatch.chdir(folder)
    for suffix in ("npz", "mat", "nwb", "csv"):
        assert main(["infer", "m0", "data.npz", "--out", f"out.{suffix}"]) == 0
    model, trials, out = xfads.load_model("m0"), xfads.load_trials("data.npz"), np.load("out.npz")
    np.testing.assert_allclose(out["decoded"], model.decode(model.smooth(trials)), atol=1e-5)
    assert (out["bin_size"], out["event_time"], out["readout_link"]) == (0.05, 0.2, "exp")
    rates = np.exp(out["latents"] @ out["readout_weights"].T + out["readout_bias"])
    assert np.median(rates / out["predictions"]) == pytest.approx(1, abs=0.05)
    mat = loadmat("out.mat", simplify_cells=True)
    for key in ("condition", "split", "behavior"):
        np.testing.assert_array_equal(out[key], getattr(trials, key))
        np.testing.assert_array_equal(mat[key], getattr(trials, key))
    assert float(read_csv("out.csv")[0]["decoded_2"]) == pytest.approx(out["decoded"][0, 0, 1])
    with pynwb.NWBHDF5IO("out.nwb") as file:
        nwb = file.read()
        table, module = nwb.trials.to_dataframe(), nwb.processing["xfads"]
        assert list(table.condition) == list(trials.condition) and list(table.split) == list(
            trials.split
        )
        np.testing.assert_allclose(table.event_time - table.start_time, 0.2)
        np.testing.assert_allclose(module["channels"]["readout_weights"][:], out["readout_weights"])
        assert module["behavior"].data.shape == module["decoded"].data.shape == (48 * 12, 2)


def test_a_full_disk_ends_an_nwb_export_with_a_message(folder):
    limited = "import resource as r, signal as s; s.signal(s.SIGXFSZ, s.SIG_IGN); "
    limited += "r.setrlimit(r.RLIMIT_FSIZE, (50_000,) * 2); import xfads.__main__"
    command = [sys.executable, "-B", "-c", limited, "infer", folder / "m0", folder / "data.npz"]
    done = subprocess.run(
        [*command, "--out", folder / "full.nwb"], cwd=ROOT, capture_output=True, text=True
    )
    assert done.returncode == 1 and "error: " in done.stderr and "Traceback" not in done.stderr
    assert not list(folder.glob("*full*")) and not list(folder.glob(".partial*"))
