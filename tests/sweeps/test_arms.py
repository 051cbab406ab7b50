"""From arms and their search to the table of a paper."""

import contextlib
import io
import shutil
import statistics
import subprocess
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from helpers import IDEAS, read_csv, write_sweep

import sweeps
import xfads
from reproduce.build import build
from reproduce.style import method_colours
from sweeps.analysis.importance import importances
from sweeps.analysis.ranking import Setting
from xfads.io.save import save_trials

ODD = "β-DKF & co_1 (50%)"
ARMS = {ODD: {"model.method": "dkf"}, "Ours": {"model.method": "ideas:Copy"}}


@pytest.fixture(scope="module")
def project(tmp_path_factory, circling):
    folder = tmp_path_factory.mktemp("arms")
    (folder / "ideas.py").write_text(IDEAS)
    save_trials(xfads.make_trials(circling.observations[:30, :, :8]), folder / "fewer.npz")
    sweep = write_sweep(
        folder,
        circling,
        epochs=2,
        arms=ARMS,
        grid={"dataset": ["data.npz", "fewer.npz"], "train.seed": [1]},
        search={"trials": 2, "space": {"train.lr": {"loguniform": [0.001, 0.03]}}},
        confirm={"seeds": 2},
    )
    with contextlib.chdir(folder), contextlib.redirect_stdout(said := io.StringIO()):
        results = sweeps.run(sweep, serial=True)
        (folder / "ideas.py").write_text("raise SystemExit(9)")  # the report needs no trust
        build([], None)
    assert "0 runs are done already; 16 to train" in said.getvalue()
    return folder, results


def test_each_arms_best_setting_on_valid_is_reported_with_new_seeds_alone(project):
    folder, results = project
    rows = read_csv(folder / "report/tables/comparison_mine.csv")
    assert len(rows) == len(results.comparison()) == 4
    for row in rows:
        own = results.runs.query("arm == @row['arm'] and dataset == @row['dataset']")
        searched, confirmed = (own[own.stage == stage] for stage in ("search", "confirm"))
        best = searched.loc[searched["valid/score"].idxmax(), "train.lr"]
        assert set(confirmed["train.lr"]) == {best} and list(confirmed["train.seed"]) == [2, 3]
        scores = confirmed["test/score"].tolist()
        expected = [statistics.fmean(scores), statistics.stdev(scores), own.train_seconds.sum()]
        assert [float(row[key]) for key in ("mean", "sd", "seconds")] == pytest.approx(expected)
        assert (row["seeds"], row["tried"]) == ("2", "2")


def test_the_best_is_bold_and_the_others_have_a_paired_interval(project):
    rows = read_csv(project[0] / "report/tables/comparison_mine.csv")
    for pair in (rows[:2], rows[2:]):
        behind, best = sorted(pair, key=lambda row: float(row["mean"]))
        lead = float(behind["mean"]) - float(best["mean"])
        assert (behind["best"], best["best"]) == ("False", "True")
        assert float(behind["minus_best"]) == pytest.approx(lead)
        assert float(behind["minus_best_low"]) < lead < float(behind["minus_best_high"])
    assert (project[0] / "report/tables/comparison_mine.md").read_text().count("**") == 4
    assert all(row["low"] for row in read_csv(project[0] / "report/tables/ranking_mine.csv"))


def test_every_link_of_the_page_leads_somewhere(project):
    report = project[0] / "report"
    page = (report / "index.html").read_text()
    links = {part.partition('"')[0] for part in page.split('href="')[1:]}
    assert {f"figures/{kind}_mine.pdf" for kind in ("curves", "cost", "importance")} < links
    assert any(link.startswith("#run-") for link in links)
    for link in (link for link in links if not link.startswith("http://127.0.0.1")):
        assert f'id="{link[1:]}"' in page if link[0] == "#" else (report / link).exists()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_compiles_without_any_package(project):
    tables = "".join(rf"\input{{{path}}} " for path in project[0].glob("report/tables/*.tex"))
    Path(project[0], "paper.tex").write_text(
        rf"\documentclass{{article}}\begin{{document}}{tables}\end{{document}}"
    )
    command = ["pdflatex", "-halt-on-error", "-no-shell-escape", "paper.tex"]
    done = subprocess.run(command, cwd=project[0], capture_output=True, stdin=subprocess.DEVNULL)
    assert done.returncode == 0, done.stdout[-1000:]


def test_after_folds_and_early_stopping_the_confirmation_trains_in_full(
    tmp_path, circling, launch_here
):
    for name, more in (("folded", {"folds": 2}), ("stopped", {"stopping": "asha"})):
        grid, confirm = {"train.lr": [0.03, 1e-6]}, {"seeds": 2}
        sweep = write_sweep(tmp_path, circling, name, 5, grid=grid, confirm=confirm, **more)
        launch_here(tmp_path, sweep, "--serial")
        rows = read_csv(tmp_path / f"results/{name}/runs.csv")[-2:]
        found = [(row["status"], row["train.lr"], row.get("fold", "")) for row in rows]
        assert found == [("finished", "0.03", "")] * 2
    assert "0 runs to train" in launch_here(tmp_path, sweep, "--dry-run")


@pytest.mark.parametrize("count", [5, 12, 40])
def test_no_two_arms_share_a_colour(count):
    sweep = SimpleNamespace(runs=[SimpleNamespace(arm=f"arm {n}") for n in range(count)])
    assert len(set(method_colours(sweep).values())) == count


def test_importance_finds_the_setting_that_matters_and_not_the_other():
    rng, tried = np.random.default_rng(0), []
    for rate, width in zip(10 ** rng.uniform(-3, -1, 24), rng.integers(4, 99, 24), strict=True):
        run = SimpleNamespace(metrics={"valid/score": np.log(rate) + 0.1 * rng.normal()})
        tried.append(Setting({"train.lr": float(rate), "model.hidden": int(width)}, [run]))
    rate, width = importances(tried, "valid/score").values()
    assert rate.share > max(0.8, rate.chance) and width.share < min(0.1, width.chance)
    assert not importances(tried[:3], "valid/score")
