"""The manual's tables of results. Each stands between two comments, of which the first names it."""

import re
from collections.abc import Callable
from functools import partial

from reproduce.published import benchmarks, recordings, tables
from reproduce.published.records import Record
from reproduce.published.verdicts import Judged

PAGES = ("README.md", "docs/results.md", "reproduce/published/README.md")
BLOCK = re.compile(r"(<!-- published: (\w+) -->\n).*?(<!-- end -->)", re.S)
TABLES: dict[str, Callable[[list[Record]], str]] = {
    "headline": recordings.headline,
    "recordings": recordings.comparison,
    "systems": benchmarks.known_systems,
    "identification": benchmarks.identification,
    "protocol": tables.protocol,
    "tune": tables.tuning,
    **{name: partial(tables.scores, name) for name in ("long", "paper_cpu", "paper", "quick")},
}


def page_text(text: str, records: list[Record], verdicts: list[Judged]) -> str:
    def block(match: re.Match[str]) -> str:
        name = match[2]
        table = tables.claims(verdicts, records) if name == "claims" else TABLES[name](records)
        return f"{match[1]}\n{table.strip() or 'No such runs are published.'}\n\n{match[3]}"

    return BLOCK.sub(block, text)
