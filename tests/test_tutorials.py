"""The manual's tutorials, as they are printed but for a shorter training."""

import functools
import re
import shlex

import numpy as np
import pytest
from helpers import ROOT, finish, read_csv, start

import xfads
from xfads.cli import main


def blocks(page, language="python"):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.S)


@pytest.fixture(scope="module")
def notebook(real_file, tmp_path_factory):
    """The names that the first tutorial leaves, in its folder."""
    folder, names = tmp_path_factory.mktemp("tutorials"), {}
    (folder / "m1_stevenson_2011.mat").symlink_to(real_file("m1_stevenson_2011.mat"))
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.setattr(xfads, "fit", functools.partial(xfads.fit, epochs=8, latents=10))
        exec(blocks("dynamics.md")[0], names)
        yield names


def test_the_first_tutorial_finds_a_rotation_and_the_velocity_in_under_25_lines(notebook):
    model, trials = notebook["model"], notebook["trials"]
    assert len(blocks("dynamics.md")[0].splitlines()) < 25
    modes = xfads.analysis.linear_modes(model, trials)
    assert modes.rotation is not None and modes.clock > 0.1
    assert 2 < modes.frequencies[modes.rotation] < 3
    test = trials.split == "test"
    errors = notebook["decoded"].numpy()[test] - trials.behavior[test]
    assert np.mean(errors**2) < 0.3 * trials.behavior[test].var()
    exec(blocks("dynamics.md")[1], notebook)
    assert main(shlex.split(blocks("dynamics.md", "sh")[0])[1:]) == 0


def test_a_decoder_carries_between_the_tutorials_sessions(notebook):
    exec(blocks("sessions.md")[0], notebook)
    assert notebook["scores"]["test/decoder_across"] > 0.5


def test_adapting_restores_the_tutorials_decoder(notebook, capsys):
    exec(blocks("sessions.md")[1], notebook)
    before, after = map(float, capsys.readouterr().out.split()[-2:])
    assert after > 0.7 and after > before + 0.1


def test_the_tutorial_on_tasks_finds_the_target_and_guides_two_latents(notebook):
    for block in blocks("tasks.md"):
        exec(block, notebook)
    assert notebook["table"].accuracy.max() > 0.8 and notebook["effects"].shape == (1, 10, 171)
    assert xfads.evaluate(notebook["guided"], notebook["task"])["test/causal_decoded_r2"] > 0.6


def test_the_tutorial_on_papers_goes_from_a_plugin_to_a_table(real_file, tmp_path):
    real_file("m1_stevenson_2011.mat")
    for block in (*blocks("paper.md"), *blocks("paper.md", "yaml")):
        shorter = block.replace("trials: 8", "trials: 1").replace("seeds: 3", "seeds: 2")
        shorter = shorter.replace("latents: 12", "latents: 3, train.epochs: 1")
        (tmp_path / block.split()[1]).write_text(shorter)
    modules = {"sweep": "sweeps.launch", "runs": "sweeps.runs", "reproduce": "reproduce"}
    for command, *words in map(str.split, blocks("paper.md", "sh")[0].splitlines()):
        words += ["--serial"] if command == "xfads-sweep" else []
        finish(start(tmp_path, "-m", modules[command.removeprefix("xfads-")], *words))
    rows = read_csv(tmp_path / "report/tables/comparison_idea.csv")
    assert [row["arm"] for row in rows] == ["XFADS", "Sparse readout", "Linear system"]
    assert all(row["valid/small_weights"] for row in read_csv(tmp_path / "results/idea/runs.csv"))


def test_the_manuals_own_analysis_gives_a_speed_for_each_bin():
    names, spikes = {}, np.random.default_rng(0).poisson(1.0, (12, 8, 5))
    exec(blocks("extending.md")[0], names)
    speeds = names["speed"](xfads.fit(spikes, latents=2, epochs=1), spikes)
    assert speeds.shape == (12, 8) and (speeds > 0).all()
