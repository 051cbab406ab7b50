"""Live progress: a bar for the launch and one a run under way, and a line for each that ends."""

from collections.abc import Mapping

from rich.console import Console
from rich.progress import (
    BarColumn,
    MofNCompleteColumn,
    Progress,
    TaskID,
    TextColumn,
    TimeElapsedColumn,
)

from sweeps.planning.planned import PlannedRun

SHOWN = ("valid/score", "valid/forecast_r2", "valid/co_bps", "step_seconds")
MOST_BARS = 12


class Display:
    """All that a launch says goes through it."""

    def __init__(self, console: Console | None = None) -> None:
        self.bars = Progress(
            TextColumn("{task.description}", markup=False),
            BarColumn(),
            MofNCompleteColumn(),
            TimeElapsedColumn(),
            console=console or Console(markup=False, highlight=False, soft_wrap=True),
            transient=True,
        )
        self.total, self.done = 0, set[str]()
        self.overall = self.bars.add_task("runs", total=0)
        self.noted: set[str] = set()
        self.running: dict[str, TaskID] = {}

    def expect(self, total: int) -> None:
        self.total = total
        self.bars.update(self.overall, total=total)

    def say(self, text: str) -> None:
        self.bars.console.print(text, emoji=False)

    def note(self, text: str) -> None:
        """Something that many workers may report, and that is said once."""
        if text not in self.noted:
            self.noted.add(text)
            self.say(f"note: {text}")

    def note_round(self, run: PlannedRun, until: int | None) -> None:
        self.note(
            f"{run.sweep.name}: the population reaches epoch {until} of {run.config.train.epochs}."
        )

    def drop(self, run: PlannedRun) -> None:
        if run.signature in self.running:
            self.bars.remove_task(self.running.pop(run.signature))

    def start(self, run: PlannedRun) -> None:
        if len(self.running) < MOST_BARS:
            title = f"  {run.sweep.name}: {run.name}"[:70]
            self.running[run.signature] = self.bars.add_task(title, total=run.config.train.epochs)

    def progress(self, run: PlannedRun, row: Mapping[str, float]) -> None:
        if run.signature in self.running:
            self.bars.update(self.running[run.signature], completed=row["epoch"])

    def end(
        self,
        run: PlannedRun,
        status: str,
        reason: str = "",
        metrics: Mapping[str, float] | None = None,
    ) -> None:
        self.drop(run)
        self.done.add(run.signature)
        self.total = max(self.total, len(self.done))
        self.bars.update(self.overall, completed=len(self.done), total=self.total)
        scores = [f"{key} {metrics[key]:.4g}" for key in SHOWN if metrics and key in metrics]
        detail = reason or ", ".join(scores)
        count = f"[{len(self.done)}/{self.total}]"
        self.say(f"{count} {status} {run.sweep.name}: {run.name}" + f" ({detail})" * bool(detail))
