import io
import pickle
import zipfile

import h5py
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.io import savemat

import xfads
from xfads.io.save import save_trials

Y = np.random.default_rng(0).poisson(2, (6, 5, 4))
AXES = ("trials", "time", "channels")


def write_hdf5(path, arrays, matlab=False):
    """MATLAB 7.3 is HDF5 behind a 512-byte header, with every array's axes reversed."""
    with h5py.File(path, "w", userblock_size=512 * matlab) as file:
        for name, array in arrays.items():
            file[name] = array.T if matlab else array
    return path


WRITERS = {
    "a.npz": lambda path, y: np.savez(path, y=y),
    "v5.mat": lambda path, y: savemat(path, {"y": y}),
    "v73.mat": lambda path, y: write_hdf5(path, {"y": y}, matlab=True),
    "a.h5": lambda path, y: write_hdf5(path, {"y": y}),
}


@settings(derandomize=True, deadline=None, database=None, max_examples=60)
@given(
    st.sampled_from(list(WRITERS)),
    st.permutations(range(3)),
    st.tuples(*[st.integers(2, 5)] * 3),
    st.sampled_from(["uint8", "int64", "float32", "float64", "bool"]),
)
def test_any_container_order_and_type_comes_back_the_same(
    tmp_path_factory, name, order, shape, kind
):
    y = np.random.default_rng(shape).poisson(1, shape).astype(kind)
    path = tmp_path_factory.mktemp("arrays") / name
    WRITERS[name](path, y.transpose(order))
    trials = xfads.load_trials(path, observations="y", axes=[AXES[axis] for axis in order])
    np.testing.assert_array_equal(trials.observations, y)
    assert trials.are_counts


@settings(derandomize=True, deadline=None, database=None, max_examples=25)
@given(st.lists(st.integers(1, 6), min_size=1, max_size=6))
def test_the_dataset_file_keeps_everything(tmp_path_factory, lengths):
    rng, path = np.random.default_rng(lengths), tmp_path_factory.mktemp("saved") / "a.npz"
    y, behavior, inputs = ([rng.normal(size=(n, width)) for n in lengths] for width in (3, 2, 1))
    labels = [f"é{n}" for n in lengths]
    trials = xfads.make_trials(
        y, behavior=behavior, inputs=inputs, condition=labels, heldout=[0, 1, 0], bin_size=0.5
    )
    save_trials(trials, path)
    loaded = xfads.load_trials(path)
    assert loaded.digest == trials.digest and list(loaded.condition) == labels
    assert list(loaded.lengths) == lengths


def test_matlab_cells_structs_and_sparse_matrices(tmp_path):
    cells = np.empty(2, object)
    cells[:] = [Y[0].T, Y[1, :3].T]
    savemat(tmp_path / "a.mat", {"s": {"cells": cells, "flat": sparse.csc_array(1.0 * Y[0])}})
    trials = xfads.load_trials(tmp_path / "a.mat", observations="s.cells", axes="channels,time")
    assert list(trials.lengths) == [5, 3]
    np.testing.assert_array_equal(trials.observations[1, :3], Y[1, :3])
    options = {"observations": "s.flat", "axes": "time,channels", "segment_bins": 5}
    np.testing.assert_array_equal(
        xfads.load_trials(tmp_path / "a.mat", **options).observations[0], Y[0]
    )


def test_an_ambiguous_file_lists_what_it_holds_and_the_option(tmp_path):
    savemat(tmp_path / "a.mat", {"spikes": Y, "rates": Y / 2})
    with pytest.raises(xfads.InputError, match=r"spikes \(6, 5, 4\).*rates.*--observations"):
        xfads.load_trials(tmp_path / "a.mat")
    with pytest.raises(xfads.InputError, match="--axes"):
        xfads.load_trials(tmp_path / "a.mat", observations="spikes")


def test_a_continuous_recording_is_cut_so_that_splits_share_no_bin(tmp_path):
    time = np.arange(203.0)[:, None]
    np.savez(tmp_path / "a.npz", observations=time, behavior=time)
    options = {"axes": "time,channels", "bin_size": 0.1, "segment": 1, "lag": 0.2}
    trials = xfads.load_trials(tmp_path / "a.npz", **options)
    train, valid, test = (
        trials.observations[trials.split == s] for s in ("train", "valid", "test")
    )
    assert train.max() < valid.min() and valid.max() < np.nanmin(test)
    np.testing.assert_array_equal(trials.observations.ravel()[:203], time[:, 0])
    np.testing.assert_array_equal(trials.behavior[:-1], trials.observations[:-1] + 2)
    assert trials.lengths[-1] == 3


def test_the_lfads_torch_layout(tmp_path):
    arrays = {}
    for split, y in (("train", Y[:4]), ("valid", Y[4:])):
        arrays |= {f"{split}_encod_data": y[:, :3, :3], f"{split}_recon_data": y}
        arrays[f"{split}_behavior"] = y[:, :3, :1]
    trials = xfads.load_trials(write_hdf5(tmp_path / "a.h5", arrays))
    np.testing.assert_array_equal(trials.observations, Y)
    assert list(trials.heldout) == [0, 0, 0, 1] and list(trials.indices("valid")) == [4, 5]
    assert np.isnan(trials.behavior[:, 3:]).all() and not np.isnan(trials.behavior[:, :3]).any()


def test_the_nlb_tools_layout_without_held_out_evaluation_spikes(tmp_path):
    arrays = {
        "train_spikes_heldin": Y[:4, :, :3],
        "train_spikes_heldout": Y[:4, :, 3:],
        "eval_spikes_heldin": Y[4:, :, :3],
    }
    trials, expected = xfads.load_trials(write_hdf5(tmp_path / "a.h5", arrays)), 1.0 * Y
    expected[4:, :, 3] = np.nan
    np.testing.assert_array_equal(trials.observations, expected)
    assert list(trials.heldout) == [0, 0, 0, 1]


def test_behaviour_without_a_time_axis_holds_through_its_trial(tmp_path):
    behavior = np.c_[np.arange(6.0), [np.nan, *range(5)]]
    arrays = {"dmfc_rsg/train_spikes_heldin": Y, "dmfc_rsg/train_behavior": behavior}
    trials = xfads.load_trials(write_hdf5(tmp_path / "a.h5", arrays))
    np.testing.assert_array_equal(trials.behavior, np.stack([behavior] * 5, 1))


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("kept", [0.1, 0.5, 0.95])
def test_a_truncated_file_is_called_that(name, kept, tmp_path):
    WRITERS[name](path := tmp_path / name, Y)
    path.write_bytes(path.read_bytes()[: int(kept * path.stat().st_size)])
    with pytest.raises(xfads.InputError, match="truncated"):
        xfads.load_trials(path, observations="y", axes=AXES)


def test_a_pickle_is_never_opened(tmp_path):
    (tmp_path / "a.npy").write_bytes(pickle.dumps(Y))
    np.savez(tmp_path / "a.npz", observations=np.array([Y[0], Y[1, :2]], object))
    for name in ("a.npy", "a.npz"):
        with pytest.raises(xfads.InputError, match="pickle"):
            xfads.load_trials(tmp_path / name)


def test_an_array_that_is_declared_larger_than_memory_is_refused(tmp_path):
    shape, header = (10**5, 10**5, 10**3), io.BytesIO()
    np.lib.format.write_array_header_1_0(
        header, {"descr": "<f4", "fortran_order": False, "shape": shape}
    )
    with zipfile.ZipFile(tmp_path / "a.npz", "w") as archive:
        archive.writestr("observations.npy", header.getvalue())
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("observations", shape, "f4", chunks=True)
    for name in ("a.npz", "a.h5"):
        with pytest.raises(xfads.InputError, match="GB of memory"):
            xfads.load_trials(tmp_path / name, axes=AXES)
