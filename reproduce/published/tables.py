"""The published runs and verdicts of the paper's experiments, as Markdown."""

from collections import defaultdict

from reproduce.claims import CLAIMS, NOT_TESTED
from reproduce.measures import ELBO, EXACT, system_size
from reproduce.published.records import TEST, Cell, Record, by_cell, scores_of, values_in
from reproduce.published.tuning import winners
from reproduce.published.verdicts import Judged
from reproduce.style import METRIC_NAMES
from reproduce.tables.formats import markdown, plus_minus
from reproduce.tables.recordings import SWEEP, variant
from sweeps.planning.datasets import BUILT_IN
from xfads.config.kinds import METHOD
from xfads.methods.forms import FORM_KEY, PAPERS

SHOWN = ("context_r2", "filter_r2", "forecast_r2", "co_bps", "forecast_bps", "score", ELBO, EXACT)
NAMES = METRIC_NAMES | {ELBO: "ELBO", EXACT: "exact log-likelihood"}
JUDGING = ("paper", "paper_cpu", "long")  # `quick` is shown only where none of these has judged


def scores(profile: str, records: list[Record]) -> str:
    """A table a sweep. The recordings have tables of their own."""
    sweeps = defaultdict(list)
    for one in records:
        if one.cell.profile == profile and one.cell.sweep != SWEEP:
            sweeps[one.cell.sweep].append(one)
    return "".join(
        f"### `{name}` in `{profile}`\n\n{run_at(runs)}\n\n{_scores(runs)}\n"
        for name, runs in sweeps.items()
    )


def run_at(records: list[Record]) -> str:
    return f"Run {_when(records)}." if records else ""


def default_run_at(records: list[Record]) -> str:
    """The default model is run again more often than what it is compared with."""
    ours = [one for one in records if "model.dynamics=nonlinear" in one.cell.settings]
    others = [one for one in records if one not in ours]
    if not (ours and others) or _when(ours) == _when(others):
        return run_at(records)
    return f"The default was run {_when(ours)}, and the others {_when(others)}."


def _when(records: list[Record]) -> str:
    first, *_, last = sorted(2 * [one.date for one in records])
    return f"on {last}" if first == last else f"from {first} to {last}"


def _scores(records: list[Record]) -> str:
    metrics, rows = [name for name in SHOWN if _seeds(records, name)], []
    for cell, runs in by_cell(records).items():
        done = sum(run.status == "finished" for run in runs)
        rows.append(
            [
                BUILT_IN[cell.dataset].label,
                _method(cell),
                str(done) if done == len(runs) else f"{done} of {len(runs)}",
                *(plus_minus(_seeds(runs, name)) for name in metrics),
            ]
        )
    return markdown(["data", "method", "seeds", *(NAMES[name] for name in metrics)], rows)


def _seeds(records: list[Record], name: str) -> list[float]:
    """The ELBO is for `ranks`, in the exact likelihood's unit. The default recipe has none."""
    if name != ELBO:
        return scores_of(records, TEST + name)
    return [
        -loss / system_size(one.cell.dataset)[1]
        for one in records
        if one.cell.sweep == "ranks" and "encoder=likelihood" not in one.cell.settings
        for loss in scores_of([one], TEST + "loss")
    ]


def _method(cell: Cell) -> str:
    label = METHOD.find(cell.method).label
    if cell.settings == f"{FORM_KEY}={PAPERS}":
        return METHOD.find(cell.method).papers_label
    if cell.sweep == SWEEP:
        return variant(label, values_in(cell.settings))
    return " ".join([label, *(word.partition(".")[2] for word in cell.settings.split())])


def protocol(records: list[Record]) -> str:
    """Each method under the paper's protocol, and then under our best published budget."""
    cells = {cell._replace(tuned=""): runs for cell, runs in by_cell(records).items()}
    rows, shown = [], []
    for cell, runs in cells.items():
        if cell.profile == "paper_cpu" and scores_of(runs, TEST + "forecast_r2"):
            ours = (cells.get(cell._replace(profile=name)) for name in ("long", "quick"))
            sides = runs, next(filter(None, ours), [])
            shown += [one for side in sides for one in side]
            found = (
                plus_minus(scores_of(side, TEST + metric))
                for metric in ("context_r2", "forecast_r2")
                for side in sides
            )
            rows.append([BUILT_IN[cell.dataset].label, _method(cell), *found])
    columns = ["context R², the paper's", "ours", "forecast R², the paper's", "ours"]
    return f"{markdown(['data', 'method', *columns], rows)}\n{run_at(shown)}" if rows else ""


def tuning(records: list[Record]) -> str:
    """For each sweep, what was tried, and which of those each method did best with."""
    sweeps: dict[str, dict[str, dict[str, str]]] = defaultdict(lambda: defaultdict(dict))
    tried: dict[str, list[str]] = defaultdict(list)
    for cell in by_cell(one for one in records if one.cell.profile == "tune"):
        if cell.tuned not in tried[cell.sweep]:
            tried[cell.sweep].append(cell.tuned)
    for cell, one in winners(records).items():
        place = tried[cell.sweep].index(one.cell.tuned)
        sweeps[cell.sweep][cell.dataset][_method(cell)] = "ABCDEFGH"[place]
    text = ""
    for name, datasets in sweeps.items():
        methods = list(dict.fromkeys(method for found in datasets.values() for method in found))
        rows = [
            [BUILT_IN[d].label, *(row.get(m, "–") for m in methods)] for d, row in datasets.items()
        ]
        listed = "".join(f"- {a}: `{b}`\n" for a, b in zip("ABCDEFGH", tried[name], strict=False))
        text += f"### `{name}` in `tune`\n\n{listed}\n{markdown(['data', *methods], rows)}\n"
        text += run_at([one for one in records if one.cell[:2] == ("tune", name)]) + "\n\n"
    return text


def claims(verdicts: list[Judged], records: list[Record]) -> str:
    """The paper's, and then the comparisons that we add."""
    rows: dict[bool, list[list[str]]] = defaultdict(list)
    judged = set[tuple[str, ...]]()
    for claim in CLAIMS:
        own = [one for one in verdicts if one.claim == claim.text]
        shown = [one for profile in JUDGING for one in own if one.profile == profile] or own
        judged.update(one[:2] for one in shown)
        found = [[claim.text, one.status.capitalize(), one.evidence] for one in shown]
        rows[bool(claim.paper)] += found or [[claim.text, NOT_TESTED.capitalize(), "–"]]
    parts = [
        markdown([title, "Verdict", "Evidence"], rows[is_papers])
        for is_papers, title in ((True, "The paper's claim"), (False, "Our comparison"))
    ]
    return "\n".join([*parts, run_at([one for one in records if one.cell[:2] in judged])])
