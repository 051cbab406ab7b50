"""Live progress: a bar for the launch and one a running trial, and a line for each that ends."""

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

from sweeps.plan import Job

SHOWN = ("valid/loss", "valid/forecast_r2", "valid/co_bps", "step_seconds")
MOST_BARS = 12


class Display:
    def __init__(self, total: int) -> None:
        self.bars = Progress(
            TextColumn("{task.description}", markup=False),
            BarColumn(),
            MofNCompleteColumn(),
            TimeElapsedColumn(),
            console=Console(markup=False, highlight=False, soft_wrap=True),
            transient=True,
        )
        self.total, self.done = total, set[str]()
        self.overall = self.bars.add_task("runs", total=total)
        self.running: dict[str, TaskID] = {}

    def say(self, text: str) -> None:
        self.bars.console.print(text)

    def start(self, job: Job) -> None:
        if len(self.running) < MOST_BARS:
            title = f"  {job.sweep.name}: {job.name}"[:70]
            self.running[job.signature] = self.bars.add_task(title, total=job.config.train.epochs)

    def progress(self, job: Job, row: Mapping[str, float]) -> None:
        if job.signature in self.running:
            self.bars.update(self.running[job.signature], completed=row["epoch"])

    def end(
        self, job: Job, status: str, reason: str = "", metrics: Mapping[str, float] | None = None
    ) -> None:
        if job.signature in self.running:
            self.bars.remove_task(self.running.pop(job.signature))
        self.done.add(job.signature)
        self.total = max(self.total, len(self.done))
        self.bars.update(self.overall, completed=len(self.done), total=self.total)
        scores = [f"{key} {metrics[key]:.4g}" for key in SHOWN if metrics and key in metrics]
        detail = reason or ", ".join(scores)
        count = f"[{len(self.done)}/{self.total}]"
        self.say(f"{count} {status} {job.sweep.name}: {job.name}" + f" ({detail})" * bool(detail))
