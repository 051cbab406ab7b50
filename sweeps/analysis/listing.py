"""The tables of `xfads-runs list`: the sweeps, or the runs of one, as they are now."""

import json
import math
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from sweeps.analysis.manifest import known_sweeps, latest_plan
from sweeps.store.claims import Claims
from sweeps.store.lookup import SHORTEST_PREFIX
from sweeps.store.runs import CANCELLED, SWEPT, Store, StoredRun
from xfads.support.errors import InputError, suggest

Row = dict[str, Any]
WAITING = "not started"


class Listing:
    """A sweep that was launched from another folder is known by its runs' tags alone."""

    def __init__(self, store: Store) -> None:
        self.store, self.runs, self.claims = store, store.runs(), Claims(store)
        self.index = store.index(runs=self.runs)
        tagged = (run.tags["sweep"] for run in self.runs)
        self.names = sorted({*known_sweeps(store.project), *tagged})

    def sweeps(self) -> list[Row]:
        counts = {n: Counter(row["status"] for row in self.runs_of(n)) for n in self.names}
        statuses = dict.fromkeys(["finished", "running", *(s for c in counts.values() for s in c)])
        return [
            {"sweep": name, "runs": own.total()} | {status: own[status] for status in statuses}
            for name, own in counts.items()
        ]

    def entries(self, name: str) -> list[dict[str, Any]]:
        """Of the sweep's manifest, with any run that a search has proposed since."""
        if name not in self.names:
            raise InputError(f"There is no sweep '{name}'. {suggest(name, self.names)}")
        plan = latest_plan(name, self.store.project)
        entries = plan["runs"] if plan else []
        planned = {entry["signature"] for entry in entries}
        for signature, run in self.index.items():
            is_new = not plan or run.status == "running" or run.began >= plan.get("began", math.inf)
            is_own = run.tags["sweep"] == name and signature == run.tags["signature"]
            if is_own and is_new and signature not in planned:
                values = json.loads(run.tags.get(SWEPT, "{}"))
                entries.append({"signature": signature, "values": values})
        return entries

    def runs_of(self, name: str) -> list[Row]:
        entries = self.entries(name)
        keys = dict.fromkeys(key for entry in entries for key in entry["values"])
        return [
            self._row(entry["signature"], self.index.get(entry["signature"]))
            | {key: entry["values"].get(key, entry.get("unswept", {}).get(key)) for key in keys}
            for entry in entries
        ]

    def signatures_of(self, names: list[str]) -> tuple[set[str], set[str]]:
        """All that these sweeps have had or have made: those that no other has, and the rest."""

        def planned(sweeps: Iterable[str]) -> set[str]:
            found = (entry["signature"] for name in sweeps for entry in self.entries(name))
            return {self.index[one].tags["signature"] for one in found if one in self.index}

        own = planned(names) | {r.tags["signature"] for r in self.runs if r.tags["sweep"] in names}
        others = planned(name for name in self.names if name not in names)
        return own - others, own & others

    def _row(self, signature: str, run: StoredRun | None) -> Row:
        status, tags, epoch = WAITING, dict[str, str](), None
        if run is not None:
            status, tags = run.status, run.tags
            epoch = int(run.metrics.get("last_epoch", tags.get("epoch", 0)))
            if status == "running" and self.claims.is_abandoned(run):
                status = "interrupted"
        return {
            "run_id": run.id if run else "",
            "signature": signature,
            "status": status,
            "epoch": epoch,
            "node": tags.get("node", ""),
            "time_left": _duration(tags) if status == "running" else "",
        }


def stand_in_for_waiting(store: Store, signature: str) -> None:
    """Put a planned run that has not started into the store, so that it can be cancelled."""
    for name in known_sweeps(store.project) if len(signature) >= SHORTEST_PREFIX else ():
        plan = latest_plan(name, store.project) or {"runs": []}
        for entry in (one for one in plan["runs"] if one["signature"].startswith(signature)):
            tags = {key: entry[key] for key in ("signature", "method", "dataset_hash")}
            tags |= {"dataset": entry["dataset"]["name"], "data_origin": "not read", "source": ""}
            tags |= {"sweep": name, "measure": "fit", CANCELLED: "true"}
            store.create(plan.get("experiment", name), entry["name"], {}, tags)
            return


def _duration(tags: Mapping[str, str]) -> str:
    """At most, since a run that stops improving ends early."""
    if not tags.get("seconds_left"):
        return ""
    minutes, seconds = divmod(round(float(tags["seconds_left"])), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
