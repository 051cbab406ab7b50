"""Which of the planned runs the store holds already."""

from dataclasses import dataclass

from sweeps.planning.plan import PlannedRun, Planner
from sweeps.store.runs import Store, StoredRun


@dataclass(frozen=True)
class Reuse:
    accept_older_source: bool = False
    retry_diverged: bool = False


class Ledger:
    """What the store holds for each planned run, as of one reading."""

    def __init__(self, store: Store | None, planner: Planner, reuse: Reuse) -> None:
        self.reuse, self.runs = reuse, store.runs() if store else []
        self.planner = planner
        self.by_signature = store.index("signature", self.runs) if store else {}
        older = store and reuse.accept_older_source
        self.by_recipe = store.index("recipe", self.runs) if store and older else {}

    def stored(self, run: PlannedRun) -> StoredRun | None:
        own, older = self.by_signature.get(run.signature), self.by_recipe.get(run.recipe)
        if self.by_recipe and older is None:
            older = self.by_recipe.get(self.planner.first_release_recipe(run) or "-")
        if older and older.status == "finished" and not (own and own.status == "finished"):
            return older
        return own

    def settles(self, run: PlannedRun, stored: StoredRun | None) -> bool:
        """Whether a run leaves nothing to do. A failure may have been bad luck, so it is retried.

        Divergence would only repeat. An early stop counts only in a sweep that stops runs early.
        """
        settled = {
            "finished": True,
            "diverged": not self.reuse.retry_diverged,
            "stopped": run.sweep.stopping is not None,
        }
        return stored is not None and settled.get(stored.status, False)

    def missing(self, runs: list[PlannedRun]) -> list[PlannedRun]:
        # Where two sweeps share a run, the one that wants it trained in full decides.
        unique: dict[str, PlannedRun] = {}
        for run in runs:
            if not self.settles(run, self.stored(run)):
                held = unique.get(run.signature)
                if held is None or (held.sweep.stopping and not run.sweep.stopping):
                    unique[run.signature] = run
        return list(unique.values())
