"""Kilosort's and Suite2p's folders. The code in them must never run."""

import os

import numpy as np
import pytest

import xfads

equal = np.testing.assert_array_equal


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return os.mkdir, (str(self.path),)


@pytest.fixture
def phy(tmp_path, spike_list):
    trial, unit, time = spike_list
    np.save(
        tmp_path / "spike_times.npy", (30_000 * (time + 0.3 * trial)).astype(np.uint64)[:, None]
    )
    np.save(tmp_path / "spike_clusters.npy", np.array([4, 17, 120])[unit])
    np.save(tmp_path / "spike_templates.npy", 0 * unit)
    params = f"open(r'{tmp_path}/ran', 'w')\n# sample_rate = 1\nsample_rate = 30000.  # Hz\n"
    (tmp_path / "params.py").write_text(params)
    return tmp_path


def test_phy_by_its_folder_or_a_file_with_the_curators_labels_first(phy, counts):
    def read(path=phy, **options):
        return xfads.load_trials(path, bin_size=0.02, segment_bins=15, **options)

    equal(read(phy / "params.py").observations, counts)
    (phy / "cluster_KSLabel.tsv").write_text("cluster_id\tKSLabel\n4\tgood\n17\tgood\n120\tmua\n")
    (phy / "cluster_group.tsv").write_text("cluster_id\tgroup\n17\tnoise\n")
    equal(read().observations, counts[..., [0, 2]])
    assert "1 noise" in " ".join(read().remarks) and not (phy / "ran").exists()
    assert (
        list(read(quality="good").channel_ids) == [4] and len(read(quality="all").channel_ids) == 3
    )


def test_sample_numbers_need_their_rate(phy, counts):
    (phy / "params.py").unlink()
    with pytest.raises(xfads.InputError, match="--sampling-rate"):
        xfads.load_trials(phy, bin_size=0.02)
    equal(
        xfads.load_trials(phy, bin_size=0.02, sampling_rate=3e4, segment=0.3).observations, counts
    )
    (phy / "spike_times.npy").rename(alone := phy.parent / "spike_times.npy")
    with pytest.raises(xfads.InputError, match="sampling rate"):
        xfads.load_trials(alone, bin_size=0.02, axes="time,channels")


def test_suite2p_keeps_cells_and_finds_its_rate_without_unpickling(tmp_path):
    (plane := tmp_path / "suite2p/plane0").mkdir(parents=True)
    raw, neuropil = np.random.default_rng(0).random((2, 3, 40)).astype(np.float32)
    ops = {"trap": Trap(tmp_path / "ran"), "meanImg": np.ones((4, 4)), "fs": 7.5}
    for name, array in {
        "F": raw,
        "Fneu": neuropil,
        "iscell": [[1, 0.9], [0, 0.1], [1, 0.6]],
        "ops": ops,
    }.items():
        np.save(plane / name, array)
    trials = xfads.load_trials(tmp_path, segment_bins=40)
    equal(trials.observations[0], raw[[0, 2]].T)
    assert (trials.bin_size, list(trials.channel_ids)) == (1 / 7.5, [0, 2])
    corrected = xfads.load_trials(
        plane, observations="corrected", bin_size=4 / 7.5, segment_bins=10
    )
    expected = (raw - 0.7 * neuropil)[[0, 2]].T.reshape(10, 4, 2).mean(1)
    np.testing.assert_allclose(corrected.observations[0], expected, atol=1e-6)
    assert not (tmp_path / "ran").exists()
