import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import xfads

VALUES = np.array([[[0.5, 2], [1.25, -3], [4, 0]], [[7, 1.5], [8, np.nan], [9.75, 2]]])
ROWS = [["trial", "time", "left", "right"]] + [
    [str(trial + 1), f"{0.02 * t:.2f}", *("" if np.isnan(v) else str(v) for v in VALUES[trial, t])]
    for trial in range(2)
    for t in range(3)
]
CLEAN = "".join(",".join(row) + "\n" for row in ROWS)
FORMS = {
    "clean": CLEAN.encode(),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 with the other mark": ("\ufeff" + CLEAN).encode("utf-16-be"),
    "Windows line ends": CLEAN.replace("\n", "\r\n").encode(),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ",").encode(),
    "tabs": CLEAN.replace(",", "\t").encode(),
    "letter case": CLEAN.replace("trial,time", "Trial, TIME").encode(),
    "empty rows": CLEAN.replace("\n", "\n\n,,,\n").encode(),
    "title": ("Recording of 3 May, second half\n\n" + CLEAN).encode(),
    "quotes": "".join(",".join(f'"{c}"' for c in row) + "\n" for row in ROWS).encode(),
    "remarks": "".join(
        f"{','.join(r)},{'ok' * (i % 2) if i else 'Note'}\n" for i, r in enumerate(ROWS)
    ).encode(),
    "row numbers": "".join(f"{i or ''},{','.join(r)}\n" for i, r in enumerate(ROWS)).encode(),
}


def read(folder, content, **options):
    path = folder / "séance 1.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return xfads.load_trials(path, **options)


@pytest.mark.parametrize("form", FORMS)
def test_a_table_reads_the_same_however_it_was_saved(form, tmp_path):
    trials = read(tmp_path, FORMS[form])
    np.testing.assert_array_equal(trials.observations, VALUES)
    assert list(trials.trial_ids) == [1, 2] and list(trials.channel_ids) == ["left", "right"]
    assert trials.bin_size == 0.02


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("time", "tme"), "no header row has a 'time' column. Did you mean 'tme'"),
        (CLEAN.replace("trial", "trail"), "If 'trail' is it"),
        (CLEAN[:-8], "line 7 has 3 values for 4 columns"),
        (CLEAN.replace("9.75", "many"), "line 7: 'many' in the column 'left'"),
        (CLEAN.replace("9.75", "inf"), "infinite"),
        (CLEAN.replace("2,0.04", "2,0.02"), "repeats the time"),
        (CLEAN.replace("2,0.04", "2,0.047"), "off the grid"),
        (CLEAN.replace("right", "LEFT"), "two columns are named"),
        ("trial;time;a\n1;0;1,234\n1;1;2,500\n", "may have decimals or be in the thousands"),
        ("trial;time;a\n1;0;1,5\n1;1;2.5\n", "it has both"),
        (CLEAN.replace("left", "côté").encode("cp1252"), "--encoding cp1252"),
        ("unit,time\n1,0.5\n", "needs --bin-size"),
    ],
)
def test_a_doubtful_table_is_refused_with_its_cause(content, message, tmp_path):
    with pytest.raises(xfads.InputError, match=message):
        read(tmp_path, content)


def test_columns_can_be_named_and_an_absent_row_is_a_missing_bin(tmp_path):
    text = "trial,time,a,v,cue,note\nx,0,1,5,0,ok\nx,1,2,6,1,ok\nx,3,4,8,0,ok\n"
    trials = read(tmp_path, text, observations="a", behavior="v")
    np.testing.assert_array_equal(trials.observations[0, :, 0], [1, 2, np.nan, 4])
    np.testing.assert_array_equal(trials.behavior[0, :, 0], [5, 6, np.nan, 8])
    assert trials.bin_size is None


@settings(derandomize=True, deadline=None, database=None, max_examples=40)
@given(st.lists(st.integers(2, 6), min_size=1, max_size=5), st.integers(0, 2**31))
def test_shuffled_rows_of_unequal_trials_come_back_whole(tmp_path_factory, lengths, seed):
    rng = np.random.default_rng(seed)
    trials = {f"t{i}": rng.normal(size=(n, 2)).astype(np.float32) for i, n in enumerate(lengths)}
    rows = [f"{k},{t / 8},{a},{b}" for k, y in trials.items() for t, (a, b) in enumerate(y)]
    text = "\n".join(["trial,time,a,b", *rng.permutation(rows)])
    found = read(tmp_path_factory.mktemp("table"), text)
    assert sorted(found.trial_ids) == sorted(trials)
    for name, y, length in zip(found.trial_ids, found.observations, found.lengths, strict=True):
        np.testing.assert_array_equal(y[:length], trials[name])


@settings(derandomize=True, deadline=None, database=None, max_examples=40)
@given(st.lists(st.tuples(st.integers(0, 2), st.integers(1, 12), st.integers(0, 199)), min_size=1))
def test_spike_times_in_milliseconds_land_in_their_own_bins(tmp_path_factory, spikes):
    text = "trial,unit,time\n" + "".join(f"{t},{u},{ms / 1000}\n" for t, u, ms in spikes)
    found = read(tmp_path_factory.mktemp("spikes"), text, bin_size=0.02, window=(0, 0.2))
    expected = np.zeros_like(found.observations)
    for trial, unit, ms in spikes:
        row, column = list(found.trial_ids).index(trial), list(found.channel_ids).index(unit)
        expected[row, ms // 20, column] += 1
    np.testing.assert_array_equal(found.observations, expected)
    assert list(found.channel_ids) == sorted(found.channel_ids)


@pytest.mark.parametrize(
    ("written", "read_as"),
    [(["1.0", "2.0"], [1, 2]), (["007", "8"], ["007", "8"]), (["1", "1.0"], ["1", "1.0"])],
)
def test_ids_become_numbers_only_where_nothing_is_lost(written, read_as, tmp_path):
    text = "trial,time,a,b\n" + "".join(f"{name},{t},1,2\n" for name in written for t in (0, 1))
    assert list(read(tmp_path, text).trial_ids) == read_as
