"""Which of the planned runs the store holds already."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from sweeps.planning.confirmation import confirmations
from sweeps.planning.plan import Planner
from sweeps.planning.planned import PlannedRun
from sweeps.planning.sweep_file import Sweep
from sweeps.store.migrations import sign_again
from sweeps.store.provenance import packages
from sweeps.store.runs import LABELS, SCORED_BY, TASK, TRAINING, Store, StoredRun
from xfads.provenance.identity import SCORED, local_edit


@dataclass(frozen=True)
class Reuse:
    accept_older_source: bool = False
    retry_diverged: bool = False
    retry_cancelled: bool = False


class Holdings:
    """What the store holds for each planned run, as of one reading."""

    def __init__(self, store: Store | None, reuse: Reuse) -> None:
        self.reuse, self.runs = reuse, store.runs() if store else []
        self.by_signature = store.index("signature", self.runs) if store else {}
        older = store and reuse.accept_older_source
        self.by_task = store.index(TASK, self.runs) if store and older else {}

    def stored(self, run: PlannedRun) -> StoredRun | None:
        own, older = self.by_signature.get(run.signature), self.by_task.get(run.identity.task)
        return next((one for one in (own, older) if one and one.status == "finished"), own)

    def finished(self, runs: list[PlannedRun]) -> list[tuple[PlannedRun, StoredRun]]:
        """Each stored run once."""
        pairs = ((run, self.stored(run)) for run in runs)
        return list({s.id: (run, s) for run, s in pairs if s and s.status == "finished"}.values())

    def to_rescore(self, runs: list[PlannedRun]) -> list[tuple[PlannedRun, StoredRun]]:
        """Those whose weights stand, and whose scores were made by other metrics than today's.

        So are those whose data have since got other names or conditions, which a model keeps.
        A run of older source keeps its scores, unless templates may have raised them.
        """
        return [
            (run, stored)
            for run, stored in self.finished(runs)
            if run.sweep.measure == "fit"
            and (stored.tags["signature"] == run.signature or "model.templates" in stored.params)
            and (stored.tags.get(SCORED_BY), stored.tags.get(LABELS)) != (SCORED, run.labels)
        ]

    def twins(self, runs: list[PlannedRun]) -> list[tuple[PlannedRun, StoredRun]]:
        """Each missing run whose weights a stored one has, with other metrics of the user's."""
        trained = {
            stored.tags.get(TRAINING, signature): stored
            for signature, stored in self.by_signature.items()
            if stored.status == "finished" and stored.tags["measure"] == "fit"
        }
        return [
            (run, trained[run.training]) for run in self.missing(runs) if run.training in trained
        ]

    def remarks(self, runs: list[PlannedRun]) -> Iterator[str]:
        """Why runs are trained again, and what is different about those that are reused."""
        if local_edit():
            yield "Runs are signed with this checkout's edits, which are not committed."
        held = {(stored.tags.get(TASK), stored.status) for stored in self.runs}
        if again := sum((run.identity.task, "finished") in held for run in self.missing(runs)):
            yield (
                f"{again} stored runs are trained again, since their code has changed. "
                "--accept-older-source would reuse them."
            )
        ours = _release(packages()["torch"])
        theirs = Counter(
            _release(s.tags.get("packages.torch", ours)) for _, s in self.finished(runs)
        )
        for release in theirs.keys() - {ours}:
            yield f"{theirs[release]} reused runs were trained with torch {release}, not {ours}."

    def needs_no_training(self, run: PlannedRun, stored: StoredRun | None) -> bool:
        """Whether a run leaves nothing to do. A failure may have been bad luck, so it is retried.

        Divergence would only repeat. An early stop counts only in a sweep that stops runs early.
        """
        settled = {
            "finished": True,
            "diverged": not self.reuse.retry_diverged,
            "cancelled": not self.reuse.retry_cancelled,
            "stopped": run.stopping is not None,
        }
        return stored is not None and settled.get(stored.status, False)

    def outcome(self, run: PlannedRun) -> dict[str, float] | None:
        """Its metrics, which are none unless it finished. None if it has yet to end."""
        stored = self.stored(run)
        if stored is None or not (self.needs_no_training(run, stored) or stored.status == "failed"):
            return None
        return stored.metrics if stored.status == "finished" else {}

    def missing(self, runs: list[PlannedRun]) -> list[PlannedRun]:
        # Where two sweeps share a run, the one that wants it trained in full decides.
        unique: dict[str, PlannedRun] = {}
        for run in runs:
            if not self.needs_no_training(run, self.stored(run)):
                held = unique.get(run.signature)
                if held is None or (held.stopping and not run.stopping):
                    unique[run.signature] = run
        return list(unique.values())


def _release(version: str) -> str:
    """Builds for CPUs and for CUDA go together."""
    return version.partition("+")[0]


def whole_plan(
    planner: Planner, holdings: Holdings, sweep: Sweep, runs: list[PlannedRun], metric: str
) -> list[PlannedRun]:
    """A sweep's runs, and then those that confirm each search that has ended."""
    return runs + confirmations(planner, sweep, runs, metric, holdings.outcome)


def current_holdings(
    store: Store | None, planner: Planner, plan: list[list[PlannedRun]], reuse: Reuse
) -> Holdings:
    """With the runs of earlier releases signed as today's are."""
    holdings, planned = Holdings(store, reuse), [run for runs in plan for run in runs]
    changed = store is not None and sign_again(store, holdings.runs, planner, planned)
    return Holdings(store, reuse) if changed else holdings
