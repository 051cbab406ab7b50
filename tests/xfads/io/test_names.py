"""Values go by their names and ids, and never by position, on the way in and out."""

import re

import numpy as np
import pandas as pd
import pynwb
import pytest
import xarray
from scipy.io import loadmat

import xfads
from xfads.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::xfads.support.errors.NoteWarning")
TINY = {"latents": 2, "hidden": 8, "epochs": 10}
IDS = np.arange(15, 9, -1)


@pytest.mark.parametrize(
    "column",
    [
        xarray.DataArray(np.arange(10.0, 16), dims="trial", coords={"trial": np.arange(10, 16)}),
        pd.Series(np.arange(10.0, 16), np.arange(10, 16)),
    ],
    ids=["xarray", "pandas"],
)
def test_labels_follow_their_trial_ids(column):
    y = xarray.DataArray(
        np.ones((6, 5, 3)), dims=("trial", "time", "channel"), coords={"trial": IDS}
    )
    for given in ({"observations": y}, {"observations": y.values, "trial_ids": IDS}):
        trials = xfads.make_trials(**given, labels={"id": column}, condition=column)
        assert trials.labels["id"].tolist() == trials.condition.tolist() == IDS.tolist()


def test_columns_of_one_table_keep_its_order_and_columns_in_two_orders_are_refused():
    table = pd.DataFrame({"id": [1, 2, 0], "side": list("lrr")}, [2, 0, 1])
    y = np.ones((3, 5, 2))
    trials = xfads.make_trials(y, trial_ids=table.id, condition=table.side, labels=table)
    assert trials.condition.tolist() == trials.labels["side"].tolist() == list("lrr")
    with pytest.raises(xfads.InputError, match="another order"):
        xfads.make_trials(y, condition=table.side, labels={"id": table.id.iloc[::-1]})


@pytest.mark.parametrize("words", [pd.Series(["V1", None, "V1"]), ["V1", np.nan, "V1"]])
def test_a_missing_area_or_condition_is_empty(words):
    trials = xfads.make_trials(np.ones((3, 5, 3)), area=words, condition=words)
    assert trials.area.tolist() == trials.condition.tolist() == ["V1", "", "V1"]


def test_unequal_trials_may_come_in_an_array_of_arrays(circling):
    listed = [y[: 6 + row % 6] for row, y in enumerate(circling.observations)]
    nested = np.array(listed, object)
    trials = xfads.make_trials(nested, behavior=nested)
    assert trials.lengths.tolist() == list(map(len, listed))
    model = xfads.fit(nested, **TINY | {"epochs": 1})
    np.testing.assert_array_equal(model.smooth(nested).latents, model.smooth(listed).latents)


def test_behaviour_is_matched_by_name_across_sessions_and_to_a_stored_model(circling, tmp_path):
    table = pd.DataFrame(circling.observations.reshape(-1, 12)).add_prefix("unit_")
    table.insert(0, "trial", np.repeat(range(48), 12))
    table.insert(1, "time", np.tile(np.arange(12) * 0.05, 48))
    vx, vy = circling.behavior.reshape(-1, 2).T
    days = {}
    for day, columns in (("monday", {"vx": vx, "vy": vy}), ("tuesday", {"vy": vy, "vx": vx})):
        table.assign(**columns).to_csv(tmp_path / f"{day}.csv", index=False)
        days[day] = xfads.load_trials(tmp_path / f"{day}.csv", behavior="v*")
    assert xfads.evaluate(xfads.fit(days, **TINY), days)["test/decoder_across"] > 0.8
    xfads.save_model(xfads.fit(days["monday"], **TINY), tmp_path / "m")
    scores = [xfads.evaluate(xfads.load_model(tmp_path / "m"), trials) for trials in days.values()]
    assert scores[0] == scores[1]


def test_mc_mazes_areas_follow_its_unit_ids(real_file):
    file = real_file("sub-Jenkins_ses-small_desc-test_ecephys.nwb")
    trials = xfads.load_trials(file, bin_size=0.02, align="move_onset_time", window=(-0.25, 0.45))
    assert ((trials.area == "PMd") == (trials.channel_ids < 2000)).all()
    assert ((trials.area == "PMd").sum(), (trials.area == "M1").sum()) == (52, 55)


def test_every_label_reaches_matlab_and_nwb_under_a_name_of_its_own(circling, tmp_path):
    names = ["go/nogo", "go_nogo", "go:nogo", "Δf", "x" * 80, "x" * 81]
    labels = {f"label_{name}": np.full(48, place) for place, name in enumerate(names)}
    np.savez(tmp_path / "d.npz", observations=circling.observations, bin_size=0.05, **labels)
    xfads.save_model(xfads.fit(circling, **TINY | {"epochs": 1}), tmp_path / "m")
    for out in ("o.mat", "o.nwb"):
        assert (
            main(["infer", f"{tmp_path}/m", f"{tmp_path}/d.npz", "--out", f"{tmp_path}/{out}"]) == 0
        )
    found = {k: v[0, 0] for k, v in loadmat(tmp_path / "o.mat").items() if k.startswith("label_")}
    assert sorted(found.values()) == list(range(6)) and found["label_go_nogo"] == 1
    assert all(re.fullmatch(r"\w{1,63}", name, re.ASCII) for name in found)
    with pynwb.NWBHDF5IO(tmp_path / "o.nwb") as file:
        assert file.read().trials.to_dataframe().filter(like="label_").iloc[0].tolist() == [
            *range(6)
        ]
