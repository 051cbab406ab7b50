"""Following a refusal's advice works, and time that was not recorded is never silence."""

import re

import numpy as np
import pandas as pd
import pynwb
import pytest
from helpers import ROOT
from scipy.io import savemat

import xfads
from xfads.cli import main
from xfads.io.readers.options import OPTIONS, flag

TIMES = np.sort(np.random.default_rng(0).uniform(0, 20, 900)).round(4)
UNITS, Y = np.arange(900) % 3, np.random.default_rng(0).poisson(1.0, (200, 4))
# How a user answers each flag. The first that a message names, and that is new, is added.
CASES = {
    "one unit.txt": (
        lambda path: np.savetxt(path, 1e6 * TIMES, "%d", header="mode: 3"),
        {"--values": "times", "--bin-size": "0.1", "--time-unit": "us"},
    ),
    "one unit with a header.csv": (
        lambda path: pd.DataFrame({"time": TIMES}).to_csv(path, index=False),
        {"--values": "times", "--bin-size": "0.1"},
    ),
    "one unit.npy": (
        lambda path: np.save(path, TIMES),
        {"--axes": "time"},
    ),
    "no header.txt": (
        lambda path: np.savetxt(path, np.c_[UNITS, TIMES], "%g"),
        {"--time-column": "1", "--unit-column": "0", "--bin-size": "0.1"},
    ),
    "vectors.mat": (
        lambda path: savemat(path, {"spike_times": TIMES, "clusters": UNITS}),
        {"--observations": "spike_times", "--unit-column": "clusters", "--bin-size": "0.1"},
    ),
    "matrix.csv": (lambda path: np.savetxt(path, Y, "%d", ","), {"--axes": "time,channels"}),
    "stray column.csv": (
        lambda path: (
            pd.DataFrame(Y)
            .add_prefix("u")
            .assign(time=np.arange(200) / 50, v=TIMES[::-1][:200])
            .to_csv(path, index=False)
        ),
        {"--observations": "*"},
    ),
    "no mark.csv": (
        lambda path: path.write_text("time,a\n0,1\n0.5,2\n1,0\n1.5,4\n", "utf-16-le"),
        {"--encoding": "utf-16-le"},
    ),
    "thousands.csv": (
        lambda path: path.write_text("time;a\n0;1,234\n1;2\n2;0\n3;4\n"),
        {"--decimal": ","},
    ),
    "spellings.csv": (
        lambda path: pd.DataFrame({"unit": np.array(["a", "A", "b"])[UNITS], "time": TIMES}).to_csv(
            path
        ),
        {"--labels": "loose", "--bin-size": "0.1"},
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_each_refusal_names_a_flag_that_leads_on(name, tmp_path, capsys):
    write, answers = CASES[name]
    write(tmp_path / name)
    flags = []
    while main(["convert", str(tmp_path / name), "--out", str(tmp_path / "d.npz"), *flags]):
        named = re.findall(r"--[a-z-]+", message := capsys.readouterr().err)
        new = [one for one in answers if one in named and one not in flags]
        assert new, message
        flags += [word for one in new for word in (one, answers[one])]
    assert flags
    if "--bin-size" in flags:
        assert np.load(tmp_path / "d.npz")["observations"].sum() == len(TIMES)


def test_every_flag_that_a_reader_names_exists():
    text = "".join(path.read_text() for path in (ROOT / "xfads/io/readers").rglob("*.py"))
    named = set(re.findall(r"(?<![\w-])--[a-z][a-z-]*[a-z]", text))
    assert len(named) > 20 and named <= set(map(flag, OPTIONS))


@pytest.mark.parametrize("name", ["a.csv", "a.npz"])
def test_a_pause_in_a_list_of_spikes_is_missing_unless_the_user_says_otherwise(name, tmp_path):
    spikes = {"time": np.r_[TIMES, 60 + TIMES], "unit": np.r_[UNITS, UNITS]}
    pd.DataFrame(spikes).to_csv(tmp_path / "a.csv")
    np.savez(tmp_path / "a.npz", **spikes)
    options = {"bin_size": 1, "window": (0, 100), "segment_bins": 100}
    options |= {"observations": "time", "unit_column": "unit"} if name == "a.npz" else {}
    y = xfads.load_trials(tmp_path / name, **options).observations[0]
    assert np.isnan(y[21:59]).all() and np.isnan(y[82:]).all() and np.nansum(y) == 1800
    assert not np.isnan(xfads.load_trials(tmp_path / name, absent="zero", **options)).any()


def test_behaviour_with_a_lag_is_written_at_its_own_time(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savez("r.npz", y=Y, clock=0.05 * np.arange(200.0)[:, None])
    for command in (
        "convert r.npz --out d.npz --observations y --axes time,channels --bin-size 0.05 "
        "--behavior clock --lag 0.1",
        "fit d.npz --out m model.latents=2 train.epochs=1",
        "infer m d.npz --out o.nwb",
    ):
        assert main(command.split()) == 0
    with pynwb.NWBHDF5IO("o.nwb") as file:
        module = file.read().processing["xfads"]
        for name in ("behavior", "decoded"):
            times = module[name].get_timestamps()[:198]
            np.testing.assert_allclose(times, module["behavior"].data[:198, 0], atol=1e-5)
