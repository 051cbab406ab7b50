"""What the launcher and its workers tell each other. It must import on a node that is unfit."""

from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from xfads.config import ResolvedConfig

WAIT, SET_ASIDE = "wait", "set aside"  # answers to a claim that are not a task
PULSE_SECONDS = 2.0  # between a run's signs of life, unless the launcher has very many runs


class Pace(NamedTuple):
    """How far a run is."""

    epoch: int = 0
    seconds: float = 0.0  # of training so far
    seconds_left: float | None = None  # if it goes on to its last epoch

    def tags(self) -> dict[str, str]:
        left = "" if self.seconds_left is None else f"{self.seconds_left:.0f}"
        return {"epoch": str(self.epoch), "seconds": f"{self.seconds:.2f}", "seconds_left": left}


def slot_names(trial_id: str, slots: int) -> list[str]:
    """A worker trains `slots` runs at once. They keep their names if it is restarted.

    Where that is several, it has as many names again for the runs that are being concluded.
    """
    return [f"{trial_id}/{slot}" for slot in range(1 if slots == 1 else 2 * slots)]


class Place(NamedTuple):
    """Where a worker is, and why it cannot work there, if it cannot."""

    node: str
    gpu: str = ""  # the one that it has reserved
    gpu_bytes: int = 0  # that are free
    problem: str = ""
    gpu_ids: str = ""  # those that Ray gave it, whether it uses them or not

    @property
    def name(self) -> str:
        return f"GPU {self.gpu} of {self.node}" if self.gpu else self.node


class RunInputs(NamedTuple):
    """The launcher's answer to a worker that asks what to do."""

    config: "ResolvedConfig"
    trials: Any  # on their way through Ray, a reference into its object store
    measure: str
    hashes: dict[str, str]  # that the worker's copies of the plug-ins must have
    plugins: tuple[tuple[str, bytes], ...]
    checkpoint: bytes | None
    start: bytes | None  # the first checkpoint of a warm start
    metric: str
    rungs: list[float]  # the percentages of its epochs at which a scheduler may stop it
    until: int | None  # the epoch at which a part of a run ends


class CalledOffError(Exception):
    """There is no more to do for this task."""


class BrokenWorkerError(Exception):
    """The error stays with the process, so it must take no other run."""
