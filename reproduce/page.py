"""The report as one HTML page that needs no other file."""

import base64
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from reproduce.claims import NOT_TESTED, Verdict
from reproduce.figures.verdict import picture
from reproduce.published.verdicts import VERDICTS, read_verdicts
from reproduce.rules import CONTRADICTED, INCONCLUSIVE, SUPPORTED
from reproduce.sources import Sources, data_label
from reproduce.tables.formats import Table
from sweeps.analysis.links import run_address
from sweeps.analysis.manifest import override_words
from sweeps.analysis.results import SweepResults
from xfads.support.templates import templates_in


class Part(NamedTuple):
    """A figure or a table."""

    files: dict[str, str]  # by their suffix, from the page
    png: bytes = b""
    caption: str = ""
    table: Table | None = None


@dataclass
class Section:
    anchor: str
    title: str
    sweeps: list[SweepResults]
    parts: list[Part] = field(default_factory=list)
    absent: str = ""  # why there is no picture
    folded: bool = False
    own: bool = False  # whether it is a user's sweep, which comes first
    findings: list[str] = field(default_factory=list)


def render_page(sources: Sources, verdicts: list[Verdict], sections: list[Section]) -> str:
    environment = templates_in(Path(__file__).parent)
    environment.filters["base64"] = lambda content: base64.b64encode(content).decode()
    environment.filters["picture"] = picture
    environment.filters["data_label"] = data_label
    environment.filters["words"] = override_words
    environment.filters["address"] = lambda run: run_address(run, sources.store)
    counts = Counter(verdict.status for verdict in verdicts if verdict.claim.paper)
    sweeps = list(sources.sweeps.values())
    runs = [(sweep, run) for sweep in sweeps for run in sweep.runs]
    facts = {
        name: sorted({run.tags[tag] for _, run in runs if tag in run.tags})
        for name, tag in (
            ("commit", "git_commit"),
            ("cpu", "hardware.cpu"),
            ("device", "hardware.device"),
        )
    }
    return environment.get_template("page.html").render(
        verdicts=verdicts,
        tally={key: counts[key] for key in (SUPPORTED, CONTRADICTED, INCONCLUSIVE, NOT_TESTED)},
        sweeps=sweeps,
        published=read_verdicts(VERDICTS),
        sections=[section for section in sections if section.sweeps],
        not_built=[section.title for section in sections if not section.sweeps],
        profiles=sorted({sweep.profile for sweep in sweeps if sweep.built_in}),
        total=len({run.signature for _, run in runs}),
        unfinished=[(sweep, run) for sweep, run in runs if run.status != "finished"],
        older=len({run.signature for _, run in runs if run.older_source}),
        dirty=any(run.tags.get("git_dirty") == "true" for _, run in runs),
        facts=facts,
    )
