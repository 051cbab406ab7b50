"""Signing the runs of older record formats as today's are.

Format 1 was signed with hashes of the library's files, and format 2 with other settings.
"""

from collections.abc import Sequence

from sweeps.planning.plan import Planner
from sweeps.planning.planned import PlannedRun
from sweeps.store.runs import FORMER, RECORD_FORMAT, TASK, Store, StoredRun
from xfads.config import make_config
from xfads.config.load import stored as stored_settings
from xfads.data.sessions import each
from xfads.provenance.hashing import digest
from xfads.provenance.identity import OWN, signature_of, task_of
from xfads.support.migrations import VERSIONS

# What 715b9ba and 8ee72e1 signed with: a hash of each method's file, and one of the others.
COMPUTING = ("scan/", "inference/", "parts/", "training/", "models/", "methods/")
METHODS = frozenset(
    [
        "12fc2c789968bedb",
        "20a2d63349da20b0",
        "24dc221b72289f83",
        "2ff9b634dbf54367",
        "39bd50452221321f",
        "6e7dc096578ca248",
        "828164cae69d1666",
        "a571632481094839",
        "b17f1e0c84f30a78",
        "b54bdf9c32916094",
        "b762be82b7c1cf23",
        "b7ea2cb35c313bf9",
        "b90cceb296050cd1",
        "cff954f548505dc3",
        "ee2fd95654b4805f",
        "f429bd3fd2ae4182",
        "fb16354e3d1c8a78",
    ]
)
SHARED = "0d2047801db0a810"
# Signals that were fitted before this was in a record had their checkpoint picked by another score.
SIGNALS, OWN_UNITS = ("gaussian", "zero_inflated_gamma"), "ledger/signals-in-their-own-units"


def sign_again(
    store: Store, runs: list[StoredRun], planner: Planner, planned: Sequence[PlannedRun]
) -> bool:
    """Those on the planned data, with no other plug-ins, since no stored name may be imported."""
    today = str(VERSIONS["run record"])
    old = [run for run in runs if run.status == "finished" and run.tags.get(RECORD_FORMAT) != today]
    by_data, changed = {run.data_digest: run for run in planned}, False
    folders = {
        name: run.config.model.folder for run in planned for name in run.config.model.plugins()
    }
    for run in (run for run in old if run.tags["dataset_hash"] in by_data):
        if not store.location.holds(run.id, run.tags):
            continue
        record = store.record(run.id)
        config = make_config(stored_settings(record["config"], f"run {run.id}"))
        trials = planner.trials(by_data[run.tags["dataset_hash"]].dataset)
        if trials is None or not folders.keys() >= set(names := config.model.plugins()):
            continue
        config.model.folder = folders[names[0]] if names else None
        has_behavior = any(one.behavior is not None for one in each(trials))
        task = task_of(config, has_behavior, record["dataset_hash"], record["measure"])
        code = record["source"]
        if int(record["format_version"]) == 1:
            code = _code(code, config.model.likelihood)
        tags = {
            FORMER: run.tags.get(FORMER, run.tags["signature"]),
            TASK: task,
            "source": digest(code),
        }
        tags |= {"signature": signature_of(task, code), RECORD_FORMAT: today}
        store.tag(run.id, tags)
        changed = True
    return changed


def _code(hashes: dict[str, str], likelihood: str) -> dict[str, str]:
    """Those releases computed version 1. Any other code has a version that nothing asks for."""
    library = {k: v for k, v in hashes.items() if k.startswith(COMPUTING) and v not in METHODS}
    is_released = digest(library) == SHARED and (likelihood not in SIGNALS or OWN_UNITS in hashes)
    plugins = {name: found for name, found in hashes.items() if name.startswith(OWN)}
    return {"version of Method": "1" if is_released else "0"} | plugins
