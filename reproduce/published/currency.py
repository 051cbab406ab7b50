"""Which published runs today's code would make again. `make lock` marks them in `runs.csv`."""

import json
import tempfile
from collections.abc import Container
from pathlib import Path

import numpy as np

from reproduce.published.records import Record
from sweeps.planning.plan import Planner
from sweeps.planning.project import HERE, Project
from sweeps.planning.sweep_file import load_sweep
from xfads.data.sessions import each
from xfads.data.trials import SPLITS, Trials
from xfads.provenance import ledger
from xfads.provenance.identity import Identity

# By its digest, the name and the moments of each dataset that published runs were trained on.
# Another processor may simulate other last bits, and the moments show that it is the same dataset.
DATASETS = Path(__file__).with_name("datasets.json")
Known = dict[str, tuple[str, list[float]]]


def read_datasets(path: Path = DATASETS) -> Known:
    return json.loads(path.read_bytes())


def datasets_text(known: Known) -> str:
    return "{\n" + ",\n".join(f'"{k}": {json.dumps(row)}' for k, row in known.items()) + "\n}\n"


def moments(trials: Trials) -> list[float]:
    splits = (trials.observations[trials.split == name] for name in SPLITS)
    parts = (*splits, trials.behavior, trials.inputs, trials.heldout, trials.lengths)
    sums = (np.nansum(np.abs(part), dtype=np.float64) for part in parts if part is not None)
    return [*trials.observations.shape, *(float(f"{total:.9g}") for total in sums)]


def marked(records: list[Record], datasets: Container[str] | None = None) -> list[Record]:
    """With `current` decided afresh: for the runs on these datasets, or else for all."""
    wanted = [
        r for r in records if r.signature and (datasets is None or r.cell.dataset in datasets)
    ]
    with tempfile.TemporaryDirectory() as folder:
        # A project of its own has neither older simulations nor another choice of data.
        (project := Project(Path(folder))).data.mkdir()
        if (downloads := HERE.data / "downloads").is_dir():
            (project.data / "downloads").symlink_to(downloads.resolve())
        asked = _asked_for(wanted, project)
    flags = {id(one): _is_current(one, asked.get(one.signature)) for one in wanted}
    return [one._replace(current=flags.get(id(one), one.current)) for one in records]


def _asked_for(records: list[Record], project: Project) -> dict[str, Identity]:
    """By signature, the runs that the built-in sweeps ask for on the published data."""
    planner, known = Planner(project.root, build=False), read_datasets()
    digests, asked = dict[str, list[str]](), dict[str, Identity]()
    for profile, name in dict.fromkeys(one.cell[:2] for one in records):
        sweep = load_sweep(name, profile, project=project)
        for dataset in {one.cell.dataset for one in records} - digests.keys():
            found = moments(*each(sweep.dataset(dataset).load()))
            digests[dataset] = [
                digest
                for digest, (other, then) in known.items()
                if other == dataset and len(then) == len(found) and np.allclose(found, then, 1e-6)
            ]
        for run in planner.runs(sweep):
            for digest in digests.get(run.dataset.name, ()):
                identity = Identity.of(run.config, planner.trials(run.dataset), data=digest)
                asked |= dict.fromkeys(identity.signatures, identity)
    return asked


def _is_current(one: Record, identity: Identity | None) -> bool:
    """A change that only adds a metric leaves a run current."""
    if identity is None:
        return False
    held = {key.rpartition("/")[2] for key in one.scores}
    later = [c for c in ledger.changes(identity.params, "scores") if c.name not in one.scored_by]
    return not any(held.intersection(change.metrics or held) for change in later)
