"""A model folder is whole at every moment of a write."""

import contextlib
import itertools
from pathlib import Path

import pytest

import xfads
from xfads.storage import folder
from xfads.storage.folder import INCOMING


def test_a_write_that_stops_anywhere_leaves_the_old_model_or_the_new(
    circling, tmp_path, monkeypatch
):
    old, new = (xfads.fit(circling, latents=latents, epochs=1) for latents in (2, 3))
    folder, found, replace, rename = tmp_path / "volume", [], Path.replace, Path.rename
    xfads.save_model(old, folder)
    (folder / "notes.txt").write_text("mine")

    def failing(move, calls, stop):
        def call(source, target):
            assert source.is_relative_to(folder), "no rename can enter a mount point"
            if next(calls) == stop:
                raise OSError("No space left on device")
            return move(source, target)

        return call

    for stop in range(24):
        xfads.save_model(old, folder, overwrite=True)
        with monkeypatch.context() as patch, contextlib.suppress(OSError):
            patch.setattr(Path, "replace", failing(replace, calls := itertools.count(), stop))
            patch.setattr(Path, "rename", failing(rename, calls, stop))
            xfads.save_model(new, folder, overwrite=True)
        found.append(xfads.load_model(folder).latents)
    assert found == sorted(found) and set(found) == {2, 3}
    assert (folder / "notes.txt").exists() and not (folder / INCOMING).exists()


@pytest.mark.parametrize("reads", range(1, 6))
def test_a_load_that_an_overwrite_interrupts_gives_one_whole_model(tmp_path, monkeypatch, reads):
    names = (
        "model.json",
        "config.yaml",
        "model.safetensors",
        "decoder.safetensors",
        "drift.safetensors",
    )
    old, new = (dict.fromkeys(names, content) for content in (b"old", b"newer"))
    folder.write_folder(tmp_path / "m", old)
    count, read = itertools.count(1), Path.read_bytes

    def interrupted(path):
        if next(count) == reads:
            folder.write_folder(tmp_path / "m", new, overwrite=True)
        return read(path)

    monkeypatch.setattr(Path, "read_bytes", interrupted)
    assert folder.read_folder(tmp_path / "m") == new
