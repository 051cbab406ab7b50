import dataclasses
import shutil
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from helpers import ROOT
from scipy import stats

from reproduce.claims import CLAIMS, Verdict
from reproduce.published import benchmarks, recordings, tables
from reproduce.published.check import AGREES, DIFFERS, UNKNOWN, check, compare
from reproduce.published.manual import PAGES, page_text
from reproduce.published.publish import publish
from reproduce.published.records import TABLE, Cell, Record, read_records, record, records_text
from reproduce.published.tuning import outdated, rules_text
from reproduce.published.verdicts import VERDICTS, read_verdicts, verdicts_text
from sweeps.analysis.results import RunResult, SweepResults
from sweeps.planning.datasets import Dataset
from sweeps.planning.plan import Planner
from sweeps.planning.sweep_file import FOUND, load_sweep
from xfads import make_trials
from xfads.support.errors import InputError

DAY = "2026-01-01"
TRIALS = make_trials(np.ones((3, 2, 1)))


@pytest.fixture(autouse=True)
def todays_source(monkeypatch):
    monkeypatch.setattr(RunResult, "older_source", False)


def run(dataset, values, score, valid=0.1, lr=0.01, dirty="false", status="finished"):
    """A score of None has diverged."""
    params = {"train.seed": 0, "train.lr": lr, "model.mask_stretch": 0.5} | values
    return RunResult(
        name="",
        method="dkf",
        values=values,
        dataset=Dataset.named(dataset, "long"),
        dataset_hash="",
        status=status if score else "diverged",
        reason="",
        run_id="",
        signature=f"{dataset}{sum(values.values())}",
        metrics={"test/forecast_r2": score, "valid/forecast_r2": valid} if score else {},
        params={key: str(value) for key, value in params.items()},
        tags={"git_commit": "abcdef012", "git_dirty": dirty},
    )


def launched(name, runs, profile="long", **changes):
    made = SweepResults(name, True, profile, {}, "valid/forecast_r2", [], runs)
    return dataclasses.replace(made, **changes)


def sweep(name, scores, dirty="false", status="finished", **changes):
    """A setting for each list of seeds' scores."""
    runs = [
        run(name, {"model.latents": latents, "train.seed": seed}, score, dirty=dirty, status=status)
        for latents, seeds in enumerate(scores, 1)
        for seed, score in enumerate(seeds)
    ]
    return launched(name, runs, **changes)


class Checkout:
    """With nothing published. The ball's claim is supported whenever it is judged."""

    def __init__(self, root):
        self.root = root
        self.table, self.verdicts, self.found = paths = [
            root / path.relative_to(ROOT) for path in (TABLE, VERDICTS, FOUND)
        ]
        for path, text in zip(paths, (records_text([]), verdicts_text([]), ""), strict=True):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text)
        (root / "docs").mkdir()
        for page in PAGES:
            shutil.copy(ROOT / page, root / page)

    def publish(self, *sweeps):
        sources = SimpleNamespace(
            need={sweep.name: sweep for sweep in sweeps}.get, trials=lambda run: TRIALS
        )
        publish(sources, sweeps, self.root)
        return read_records(self.table)

    def page(self):
        return (self.root / PAGES[-1]).read_text("utf-8")


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    def judge_claims(sources, only):
        tested = "ball" in only and sources.need("ball").profile != "tune"
        return [Verdict(CLAIMS[4], "supported", "By far.", "ball", "By far.")] * tested

    monkeypatch.setattr("reproduce.published.publish.judge_claims", judge_claims)
    return Checkout(tmp_path)


def test_the_manual_and_the_tuned_settings_follow_from_the_committed_tables():
    records, verdicts = read_records(TABLE), read_verdicts(VERDICTS)
    assert records and not outdated(records)
    assert FOUND.read_text("utf-8") == rules_text(records)
    assert {one.claim for one in verdicts} <= {claim.text for claim in CLAIMS}
    for text in ((ROOT / page).read_text("utf-8") for page in PAGES):
        assert text == page_text(text, records, verdicts)
    page = (ROOT / PAGES[-1]).read_text("utf-8")
    assert page != page_text(page, records[:1], verdicts)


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


def test_a_sweep_replaces_only_its_own_runs_and_keeps_those_that_diverged(checkout):
    checkout.publish(sweep("pendulum", [[0.1], [0.2]]), sweep("ball", [[0.5, 0.7, None]]))
    records = checkout.publish(again := sweep("pendulum", [[0.3]]))
    assert [one.status for one in records[:3]] == ["finished", "finished", "diverged"]
    assert records[3:] == [record(again, again.runs[0])]
    assert "| DKF latents=1 | 2 of 3 | 0.600 ± 0.141 |" in checkout.page()
    assert [one.evidence for one in read_verdicts(checkout.verdicts)] == ["By far."]


def test_a_dataset_whose_runs_have_ended_is_published_but_judges_nothing(checkout):
    runs = [run("ball", {}, 0.5), run("pendulum", {}, 0.5, status="stopped")]
    assert [one.cell.dataset for one in checkout.publish(launched("ball", runs))] == ["ball"]
    assert not read_verdicts(checkout.verdicts)


def test_a_claim_is_judged_once_its_own_datasets_are_in_the_store(checkout, monkeypatch):
    square, wide = CLAIMS[1:3]
    found = [Verdict(claim, "supported", "", "ranks", "") for claim in (square, wide)]
    monkeypatch.setattr("reproduce.published.publish.judge_claims", lambda *_: found)
    monkeypatch.setattr("reproduce.published.publish.MEASURES", {})

    def judged(ended, score=0.5):
        runs = [
            run(
                name,
                {"train.seed": score},
                score,
                status="finished" if name in ended else "stopped",
            )
            for name in square.datasets + wide.datasets
        ]
        checkout.publish(launched("ranks", runs))
        return [one.claim for one in read_verdicts(checkout.verdicts)]

    assert judged([*square.datasets, wide.datasets[0]]) == [square.text]
    assert judged(wide.datasets, 0.6) == [square.text, wide.text]
    assert judged(square.datasets[:1], 0.7) == [wide.text]


def test_the_table_of_ranks_gives_the_elbo_of_a_channel_but_none_for_the_default_recipe():
    def made(settings):
        cell = Cell("long", "ranks", "linear_50_10", "xfads", settings, "")
        return Record(cell, "0", "finished", "", "", {"test/loss": 14.5}, DAY)

    table = tables.scores("long", [made("model.rank_local=5"), made("model.encoder=likelihood")])
    assert "rank_local=5 | 1 | -1.450 |" in table and "likelihood | 1 | – |" in table


@pytest.mark.parametrize(("method", "verdicts"), [("dvbf", 1), ("dkf", 0)])
def test_a_published_run_need_not_be_trained_again(checkout, method, verdicts):
    (first,) = checkout.publish(launched("ball", [run("ball", {}, 0.5)]))
    elsewhere = run("ball", {}, 0.1, status="stopped")
    new = dataclasses.replace(run("ball", {"train.seed": 1}, 0.7), method=method)
    records = checkout.publish(both := launched("ball", [elsewhere, new]))
    assert records == [first, record(both, new)]
    assert len(read_verdicts(checkout.verdicts)) == verdicts

    for change in ({"signature": "other"}, {"status": "failed"}):
        with pytest.raises(InputError, match="can be published"):
            checkout.publish(launched("ball", [dataclasses.replace(elsewhere, **change), new]))


def test_a_searchs_winner_that_was_trained_again_does_not_undo_the_search(checkout):
    def tried(lr, valid, status="finished"):
        made = run("ball", {}, 0.5, valid=valid, lr=lr, status=status)
        return dataclasses.replace(made, signature=str(lr))

    checkout.publish(launched("ball", [tried(0.01, 0.6), tried(0.1, 0.5)], "tune"))
    before = checkout.publish(launched("ball", [again := tried(0.01, 0.4)]))
    other = run("pendulum", {}, 0.5)
    after = checkout.publish(launched("ball", [again, tried(0.1, 0, "stopped"), other], "tune"))
    assert [one for one in after if one.cell.dataset == "ball"] == before

    whole = checkout.publish(launched("ball", [again, tried(0.1, 0.5)], "tune"))
    assert {one.cell.profile for one in whole} == {"tune"}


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
def test_what_others_could_not_rerun_is_not_published(checkout, flaw):
    with pytest.raises(InputError, match="can be published"):
        checkout.publish(sweep("ball", [[0.5]], **flaw))
    assert not read_records(checkout.table)


def test_the_best_on_validation_is_what_later_runs_use(checkout, monkeypatch):
    checkout.publish(launched("ball", [run("ball", {}, 0.5)]))
    tried = [(0.01, 0.9, 0.2), (0.004, 0.1, 0.3), (0.025, None, 0.9)]
    runs = [
        run(video, {"train.lr": lr}, test, valid)
        for video in ("ball", "fast_ball")
        for lr, test, valid in tried
    ]
    records = checkout.publish(launched("ball", runs, "tune"))
    # What was run with the losing rate is gone, with its verdict.
    assert {one.cell.profile for one in records} == {"tune"}
    assert not read_verdicts(checkout.verdicts) and "| Simulated ball | B |" in checkout.page()

    monkeypatch.setattr("sweeps.planning.sweep_file.FOUND", checkout.found)
    for profile, expected in (("quick", 0.004), ("long", 0.004), ("paper", 0.001)):
        planned = Planner(Path(), build=False).runs(load_sweep("ball", profile))
        rates = {one.config.model.method: one.config.train.lr for one in planned}
        assert (rates["dkf"], rates["dvbf"]) == (expected, 0.001 if profile == "paper" else 0.01)
    assert len(checkout.publish(launched("ball", [run("ball", {}, 0.5, lr=0.004)]))) == 7


def test_the_protocols_table_names_a_baselines_form_and_compares_it_with_the_same():
    def made(profile, score, form, swept):
        one = run("fast_ball", {}, score)
        one.params["model.method_options.form"] = form
        one.values.update({"model.method_options.form": form} if swept else {})
        return record(launched("ball", [one], profile), one)

    records = [made("long", 0.2, "paper", True), made("long", 0.9, "ours", False)]
    table = tables.protocol([*records, made("paper_cpu", 0.5, "paper", False)])
    assert "| DKF (direct) | – | – | 0.500 | 0.200 |" in table


def test_a_table_of_known_systems_shows_no_mean_of_survivors():
    seeds = {"nonlinear": [{benchmarks.SHARE: 0.9}, {}], "linear": [{benchmarks.SHARE: 0.5}]}
    cell = Cell("long", "systems", "lorenz", "xfads", "", "")
    table = benchmarks.known_systems(
        [
            Record(cell._replace(settings=f"model.dynamics={name}"), "", "", "a", "", scores, DAY)
            for name, runs in seeds.items()
            for scores in runs
        ]
    )
    assert "| XFADS (default) | – |" in table and "linear dynamics | 0.500 |" in table


def test_a_table_of_recordings_marks_the_best_and_shows_no_mean_of_survivors():
    seeds = {"dkf": [0.2, 0.4], "dvbf": [0.9, None], "lfads": [0.1], "regression": [0.35]}
    seeds["lds"] = [0.32]
    records = [
        Record(Cell("long", "recordings", "m1", method, "", ""), "", "", "", "", scores, DAY)
        for method, found in seeds.items()
        for scores in ({"test/co_bps": score} if score else {} for score in found)
    ]
    text = recordings.comparison(records)
    assert "| DKF | 0.300 ± 0.141 | Defaults |" in text
    assert "| Regression | **0.350** | Self-tuned |" in text
    assert "0.900" not in text and "five baselines | 0.300 |" in recordings.headline(records)


def test_a_table_says_what_was_searched_and_dates_the_default_apart():
    def made(method, settings, date):
        cell = Cell("long", "recordings", "m1", method, settings, "train.lr=0.01")
        return Record(cell, "0", "finished", "", "", {"test/co_bps": 0.1}, date)

    ours = made("xfads", "model.dynamics=nonlinear model.encoder=likelihood", "2026-02-02")
    text = recordings.comparison([ours, made("dkf", "", DAY)])
    assert "| DKF | **0.100** | Searched |" in text
    assert text.endswith(f"The default was run on 2026-02-02, and the others on {DAY}.")


def test_the_check_fails_only_if_more_settings_differ_than_chance_explains(checkout, capsys):
    same, other = [0.80, 0.81, 0.82], [0.50, 0.51, 0.52]
    published = checkout.publish(sweep("ball", [same] * 8))
    assert check([sweep("ball", [same] * 7 + [other])], published) == 0
    assert "differs      0.510 ± 0.010, published 0.810 ± 0.010" in capsys.readouterr().out
    assert check([sweep("ball", [same] * 5 + [other] * 3)], published) == 1
    with pytest.raises(InputError, match="Published are: ball in long"):
        check([sweep("ball", [same], profile="quick")], published)
