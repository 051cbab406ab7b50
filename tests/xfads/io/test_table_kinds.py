"""Long tables, blocks, labels, and the headers that programs write."""

import numpy as np
import pandas as pd
import pytest

import xfads

equal = np.testing.assert_array_equal


@pytest.fixture
def read(tmp_path):
    def read(content, suffix="csv", **options):
        text = content if isinstance(content, str) else content.to_csv(index=False)
        (path := tmp_path / f"a.{suffix}").write_text(text)
        return xfads.load_trials(path, **options)

    return read


@pytest.fixture
def long(counts):
    trial, step, unit = np.indices(counts.shape).reshape(3, -1)
    return pd.DataFrame(
        {"trial": trial, "time": step / 50, "neuron": unit, "count": counts.ravel()}
    )


@pytest.fixture
def spikes(spike_list):
    return pd.DataFrame(dict(zip(["trial", "unit", "time"], spike_list, strict=True)))


def test_a_long_table_has_its_values_or_is_asked_for_them(read, long, counts):
    equal(read(long.sample(frac=1, random_state=0).sort_values("trial")).observations, counts)
    renamed = long.rename(columns={"count": "y"})
    with pytest.raises(xfads.InputError, match="--value-column, from 'y'"):
        read(renamed, bin_size=0.02)
    equal(
        read(renamed, value_column="y", bin_size=0.06).observations,
        counts.reshape(4, 5, 3, 3).sum(2),
    )


def test_a_long_table_without_its_zeros_is_asked_about(read, long, counts):
    with pytest.raises(xfads.InputError, match="--absent zero"):
        read(sparse := long[long["count"] > 0])
    equal(read(sparse, absent="zero").observations, counts)
    assert np.isnan(read(long.drop(4)).observations).sum() == 1


@pytest.mark.parametrize(("name", "said"), [("amplitude", {}), ("value", {"value_column": "none"})])
def test_other_columns_of_a_spike_list_are_named_and_left(name, said, read, spikes, counts):
    trials = read(spikes.assign(**{name: spikes.time * 31}), bin_size=0.02, **said)
    equal(trials.observations, counts)
    assert f"'{name}'" in " ".join(trials.remarks)


def test_trial_numbers_that_restart(read, spikes, counts):
    restarted = spikes.assign(trial=spikes.trial % 2, part=spikes.trial // 2)
    blocks = read(restarted.rename(columns={"part": "Block"}), bin_size=0.02)
    assert list(blocks.trial_ids) == ["0/0", "0/1", "1/0", "1/1"]
    for name, message in (("part", "--restarts new"), ("session", "channels may differ")):
        with pytest.raises(xfads.InputError, match=message):
            read(restarted.rename(columns={"part": name}), bin_size=0.02)
    for options in ({"trial_column": "part,trial"}, {"restarts": "new"}):
        equal(read(restarted, bin_size=0.02, **options).observations, counts)
    equal(read(spikes.sort_values(["unit", "trial"]), bin_size=0.02).observations, counts)


def test_labels_that_differ_by_case_or_blanks_are_asked_about(read, spikes, counts):
    spelt = spikes.assign(unit=np.where(spikes.trial, "cell ", "Cell") + spikes.unit.astype(str))
    with pytest.raises(xfads.InputError, match=r"letter case.*--labels loose"):
        read(spelt, bin_size=0.02)
    equal(read(spelt, bin_size=0.02, labels="loose").observations, counts)
    assert read(spelt, bin_size=0.02, labels="exact").observations.shape[2] == 6


def test_columns_separated_by_blanks_with_a_title_a_remark_or_no_header(read, spikes, counts):
    text = spikes.to_string(index=False)
    for form in (f"Spike time of each unit\n{text}", f"# {text}"):
        equal(read(form, "txt", bin_size=0.02).observations, counts)
    bare = text.partition("\n")[2]
    with pytest.raises(xfads.InputError, match=r"no header.*--axes.*--time-column"):
        read(bare, "dat", bin_size=0.02)
    places = {"trial_column": "0", "unit_column": "1", "time_column": "2"}
    equal(read(bare, "dat", bin_size=0.02, **places).observations, counts)


@pytest.mark.parametrize(
    ("separator", "decimal"), [(",", "."), (";", ","), ("\t", "."), (" ", ".")]
)
def test_a_matrix_keeps_its_first_row_and_takes_behaviour_from_another_file(
    separator, decimal, read, counts, tmp_path
):
    y, position = counts[0] + 0.5, np.arange(30.0).reshape(15, 2)
    np.savetxt(tmp_path / "position.txt", position)
    form = {"sep": separator, "decimal": decimal, "index": False}
    text = pd.DataFrame(y.T).to_csv(header=False, **form)
    trials = read(text, axes="channels,time", behavior="position.txt", segment_bins=15)
    equal(trials.observations[0], y)
    equal(trials.behavior[0], position)
    named = read(
        pd.DataFrame(y, columns=[*"abc"]).to_csv(**form), axes="time,channels", behavior="b"
    )
    assert list(named.channel_ids) == ["a", "c"]


def test_deeplabcut_with_several_animals(read):
    levels = [["net"], ["m1", "m2"], ["snout"], ["x", "y", "likelihood"]]
    columns = pd.MultiIndex.from_product(
        levels, names=["scorer", "individuals", "bodyparts", "coords"]
    )
    y = np.random.default_rng(0).random((12, 6)).astype(np.float32)
    trials = read(pd.DataFrame(y, columns=columns).to_csv(), sampling_rate=25, segment_bins=12)
    equal(trials.observations[0], y[:, [0, 1, 3, 4]])
    assert (trials.bin_size, trials.channel_ids[2]) == (0.04, "m2_snout_x")


def test_inscopix_without_its_rejected_cells(read):
    rows = "".join(f"{t / 20}, {t % 3}.5, 9, -{t % 2}.25\n" for t in range(8))
    text = f" , C0, C1, C2\nTime(s)/Cell Status, accepted, rejected, undecided\n{rows}"
    trials = read(text)
    assert (list(trials.channel_ids), trials.bin_size) == (["C0", "C2"], 0.05)
    equal(trials.observations[0, 1], [1.5, -1.25])
    assert len(read(text, quality="all").channel_ids) == 3


def test_a_row_of_units_below_the_header_gives_the_unit_of_time(read):
    assert read("time,a,b\nms,mV,mV\n0,1.5,2\n4,2.5,1\n8,0.5,3\n").bin_size == 0.004
