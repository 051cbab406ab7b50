import functools
import hashlib
import http.server
import threading
from itertools import pairwise

import numpy as np
import pytest

import xfads
from xfads.data.trials import SPLITS
from xfads.io.recordings import identification, m1, small
from xfads.io.recordings.download import SOURCES, Source, fetch

CONTENT = b"a recording" * 1000


@pytest.fixture
def source(tmp_path, monkeypatch):
    """A file on a server on loopback."""
    monkeypatch.delenv("XFADS_DATA_DIR", raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    (tmp_path / "served").write_bytes(CONTENT)
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        url = f"http://127.0.0.1:{server.server_port}/served"
        yield Source("a.nwb", url, hashlib.sha256(CONTENT).hexdigest())
        server.shutdown()


def test_a_file_is_downloaded_once(source, tmp_path):
    assert fetch(source, tmp_path / "downloads").read_bytes() == CONTENT
    (tmp_path / "served").unlink()
    assert fetch(source, tmp_path / "downloads").read_bytes() == CONTENT


@pytest.mark.parametrize("fault", ["corrupt", "absent"])
def test_a_failed_download_leaves_nothing_and_says_where_to_put_the_file(source, tmp_path, fault):
    (tmp_path / "served").write_bytes(CONTENT[:99])
    source = source._replace(url=source.url + "-not" * (fault == "absent"))
    with pytest.raises(xfads.InputError, match=r"by hand.*downloads.a\.nwb"):
        fetch(source, tmp_path / "downloads")
    assert not list(tmp_path.glob("downloads/*"))


@pytest.mark.parametrize("ranges", [True, False])
def test_a_download_that_is_cut_off_goes_on_where_it_stopped(source, tmp_path, monkeypatch, ranges):
    content, asked = CONTENT * 20, []

    def answer(self):
        asked.append(self.headers["Range"])
        start = int(asked[-1][6:-1]) if ranges and asked[-1] else 0
        self.send_response(206 if start else 200)
        self.send_header("Content-Length", str(len(content) - start))
        self.end_headers()
        self.wfile.write(content[start : 2**17 if len(asked) == 1 else None])

    monkeypatch.setattr(http.server.SimpleHTTPRequestHandler, "do_GET", answer)
    source = source._replace(sha256=hashlib.sha256(content).hexdigest())
    with pytest.raises(xfads.InputError, match="goes on from where it stopped"):
        fetch(source, tmp_path / "downloads")
    assert fetch(source, tmp_path / "downloads").read_bytes() == content
    assert asked == [None, f"bytes={2**17}-"]


def test_the_users_own_copy_comes_first_and_is_checked(source, tmp_path, monkeypatch):
    monkeypatch.setenv("XFADS_DATA_DIR", str(tmp_path))
    (tmp_path / "a.nwb").write_bytes(CONTENT)
    assert fetch(source, tmp_path / "downloads") == tmp_path / "a.nwb"
    (tmp_path / "a.nwb").write_bytes(b"other")
    with pytest.raises(xfads.InputError, match="SHA-256"):
        fetch(source, tmp_path / "downloads")


def test_the_m1_recording_is_cut_into_reaches_that_go_where_they_are_labelled(real_file):
    trials = m1.cut_reaches(real_file("m1_stevenson_2011.mat"))
    assert trials.observations.shape[1:] == (20, 171) and len(trials) > 170
    x, y = trials.behavior[:, :12].sum(1).T
    assert np.median(np.cos(np.arctan2(y, x) - trials.condition * np.pi / 4)) > 0.95


@pytest.mark.parametrize(
    ("cut", "names", "shape", "total"),
    [
        (small.cut_s1, ["monkey_s1"], (878, 40, 52), 842726),
        (small.cut_bci, ["monkey_bci"], (518, 30, 93), 2467465),
        (small.cut_taps, ["rat_taps"], (1266, 50, 30), 648889),
        (small.cut_ca1, ["rat_ca1", "rat_position"], (108, 50, 63), 36006),
        (small.cut_calcium, ["zebrafish_calcium"], (169, 25, 114), 204579.49),
        (small.cut_walking, ["human_walking"], (23, 300, 50), 2.8499298),
    ],
)
def test_a_small_recording_has_its_hash_and_all_of_its_values(cut, names, shape, total, real_file):
    paths = [fetch(SOURCES[name], real_file(SOURCES[name].name).parent) for name in names]
    trials = cut(*paths)
    assert trials.observations.shape == shape and set(trials.split) == {"train", "valid", "test"}
    assert np.nansum(trials.observations, dtype=float) == pytest.approx(total)


@pytest.mark.parametrize(
    ("cut", "name", "tested", "first"),
    [
        (identification.cut_silverbox, "silverbox", 21_688, None),
        (identification.cut_tanks, "cascaded_tanks", 1024, [3.2567, 5.205, 0.97619, 4.9728]),
    ],
)
def test_a_benchmark_keeps_its_test_record_apart(cut, name, tested, first, real_file):
    trials = cut(fetch(SOURCES[name], real_file(SOURCES[name].name).parent))
    record, bins = trials.notes["test_record"], trials.observations.shape[1]
    np.testing.assert_allclose(
        trials.observations[trials.indices("test")[1], :, 0], record[bins : 2 * bins, 1], 1e-6
    )
    starts = [trials.start_times[trials.indices(name)] / trials.bin_size for name in SPLITS]
    assert len(record) == tested and all(a[-1] + bins < b[0] + 0.5 for a, b in pairwise(starts))
    if first:
        found = trials.inputs[0, 0, 0], trials.observations[0, 0, 0], *record[0]
        assert found == pytest.approx(first)
