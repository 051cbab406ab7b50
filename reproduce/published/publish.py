"""`--publish`: putting this folder's sweeps into the table, and rewriting the manual's page."""

from collections.abc import Iterable
from pathlib import Path

from reproduce.published.manual import page_text
from reproduce.published.records import read_records, record, records_text, unfit
from sweeps.analysis.results import SweepResults
from xfads.support.errors import InputError
from xfads.support.files import write_file


def publish(sweeps: Iterable[SweepResults], table: Path, page: Path) -> None:
    """A sweep replaces its earlier runs in that profile. Others stay, so the work can be split."""
    if not page.exists():
        raise InputError("--publish rewrites the manual, so it needs a checkout of the project.")
    records, added = read_records(table), False
    for sweep in sweeps:
        if reason := unfit(sweep) or _unfinished(sweep):
            print(f"{sweep.name} is left out: {reason}.")
            continue
        records = [one for one in records if one.cell[:2] != (sweep.profile, sweep.name)]
        records += [record(sweep, run) for run in sweep.runs]
        print(f"{sweep.name} in {sweep.profile}: {len(sweep.runs)} runs.")
        added = True
    if not added:
        raise InputError("No sweep here can be published.")
    records.sort(key=lambda one: one.cell[:2])
    for path, text in ((table, records_text(records)), (page, page_text(records))):
        write_file(path, text)


def _unfinished(sweep: SweepResults) -> str:
    if any(run.status not in ("finished", "diverged") for run in sweep.runs):
        return "some of its runs have not ended"
    if any(run.tags.get("git_dirty") != "false" for run in sweep.runs):
        return "some of its runs were made with code that was not committed"
    if any(run.older_source for run in sweep.runs):
        return "some of its runs were made by older source"
    return ""
