"""A user edits a copy of the source, and launches again."""

import shutil

import pytest
from helpers import ROOT, finish, start, write_sweep


@pytest.fixture
def edit(tmp_path, circling, launch_here):
    write_sweep(tmp_path, circling, epochs=1, grid={"model.method": ["xfads", "dkf"]})
    launch_here(tmp_path, "mine.yaml", "--serial")
    for name in ("xfads", "tests/golden"):
        shutil.copytree(ROOT / name, tmp_path / name.rpartition("/")[2])

    def edited(*changes):
        for name, old, new in changes:
            text = (path := tmp_path / "xfads" / name).read_text()
            assert old in text
            path.write_text(text.replace(old, new))
        return finish(start(tmp_path, "-m", "sweeps.launch", "mine.yaml", "--dry-run"))

    return edited


def test_a_reworded_message_trains_nothing_and_an_edited_metric_only_scores_again(edit):
    output = edit(
        ("training/loop.py", "Try a lower train.lr.", "Lower the learning rate."),
        ("methods/base.py", "name: str, value: Any", "name: object, value: object"),
        ("evaluation/decoders.py", "MLP_HIDDEN = 100", "MLP_HIDDEN = 50"),
    )
    assert "0 runs to train" in output and "2 stored runs will be scored again" in output


def test_a_changed_constant_trains_its_runs_again_and_fails_a_golden_test(edit, tmp_path):
    output = edit(("methods/dkf.py", "(gain - 2)", "(gain - 2.001)"))
    assert "1 runs to train" in output and "local edits to methods/dkf.py" in output
    check = "from golden.record import updated; print(updated('gru')[1], updated('dkf-elbo')[1])"
    assert finish(start(tmp_path, "-c", check)).startswith("[] ['covariance', ")
