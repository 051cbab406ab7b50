import dataclasses

import numpy as np
import pytest
from scipy import stats

from reproduce.published.check import AGREES, DIFFERS, UNKNOWN, check, compare
from reproduce.published.manual import PAGE, page_text
from reproduce.published.publish import publish
from reproduce.published.records import TABLE, read_records, record, records_text
from sweeps.analysis.results import RunResult, SweepResults
from sweeps.planning.datasets import Dataset
from xfads.support.errors import InputError


@pytest.fixture(autouse=True)
def todays_source(monkeypatch):
    monkeypatch.setattr(RunResult, "older_source", False)


def sweep(name, scores, dirty="false", status="finished", **changes):
    """A setting for each list of seeds' scores. A score of None has diverged."""
    runs = [
        RunResult(
            name="",
            method="dkf",
            values={"model.latents": latents, "train.seed": seed},
            dataset=Dataset.named(name, "long"),
            dataset_hash="",
            status=status if score else "diverged",
            reason="",
            run_id="",
            signature=f"{name}{latents}{seed}",
            metrics={"test/forecast_r2": score, "valid/forecast_r2": 0.1} if score else {},
            params={"train.seed": str(seed)},
            tags={"git_commit": "abcdef012", "git_dirty": dirty},
        )
        for latents, seeds in enumerate(scores, 1)
        for seed, score in enumerate(seeds)
    ]
    made = SweepResults(name, True, "long", {}, "valid/forecast_r2", [], runs)
    return dataclasses.replace(made, **changes)


@pytest.fixture
def files(tmp_path):
    (table := tmp_path / "runs.csv").write_text(records_text([]))
    (page := tmp_path / "page.md").touch()
    return table, page


def test_the_manuals_page_is_that_of_the_committed_table():
    records = read_records(TABLE)
    assert records and PAGE.read_text(encoding="utf-8") == page_text(records)


def test_agreement_is_students_test():
    rng, verdicts = np.random.default_rng(0), []
    for count in rng.integers(1, 5, 200):
        yours, published = rng.normal(2, 1, count), rng.normal(0, 1, 3)
        verdicts.append(compare(yours.tolist(), published.tolist()))
        assert (verdicts[-1] == DIFFERS) == (stats.ttest_ind(yours, published).pvalue < 0.05)
    assert set(verdicts) == {AGREES, DIFFERS}


@pytest.mark.parametrize(
    ("yours", "published", "expected"),
    [
        ([0.5], [0.9], UNKNOWN),
        ([0.9004], [0.9], AGREES),
        ([0.9005, 0.9005], [0.9, 0.9], AGREES),
        ([], [0.9], DIFFERS),
    ],
)
def test_one_seed_small_gaps_and_divergence(yours, published, expected):
    assert compare(yours, published) == expected


def test_a_sweep_replaces_only_its_own_runs_and_keeps_those_that_diverged(files):
    publish([sweep("pendulum", [[0.1], [0.2]]), sweep("ball", [[0.5, 0.7, None]])], *files)
    publish([again := sweep("pendulum", [[0.3]])], *files)
    records = read_records(files[0])
    assert [one.status for one in records[:3]] == ["finished", "finished", "diverged"]
    assert records[3:] == [record(again, again.runs[0])]
    assert "| DKF model.latents=1 | 2 of 3 | 0.600 ± 0.141 |" in files[1].read_text("utf-8")


@pytest.mark.parametrize(
    "flaw",
    [
        {"dirty": "true"},
        {"status": "failed"},
        {"overrides": {"train.epochs": [1]}},
        {"built_in": False},
        {"profile": "smoke"},
    ],
)
def test_what_others_could_not_rerun_is_not_published(files, flaw):
    with pytest.raises(InputError, match="can be published"):
        publish([sweep("ball", [[0.5]], **flaw)], *files)
    assert not read_records(files[0])


def test_the_check_fails_only_if_more_settings_differ_than_chance_explains(files, capsys):
    same, other = [0.80, 0.81, 0.82], [0.50, 0.51, 0.52]
    publish([sweep("ball", [same] * 8)], *files)
    published = read_records(files[0])
    assert check([sweep("ball", [same] * 7 + [other])], published) == 0
    assert "differs      0.510 ± 0.010, published 0.810 ± 0.010" in capsys.readouterr().out
    assert check([sweep("ball", [same] * 5 + [other] * 3)], published) == 1
    with pytest.raises(InputError, match="Published are: ball in long"):
        check([sweep("ball", [same], profile="quick")], published)
