"""The small plot beside a verdict: its intervals, and the limits that they are judged against."""

import io

from matplotlib.figure import Figure

from reproduce.rules import Finding
from reproduce.style import PALETTE

WIDTH, ROW, FOOT = 5.6, 0.22, 0.5  # inches


def picture(finding: Finding) -> bytes:
    rows = len(finding.intervals)
    figure = Figure(figsize=(WIDTH, height := FOOT + ROW * (rows + 0.5)))
    figure.set_layout_engine("none")
    axes = figure.add_axes((0.42, FOOT / height, 0.55, 1 - FOOT / height))
    for row, (value, low, high) in enumerate(finding.intervals.values()):
        axes.plot([low, high], [row, row], color=PALETTE[0], lw=2)
        axes.plot(value, row, "o", color=PALETTE[0], ms=5)
    for limit in finding.limits:
        axes.axvline(limit, color="0.3", ls=":", lw=1)
    axes.set_yticks(range(rows), list(finding.intervals), fontsize=8)
    axes.set_ylim(rows - 0.4, -0.6)
    axes.set_xlabel(finding.axis, fontsize=8, loc="right")
    axes.locator_params(axis="x", nbins=5)
    axes.tick_params(axis="x", labelsize=8)
    axes.margins(x=0.1)
    figure.savefig(content := io.BytesIO(), format="png")
    return content.getvalue()
