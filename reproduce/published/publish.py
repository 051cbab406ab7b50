"""`--publish`: putting this folder's sweeps into the tables, and rewriting what follows them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from pathlib import Path

from reproduce.claims import CLAIMS, NOT_TESTED, judge_claims
from reproduce.measures import EXACT, scored_on_test
from reproduce.published.benchmarks import ERROR, SHARE, shares
from reproduce.published.manual import PAGES, page_text
from reproduce.published.records import (
    ENDED,
    TABLE,
    TEST,
    Cell,
    Record,
    is_scored,
    read_records,
    record,
    records_text,
    rounded,
    unfit,
)
from reproduce.published.tuning import outdated, rules_text
from reproduce.published.verdicts import VERDICTS, Judged, read_verdicts, verdicts_text
from reproduce.references import reference_scores
from reproduce.sources import Sources
from reproduce.tables.benchmarks import IDENTIFICATION_SWEEP, SYSTEMS_SWEEP, benchmark_errors
from reproduce.tables.recordings import SWEEP
from sweeps.analysis.results import RunResult, SweepResults
from sweeps.planning.project import TUNE
from sweeps.planning.sweep_file import FOUND
from xfads.support.errors import InputError
from xfads.support.files import write_file

CHECKOUT = Path(__file__).parents[2]


def publish(sources: Sources, sweeps: Iterable[SweepResults], root: Path = CHECKOUT) -> None:
    """A dataset's runs replace its earlier ones in that sweep and profile, and others stay."""
    table, judged = (_under(root, path) for path in (TABLE, VERDICTS))
    if not all((root / page).exists() for page in PAGES):
        raise InputError("--publish rewrites the manual, so it needs a checkout of the project.")
    earlier, verdicts = read_records(table), read_verdicts(judged)
    records, added, whole, stale = earlier, False, set(), set()
    for sweep in sweeps:
        published = {r.signature: r for r in earlier if r.cell[:2] == (sweep.profile, sweep.name)}
        parts = _ready(sweep, published)
        for dataset, runs in parts.items():
            records = [r for r in records if r.cell[:3] != (sweep.profile, sweep.name, dataset)]
            records += [
                published[run.signature]
                for run in sweep.runs
                if run.dataset.name == dataset and run not in runs
            ]
            if is_scored(sweep):
                records += _records(sources, sweep, runs)
            print(f"{sweep.name} in {sweep.profile}: {len(runs)} runs on {dataset}.")
            added = True
        for claim in (claim for claim in CLAIMS if sweep.name in claim.sweeps):
            needed, key = claim.rests_on(sweep), (sweep.profile, sweep.name, claim.text)
            if all(r in parts.get(r.dataset.name, []) for r in _runs_on(sweep, needed)):
                whole.add(key)
            elif _changed({(*key[:2], dataset) for dataset in needed}, earlier, records):
                stale.add(key)
    if not added:
        raise InputError("No sweep here can be published.")
    verdicts = [one for one in verdicts if one[:3] not in stale | whole] + _judged(sources, whole)
    for part in sorted({one.cell[:3] for one in outdated(records)}):
        print("{1} in {0} is taken out for {2}: `tune` found other settings.".format(*part))
        records = [one for one in records if one.cell[:3] != part]
        verdicts = [one for one in verdicts if one[:2] != part[:2]]
    records.sort(key=lambda one: one.cell[:2])
    verdicts.sort(key=lambda one: one[:2])
    write_tables(records, verdicts, root)


def _under(root: Path, path: Path) -> Path:
    return root / path.relative_to(CHECKOUT)


def write_tables(records: list[Record], verdicts: list[Judged], root: Path) -> None:
    """The published tables, and all that follows from them."""
    files = {
        _under(root, TABLE): records_text(records),
        _under(root, VERDICTS): verdicts_text(verdicts),
        _under(root, FOUND): rules_text(records),
    }
    for page in (root / name for name in PAGES):
        files[page] = page_text(page.read_text(encoding="utf-8"), records, verdicts)
    for path, text in files.items():
        write_file(path, text)


def _runs_on(sweep: SweepResults, datasets: set[str]) -> list[RunResult]:
    return [run for run in sweep.runs if run.dataset.name in datasets]


def _judged(sources: Sources, whole: set[tuple[str, str, str]]) -> list[Judged]:
    """`whole` has the profile, sweep and text of each claim whose runs are all in the store."""
    found = (
        Judged(sources.need(v.sweep).profile, v.sweep, v.claim.text, v.status, v.evidence)
        for v in judge_claims(sources, {sweep for _, sweep, _ in whole})
        if v.status != NOT_TESTED
    )
    return [one for one in found if one[:3] in whole]


def _changed(
    parts: set[tuple[str, str, str]], earlier: list[Record], records: list[Record]
) -> bool:
    """Whether a method that these had already now has other runs. A new method is no change."""
    before, after = ([r for r in rows if r.cell[:3] in parts] for rows in (earlier, records))
    methods = {one.cell.method for one in before}
    after = [one for one in after if one.cell.method in methods]
    return len(before) != len(after) or any(one not in before for one in after)


def _ready(sweep: SweepResults, published: Mapping[str, Record]) -> dict[str, list[RunResult]]:
    """The runs of each dataset that others could repeat. It says why it leaves any out.

    A run whose signature is published already need not have ended here, and is not among them.
    Its dataset's rows then all stay. Profiles share runs, so a store may hold just a
    search's winners, trained again on another processor, and their scores must not undo it.
    """
    if reason := unfit(sweep):
        print(f"{sweep.name} is left out: {reason}.")
        return {}
    known = [run for run in sweep.runs if run.signature in published]
    partly = {run.dataset.name for run in known if run.status == "stopped"}
    kept = {run.signature for run in known if run.dataset.name in partly}
    parts = defaultdict(list)
    for run in sweep.runs:
        if run.signature not in kept:
            parts[run.dataset.name].append(run)
    for dataset, runs in list(parts.items()):
        if reason := _unfinished(runs):
            print(f"{sweep.name} is left out for {dataset}: {reason}.")
            del parts[dataset]
    return parts


def _unfinished(runs: list[RunResult]) -> str:
    if any(run.status not in ENDED for run in runs):
        return "some of its runs have not ended"
    if any(run.tags.get("git_dirty") != "false" for run in runs):
        return "some of its runs were made with code that was not committed"
    if any(run.older_source for run in runs):
        return "some of its runs were made by older source"
    return ""


def _exact_likelihoods(sources: Sources, runs: list[RunResult]) -> list[float]:
    return [scored_on_test(sources, run, EXACT).value for run in runs]


# By sweep, a further score, and what works it out for the finished runs on one dataset.
MEASURES = {
    "ranks": (TEST + EXACT, _exact_likelihoods),
    SYSTEMS_SWEEP: (SHARE, shares),
    IDENTIFICATION_SWEEP: (ERROR, benchmark_errors),
}


def _records(sources: Sources, sweep: SweepResults, runs: list[RunResult]) -> list[Record]:
    """With what the report works out beside the runs' own scores."""
    records = [record(sweep, run) for run in runs]
    finished = [run for run in runs if run.status == "finished"]
    if finished and sweep.name in MEASURES:
        key, measure = MEASURES[sweep.name]
        scored = (one for one in records if one.status == "finished")
        for one, value in zip(scored, measure(sources, finished), strict=True):
            one.scores[key] = rounded(value)
    if sweep.name == SWEEP and sweep.profile != TUNE:
        for name, scores in reference_scores(sources.trials(runs[0]), runs[0]).items():
            cell = Cell(*records[0].cell[:3], name, "", "")
            scores = {key: rounded(value) for key, value in scores.items() if key.startswith(TEST)}
            records.append(
                Record(cell, "", "finished", "", records[0].commit, scores, records[0].date)
            )
    return records
