import h5py
import numpy as np
import pytest
from scipy import sparse
from scipy.io import savemat

import xfads

equal = np.testing.assert_array_equal


def cell(items, shape=None):
    array = np.empty(len(items), object)
    for place, item in enumerate(items):
        array[place] = item
    return array.reshape(shape or (1, -1))


def write_7_3(path, variables):
    """As MATLAB lays out what `savemat` takes: dicts are structs, and object arrays are cells."""

    def write(parent, key, value):
        if isinstance(value, dict):
            node = parent.create_group(key)
            for field, inner in value.items():
                write(node, field, inner)
            return node
        if sparse.issparse(value):
            node = parent.create_group(key)
            node.attrs["MATLAB_sparse"] = value.shape[0]
            parts = {"jc": value.indptr} | (
                {"ir": value.indices, "data": value.data} if value.nnz else {}
            )
            node.update(parts)
            return node
        is_text = isinstance(value, str)
        array = np.atleast_2d(np.frombuffer(value.encode("utf-16-le"), "u2") if is_text else value)
        if array.dtype == object:
            refs = [write(heap, f"r{next(numbers)}", item).ref for item in array.ravel("F")]
            return parent.create_dataset(key, array.shape[::-1], h5py.ref_dtype, refs)
        parent[key] = array.T if array.size else np.array(array.shape, "u8")
        parent[key].attrs.update({"MATLAB_class": "char" if is_text else "double"})
        parent[key].attrs.update({} if array.size else {"MATLAB_empty": 1})
        return parent[key]

    numbers = iter(range(10**6))
    with h5py.File(path, "w", userblock_size=512) as file:
        heap = file.create_group("#refs#")
        for name, value in variables.items():
            write(file, name, value)


@pytest.fixture(params=[savemat, write_7_3])
def read(request, tmp_path):
    def read(variables, **options):
        request.param(tmp_path / "a.mat", variables)
        return xfads.load_trials(tmp_path / "a.mat", **options)

    return read


def test_nested_structs_with_sparse_silent_and_empty_trials(read, counts):
    counts[1] = 0
    matrices = [sparse.csc_array(1.0 * y.T) for y in counts] + [np.zeros((0, 0))]
    trials = [
        {"neural": {"spikes": matrix}, "side": side, "target": np.array([[place, 1.0]])}
        for place, (matrix, side) in enumerate(
            zip(matrices, ["up", "", "down", "up", "up"], strict=True)
        )
    ]
    names = {"observations": "neural.spikes", "condition": "side", "behavior": "target"}
    options = {key: f"day.trials.{name}" for key, name in names.items()}
    found = read({"day": {"trials": cell(trials[::-1])}}, axes="channels,time", **options)
    equal(found.observations, counts[::-1])
    assert list(found.condition) == ["up", "down", "", "up"] and list(found.trial_ids) == [
        1,
        2,
        3,
        4,
    ]
    equal(found.behavior[:, 7, 0], [3, 2, 1, 0])


def test_spike_times_in_cells_a_matrix_of_cells_and_structs(read, counts, spike_list):
    trial, unit, time = spike_list
    trains = [[np.sort(time[(trial == t) & (unit == u)])[None] for u in range(3)] for t in range(4)]
    options = {"bin_size": 0.02, "window": (0, 0.3)}
    units = cell([{"ts": train} for train in trains[0]])
    equal(read({"u": units}, observations="u.ts", segment=0.3, **options).observations, counts[:1])
    matrix = {"s": cell([train for row in trains for train in row], (4, 3)).T}
    with pytest.raises(xfads.InputError, match="spike times in 3 × 4 cells"):
        read(matrix, observations="s", **options)
    equal(read(matrix, observations="s", axes="channels,trials", **options).observations, counts)
    nested = {"t": cell([{"s": cell(row)} for row in trains])}
    equal(read(nested, observations="t.s", axes="trials,channels", **options).observations, counts)


def test_vectors_of_times_units_and_trials(read, counts, spike_list):
    variables = dict(zip(("which", "who", "when"), spike_list, strict=True))
    options = {"observations": "when", "unit_column": "who", "trial_column": "which"}
    equal(read(variables, bin_size=0.02, **options).observations, counts)


def test_namesakes_that_do_not_fit_break_nothing(read, counts):
    variables = {"y": counts, "condition": "saline", "inputs": np.ones((7, 7)), "split": {"a": 1}}
    found = read(variables, observations="y", axes="trials,time,channels")
    equal(found.observations, counts)
    assert found.condition is None and "'inputs' does not fit" in " ".join(found.remarks)


def test_arrays_are_stacked_with_their_splits(read, counts):
    options = {"observations": "a,b", "split": "train,test", "axes": "trials,time,channels"}
    found = read({"a": counts[:3], "b": counts[2:]}, **options)
    assert list(found.split) == ["train"] * 3 + ["test"] * 2


def test_a_variable_that_cannot_be_read_breaks_nothing(counts, tmp_path):
    savemat(path := tmp_path / "a.mat", {"y": counts})
    content = path.read_bytes()
    opaque = np.array([14, 16, 6, 8, 17, 0], "<u4").tobytes()  # a matrix of class 17, and no more
    path.write_bytes(content[:128] + opaque + content[128:])
    equal(xfads.load_trials(path, axes="trials,time,channels").observations, counts)
