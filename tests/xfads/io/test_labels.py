"""Labels, areas and inputs for a whole trial, from each kind of file to each kind of result."""

from datetime import UTC, datetime

import numpy as np
import pandas as pd
import pynwb
import pytest
from scipy.io import savemat

import xfads
from xfads.cli import main
from xfads.data.folds import with_fold

Y = np.random.default_rng(0).poisson(1.0, (12, 10, 3))
CHOICE, CONTRAST = np.resize(["left", "=right"], 12), np.resize([0.25, 1, np.nan], 12)
AREA, CUE = ["V1", "V1", "PM"], np.arange(12.0)


def nwb(path):
    file = pynwb.NWBFile("simulated", "test", datetime(2020, 1, 1, tzinfo=UTC), lab="A lab")
    file.subject = pynwb.file.Subject(subject_id="7", species="Mus musculus", sex="F", age="P90D")
    for name in ("choice", "contrast", "cue", "go_time"):
        file.add_trial_column(name, name)
    for n in range(12):
        own = {"choice": CHOICE[n], "contrast": CONTRAST[n], "cue": CUE[n], "go_time": n + 0.3}
        file.add_trial(float(n), n + 1.0, **own)
    group = file.create_electrode_group("g", "g", "brain", file.create_device("probe"))
    for area in AREA[::-1]:
        file.add_electrode(group=group, location=area)
    for unit in range(3):
        times = np.repeat(0.1 * np.arange(120) + 0.05, Y[..., unit].ravel())
        file.add_unit(spike_times=times, electrodes=[2 - unit])
    with pynwb.NWBHDF5IO(path, "w") as out:
        out.write(file)
    return "--bin-size 0.1 --align go_time --window -0.3 0.7 --inputs cue"


def table(path):
    trial, step, unit = np.indices(Y.shape).reshape(3, -1)
    columns = {"trial": trial, "time": step / 10, "unit": unit, "count": Y.ravel()}
    own = {"choice": CHOICE[trial], "contrast": CONTRAST[trial], "cue": CUE[trial]}
    pd.DataFrame(columns | own | {"Region": np.array(AREA)[unit]}).to_csv(path, index=False)
    return "--labels choice,contrast --area region --inputs cue --event-time 0.3"


def matlab(path):
    about = {"choice": CHOICE.astype(object), "contrast": CONTRAST}
    savemat(path, {"y": Y, "info": about, "cue": CUE, "where": np.array(AREA, object)})
    return (
        "--observations y --axes trials,time,channels --bin-size 0.1 --area where --inputs cue "
        "--labels info.choice,info.contrast --input-names cue --event-time 0.3"
    )


def dataset(path):
    labels = {"label_choice": CHOICE, "label_contrast": CONTRAST}
    own = {"area": AREA, "inputs": CUE, "input_names": ["cue"], "event_time": 0.3}
    np.savez(path, observations=Y, bin_size=0.1, **labels, **own)
    return ""


SOURCES = {"a.nwb": nwb, "a.csv": table, "a.mat": matlab, "a.npz": dataset}


def converted(folder, name):
    flags = SOURCES[name](folder / name).split()
    assert main(["convert", str(folder / name), "--out", str(folder / "d.npz"), *flags]) == 0
    return xfads.load_trials(folder / "d.npz")


@pytest.mark.parametrize("name", SOURCES)
def test_each_kind_of_file_gives_them_to_the_dataset_file(name, tmp_path):
    trials = converted(tmp_path, name)
    np.testing.assert_array_equal(trials.observations, Y)
    np.testing.assert_array_equal(trials.labels["contrast"], CONTRAST)
    assert list(trials.labels["choice"]) == list(CHOICE) and list(trials.area) == AREA
    assert (trials.inputs[..., 0] == CUE[:, None]).all() and trials.input_names == ["cue"]
    assert trials.first_time == pytest.approx(-0.3)
    wider = xfads.load_trials(tmp_path / "d.npz", bin_size=0.2)
    assert list(with_fold(wider, 0, 2)[3:5].labels["choice"]) == list(CHOICE[3:5])
    assert list(wider.area) == AREA


def test_the_results_have_them_and_an_nwb_file_its_subject(tmp_path):
    xfads.save_model(xfads.fit(converted(tmp_path, "a.nwb"), latents=2, epochs=1), tmp_path / "m")
    for kind in ("npz", "csv", "nwb"):
        assert main(f"infer {tmp_path}/m {tmp_path}/d.npz --out {tmp_path}/o.{kind}".split()) == 0
    assert list(np.load(tmp_path / "o.npz")["area"]) == AREA
    assert set(pd.read_csv(tmp_path / "o.csv").label_choice) == {"left", "'=right"}
    with pynwb.NWBHDF5IO(tmp_path / "o.nwb") as file:
        found = file.read()
        assert list(found.trials["label_choice"][:]) == list(CHOICE)
        assert (found.subject.species, found.lab) == ("Mus musculus", "A lab")
        assert found.processing["xfads"]["latents"].rate == pytest.approx(10)


def test_labels_follow_their_events(tmp_path):
    events = np.r_[np.nan, np.arange(1.0, 12)]
    np.savez(tmp_path / "a.npz", y=Y.reshape(-1, 3), go=events, choice=CHOICE)
    cut = {"axes": "time,channels", "bin_size": 0.1, "align": "go", "window": (0, 1)}
    trials = xfads.load_trials(tmp_path / "a.npz", observations="y", labels="choice", **cut)
    assert list(trials.labels["choice"]) == list(CHOICE[1:])


def test_a_dataframe_of_labels_keeps_its_gaps():
    frame = pd.DataFrame({"a": [None, *CHOICE[1:]], "b": pd.array([None, *range(11)], "Int64")})
    labels = xfads.make_trials(Y, labels=frame).labels
    assert labels["a"][0] == "" and np.isnan(labels["b"][0]) and labels["b"][11] == 10


def test_inputs_for_a_whole_trial_serve_inference_too():
    inputs = np.c_[CUE, CUE % 2]
    model = xfads.fit(trials := xfads.make_trials(Y, inputs=inputs), latents=2, epochs=1)
    np.testing.assert_array_equal(model.smooth(Y, inputs).latents, model.smooth(trials).latents)
    unequal, held = [Y[0, :1], Y[1, :6]], model.forecast(Y[1:2, :6], 4, trials.inputs[1:2])
    np.testing.assert_allclose(model.forecast(unequal, 4, inputs[:2])[0][1:], held[0], atol=1e-6)
