"""Drawing the targets, and writing them to report/."""

import functools
import io
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from reproduce import style
from reproduce.claims import judge_claims
from reproduce.figures import FIGURES, swept_keys
from reproduce.headlines import headline_files
from reproduce.page import Section, render_page
from reproduce.references import REGRESSION, sweep_references
from reproduce.sources import Sources, UnavailableError
from reproduce.tables import TABLES
from reproduce.tables.agreement import agreement
from reproduce.tables.formats import Table
from reproduce.tables.ranking import ranking
from sweeps.analysis.comparison import Comparer, conclusions
from sweeps.analysis.results import SweepResults
from xfads.support.errors import InputError, suggest
from xfads.support.files import fitted_name, write_file
from xfads.support.placement import threads

REPORT = Path("report")
SWEEP_TITLES = {"sensitivity": "Sensitivity to L, S and the ranks (not in the paper)"}


@dataclass
class Builder:
    sources: Sources
    files: dict[Path, str | bytes] = field(default_factory=dict)

    def figure(self, section: Section, name: str, draw: Callable[[], Figure]) -> None:
        try:
            figure = draw()
        except UnavailableError as error:
            section.absent = str(error)
            return
        # The PDF has no date in it, so that the same runs give the same bytes.
        for suffix, metadata in (("png", None), ("pdf", {"CreationDate": None})):
            figure.savefig(content := io.BytesIO(), format=suffix, metadata=metadata)
            figure.set_layout_engine("none")
            self.files[REPORT / "figures" / fitted_name(name, f".{suffix}")] = content.getvalue()
            section.png = section.png or content.getvalue()

    def table(self, section: Section, name: str, table: Table) -> None:
        section.table = table
        for suffix, text in table.files().items():
            self.files[REPORT / "tables" / fitted_name(name, f".{suffix}")] = text

    def paper_figure(self, name: str) -> Section:
        entry = FIGURES[name]
        section = Section(name, entry.title, entry.caption, self._sweeps(entry.sweeps))
        if section.sweeps:
            self.figure(section, name, functools.partial(entry.draw, self.sources, *entry.sweeps))
        else:
            section.absent = f"Its sweeps have not been run: {', '.join(entry.sweeps)}."
        return section

    def paper_table(self, name: str) -> Section:
        make, sweeps = TABLES[name]
        try:
            table = make(self.sources)
        except UnavailableError as error:
            return Section(name, name.replace("_", " ").capitalize(), "", [], absent=str(error))
        section = Section(name, table.title, "", self._sweeps(sweeps))
        self.table(section, name, table)
        return section

    def agreement(self) -> Section:
        table, sweeps = agreement(self.sources)
        section = Section("agreement", table.title, "", sweeps)
        if sweeps:
            self.table(section, "agreement", table)
        else:
            section.absent = "No sweep has several seeds of a setting."
        return section

    def sweep(self, sweep: SweepResults) -> Section:
        title = SWEEP_TITLES.get(sweep.name) if sweep.built_in else None
        section = Section(
            f"sweep-{sweep.name}", title or f"Sweep '{sweep.name}'", swept_keys.CAPTION, [sweep]
        )
        # The paper's figures have shown it already.
        section.folded = self.sources.paper(sweep.name) is not None and not title
        regression = sweep_references(self.sources, sweep).get(REGRESSION, {}).get(sweep.metric)
        self.figure(
            section, f"sweep_{sweep.name}", functools.partial(swept_keys.draw, sweep, regression)
        )
        # The paper's sweeps have their intervals in the verdicts.
        ranked = Comparer(self.sources.store, self.sources.trust_code).ranking(
            sweep, not sweep.built_in
        )
        self.table(section, f"ranking_{sweep.name}", ranking(self.sources, sweep, ranked))
        section.findings = [] if sweep.built_in else conclusions(ranked)
        section.own = not sweep.built_in
        return section

    def _sweeps(self, names: tuple[str, ...]) -> list[SweepResults]:
        return [sweep for sweep in map(self.sources.paper, names) if sweep]


def build(targets: list[str], profile: str | None, trust_code: bool = False) -> None:
    builder = Builder(sources := Sources(profile, trust_code))
    makers: dict[str, Callable[[], Section]] = {}
    for name, entry in FIGURES.items():
        if entry.in_paper or all(map(sources.paper, entry.sweeps)):
            makers[name] = functools.partial(builder.paper_figure, name)
    makers |= {name: functools.partial(builder.paper_table, name) for name in TABLES}
    makers["agreement"] = builder.agreement
    for sweep in sorted(
        sources.sweeps.values(), key=lambda s: (s.built_in, s.name not in SWEEP_TITLES)
    ):
        makers[f"sweep_{sweep.name}" if sweep.name in makers else sweep.name] = functools.partial(
            builder.sweep, sweep
        )
    for target in targets:
        if target not in makers:
            raise InputError(f"There is no target '{target}'. {suggest(target, makers)}")

    with matplotlib.rc_context(style.SETTINGS), threads(1), warnings.catch_warnings():
        # The page has each name as text, whatever letters the figures' font lacks.
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        sections = [makers[name]() for name in targets or makers]
        if not targets:
            page = render_page(
                sources, judge_claims(sources, [*filter(sources.paper, sources.sweeps)]), sections
            )
            builder.files[REPORT / "index.html"] = page
    if targets and (absent := next((s for s in sections if s.absent and not s.table), None)):
        raise InputError(f"{absent.anchor} cannot be built. {absent.absent}")
    if not targets and any(sweep.built_in for sweep in sources.sweeps.values()):
        builder.files |= headline_files(sources)
    for path, content in builder.files.items():
        write_file(path, content)
    if not targets:
        # What an earlier profile left would pass for a result of this one.
        for pattern in (
            "figures/figure_*",
            "figures/sweep_*",
            "tables/ranking_*",
            "tables/agree*",
            "tables/recordings.*",
            "tables/known_systems.*",
            "tables/free_runs.*",
        ):
            for stale in set(REPORT.glob(pattern)) - builder.files.keys():
                stale.unlink()
    print("Wrote", *(builder.files if targets else [(REPORT / "index.html").absolute()]))
