import functools
import hashlib
import http.server
import threading

import numpy as np
import pytest

import xfads
from xfads.data.recordings import m1
from xfads.data.recordings.download import Source, fetch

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
