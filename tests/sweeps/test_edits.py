"""A developer edits a checkout, and launches again."""

import shutil
import subprocess

import pytest
from helpers import ROOT, finish, start, write_sweep


@pytest.fixture
def checkout(tmp_path, circling):
    write_sweep(tmp_path, circling, epochs=1, grid={"model.method": ["xfads", "dkf"]})
    for name in ("xfads", "tests/golden"):
        shutil.copytree(ROOT / name, tmp_path / name.rpartition("/")[2])
    shutil.copy(ROOT / ".gitignore", tmp_path)
    git = ["git", "-C", tmp_path, "-c", "user.name=a", "-c", "user.email=a@example.org"]
    for command in (["init"], ["add", "xfads"], ["commit", "--no-gpg-sign", "-m", "All"]):
        subprocess.run([*git, *command], check=True, capture_output=True)
    finish(start(tmp_path, "-m", "sweeps.launch", "mine.yaml", "--serial"))
    return tmp_path


def edited(checkout, name, old, new):
    text = (path := checkout / "xfads" / name).read_text()
    assert old in text
    path.write_text(text.replace(old, new))
    return finish(start(checkout, "-m", "sweeps.launch", "mine.yaml", "--dry-run"))


def test_an_edit_of_what_computes_reuses_no_run_and_fails_a_golden_test(checkout):
    assert "0 runs to train" in edited(checkout, "plots/page.py", "import ", "import  ")
    output = edited(checkout, "methods/dkf.py", "(gain - 2)", "(gain - 2.001)")
    assert "2 runs to train" in output and "this checkout's edits" in output
    check = "from golden.record import updated; print(updated('gru')[1], updated('dkf-elbo')[1])"
    assert finish(start(checkout, "-c", check)).startswith("[] ['covariance', ")
