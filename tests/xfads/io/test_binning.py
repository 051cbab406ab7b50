"""Times are whole milliseconds here, so that integer arithmetic is the oracle."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from xfads.io.readers.timing import binning

seeded = settings(derandomize=True, deadline=None, database=None)
starts, widths = st.integers(-500, 5_000_000), st.integers(1, 50)
spans = st.lists(st.tuples(st.integers(0, 100), st.integers(1, 30)), min_size=1, max_size=6)


def edges(start, width, bins=10):
    return binning.bin_edges(np.array([start / 1000]), bins, width / 1000, 1)


@seeded
@given(starts, widths, st.lists(st.integers(-20, 520)))
def test_a_bin_holds_the_spikes_from_its_left_edge_up_to_its_right(start, width, offsets):
    counts = binning.count_spikes((start + np.array(offsets)) / 1000, edges(start, width))[0]
    assert list(counts) == [sum(ms // width == index for ms in offsets) for index in range(10)]


@seeded
@given(starts, widths, spans)
def test_intervals_cover_or_touch_a_bin_as_their_milliseconds_do(start, width, spans):
    inside = np.zeros(500, bool)
    for first, length in spans:
        inside[first : first + length] = True
    by_bin = inside[: 10 * width].reshape(10, width)
    intervals = np.array([(start + first, start + first + n) for first, n in spans]) / 1000
    assert list(binning.covered(intervals, edges(start, width))[0]) == list(by_bin.all(1))
    assert list(binning.touched(intervals, edges(start, width))[0]) == list(by_bin.any(1))


@seeded
@given(starts, widths, st.sampled_from([1, 7, 40]))
def test_a_resampled_ramp_is_right_to_within_half_a_sample(start, width, spacing):
    times, bins = (start + np.arange(-50, 600, spacing)) / 1000, edges(start, width)
    found = binning.resample(times, times[:, None], bins)[0, :, 0]
    np.testing.assert_allclose(found, bins[0, :-1] + width / 2000, 0, spacing / 2000 + 1e-7)


def test_a_gap_in_a_series_is_not_bridged():
    for spacing in (0.001, 0.02):
        times = np.r_[np.arange(0, 0.0601, spacing), np.arange(0.14, 0.21, spacing)]
        found = binning.resample(times, np.ones((len(times), 1)), edges(0, 20))[0, :, 0]
        assert list(np.isnan(found)) == [False] * 3 + [True] * 4 + [False] * 3
