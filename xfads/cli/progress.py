"""A progress bar for training, which becomes a few plain lines where there is no terminal."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

from xfads.config import ResolvedConfig
from xfads.training.checkpoint import Checkpoint
from xfads.training.schedule import last_epoch

PLAIN_LINES = 10


@contextmanager
def training_progress(config: ResolvedConfig) -> Iterator[Callable[[Checkpoint], None]]:
    console = Console(stderr=True, highlight=False)
    columns = TextColumn("epoch"), MofNCompleteColumn(), BarColumn(), TimeRemainingColumn()
    latest: dict[str, float] = {}
    with Progress(
        *columns, TextColumn("{task.description}"), console=console, transient=True
    ) as bar:
        task = bar.add_task("", total=config.train.epochs)

        def show(state: Checkpoint) -> None:
            epochs = last_epoch(config.train, state)
            latest.update(state.curves[-1])
            losses = "  ".join(
                f"{k} {latest[k]:.3f}"
                for k in ("train/loss", "valid/loss", "valid/score")
                if k in latest
            )
            bar.update(task, completed=state.epoch, total=epochs, description=losses)
            if not console.is_terminal and state.epoch * PLAIN_LINES % epochs < PLAIN_LINES:
                console.print(f"epoch {state.epoch}/{epochs}  {losses}")

        yield show
