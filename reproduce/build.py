"""Drawing the targets, and writing them to report/."""

import functools
import io
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from reproduce import style
from reproduce.claims import judge_claims
from reproduce.figures import FIGURES, swept_keys
from reproduce.figures import arms as of_arms
from reproduce.headlines import headline_files
from reproduce.page import Part, Section, render_page
from reproduce.references import REGRESSION, sweep_references
from reproduce.sources import Sources, UnavailableError
from reproduce.tables import TABLES
from reproduce.tables.agreement import agreement
from reproduce.tables.comparison import comparison, evidence
from reproduce.tables.formats import Table
from reproduce.tables.ranking import ranking
from sweeps.analysis.arms import compare_arms, sentences
from sweeps.analysis.comparison import conclusions, ranked
from sweeps.analysis.manifest import override_words
from sweeps.analysis.results import SweepResults
from sweeps.planning.planned import SEED
from sweeps.planning.sweep_file import ARM
from xfads.support.errors import InputError, suggest
from xfads.support.files import fitted_name, write_file
from xfads.support.placement import threads

REPORT = Path("report")
SWEEP_TITLES = {"sensitivity": "Sensitivity to L, S and the ranks (not in the paper)"}


@dataclass
class Builder:
    sources: Sources
    files: dict[Path, str | bytes] = field(default_factory=dict)

    def figure(self, section: Section, name: str, caption: str, draw: Callable[[], Figure]) -> None:
        try:
            figure = draw()
        except UnavailableError as error:
            section.absent = str(error)
            return
        made = {}
        # The PDF has no date in it, so that the same runs give the same bytes.
        for suffix, metadata in (("png", None), ("pdf", {"CreationDate": None})):
            figure.savefig(content := io.BytesIO(), format=suffix, metadata=metadata)
            figure.set_layout_engine("none")
            made[suffix] = content.getvalue()
        section.parts.append(Part(self._keep("figures", name, made), made["png"], caption))

    def table(self, section: Section, name: str, table: Table) -> None:
        section.parts.append(Part(self._keep("tables", name, table.files()), table=table))

    def _keep(self, folder: str, name: str, made: Mapping[str, str | bytes]) -> dict[str, str]:
        """Returns where each file will be, from the page."""
        places = {suffix: f"{folder}/{fitted_name(name, f'.{suffix}')}" for suffix in made}
        self.files |= {REPORT / places[suffix]: content for suffix, content in made.items()}
        return places

    def paper_figure(self, name: str) -> Section:
        entry = FIGURES[name]
        section = Section(name, entry.title, self._sweeps(entry.sweeps))
        seeds = ({run.params.get(SEED) for run in sweep.finished} for sweep in section.sweeps)
        spread = entry.spread if any(len(own) > 1 for own in seeds) else "Each method has one seed."
        caption = f"{entry.caption} {spread}" if entry.spread else entry.caption
        if section.sweeps:
            draw = functools.partial(entry.draw, self.sources, *entry.sweeps)
            self.figure(section, name, caption, draw)
        else:
            section.absent = f"Its sweeps have not been run: {', '.join(entry.sweeps)}."
        return section

    def paper_table(self, name: str) -> Section:
        make, sweeps = TABLES[name]
        try:
            table = make(self.sources)
        except UnavailableError as error:
            return Section(name, name.replace("_", " ").capitalize(), [], absent=str(error))
        section = Section(name, table.title, self._sweeps(sweeps))
        self.table(section, name, table)
        return section

    def agreement(self) -> Section:
        table, sweeps = agreement(self.sources)
        section = Section("agreement", table.title, sweeps)
        if sweeps:
            self.table(section, "agreement", table)
        else:
            section.absent = "No sweep has several seeds of a setting."
        return section

    def sweep(self, sweep: SweepResults) -> Section:
        title = SWEEP_TITLES.get(sweep.name) if sweep.built_in else None
        section = Section(f"sweep-{sweep.name}", title or f"Sweep '{sweep.name}'", [sweep])
        # The paper's figures have shown it already.
        section.folded = self.sources.paper(sweep.name) is not None and not title
        section.own = not sweep.built_in
        has_arms = ARM in sweep.keys or sweep.confirm > 0
        if has_arms:
            self._arms(section, sweep)
        regression = sweep_references(self.sources, sweep).get(REGRESSION, {}).get(sweep.metric)
        draw = functools.partial(swept_keys.draw, sweep, regression)
        self.figure(section, f"sweep_{sweep.name}", swept_keys.CAPTION, draw)
        # The paper's sweeps have their intervals in the verdicts.
        rows = ranked(sweep, self.sources.cards if section.own else None)
        self.table(section, f"ranking_{sweep.name}", ranking(self.sources, sweep, rows))
        if section.own and not has_arms:
            section.findings = conclusions(rows)
        return section

    def _arms(self, section: Section, sweep: SweepResults) -> None:
        arms, name = compare_arms(sweep, self.sources.cards), sweep.name
        section.findings = sentences(arms)
        self.table(section, f"comparison_{name}", comparison(sweep, arms))
        self.table(section, f"intervals_{name}", evidence(sweep, arms))
        for kind, caption, draw in (
            ("curves", of_arms.CURVES, functools.partial(of_arms.curves, self.sources)),
            ("cost", of_arms.COST, of_arms.cost),
            ("importance", of_arms.IMPORTANCE, of_arms.importance),
        ):
            self.figure(section, f"{kind}_{name}", caption, functools.partial(draw, sweep, arms))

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
    if targets and (absent := next((s for s in sections if s.absent and not s.parts), None)):
        raise InputError(f"{absent.anchor} cannot be built. {absent.absent}")
    # `dvc repro` expects these, even where it runs none of the paper's sweeps.
    is_papers = any(sweep.built_in for sweep in sources.sweeps.values())
    if not targets and (is_papers or profile):
        builder.files |= headline_files(sources)
    for path, content in builder.files.items():
        write_file(path, content)
    if not targets:
        # What an earlier profile left would pass for a result of this one.
        for pattern in (
            "figures/figure_*",
            *(f"figures/{kind}_*" for kind in ("sweep", "curves", "cost", "importance")),
            "tables/comparison_*",
            "tables/intervals_*",
            "tables/ranking_*",
            "tables/agree*",
            "tables/recordings.*",
            "tables/known_systems.*",
            "tables/free_runs.*",
        ):
            for stale in set(REPORT.glob(pattern)) - builder.files.keys():
                stale.unlink()
    for sweep in {s.name: s for section in sections for s in section.sweeps}.values():
        if words := override_words(sweep.overrides):
            print(f"'{sweep.name}' is as it was last launched, with {' '.join(words)}.")
    print("Wrote", *(builder.files if targets else [(REPORT / "index.html").absolute()]))
