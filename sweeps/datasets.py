"""Make built-in datasets. `python -m sweeps.datasets STAGE` is what DVC runs."""

import argparse
import sys

from sweeps.planning.datasets import BUILT_IN, Dataset, stage_datasets
from sweeps.planning.grid import cells
from sweeps.planning.project import HERE, PROFILES
from sweeps.planning.sweep_file import DATASET, load_sweeps
from xfads.support.errors import exit_status


def _of_own_sweeps(stage: str, profile: str) -> list[Dataset]:
    """Those of a stage that the sweeps of `params.yaml` use, and DVC would otherwise clear."""
    found = []
    for sweep in load_sweeps(HERE.own_sweeps, profile) if HERE.own_sweeps else ():
        names = {(sweep.base | cell)[DATASET] for cell in cells(sweep)} & BUILT_IN.keys()
        found += [sweep.dataset(name) for name in sorted(names) if BUILT_IN[name].stage == stage]
    return found


def main() -> None:
    stages = dict.fromkeys(entry.stage for entry in BUILT_IN.values())
    parser = argparse.ArgumentParser(prog="python -m sweeps.datasets", description=__doc__)
    parser.add_argument("name", choices=list(stages | BUILT_IN), help="a stage or one dataset")
    parser.add_argument("--profile", choices=PROFILES, help="default: that of params.yaml")
    parser.add_argument("--stage", action="store_true", help="only what the profile uses")
    args = parser.parse_args()
    profile, names = args.profile or HERE.profile, [args.name]
    if args.name in stages and (args.stage or args.name not in BUILT_IN):
        (HERE.data / args.name).mkdir(parents=True, exist_ok=True)
        names = stage_datasets(args.name, profile)
    datasets = [Dataset.named(name, profile) for name in names]
    for dataset in dict.fromkeys(
        datasets + (_of_own_sweeps(args.name, profile) if args.stage else [])
    ):
        dataset.build()
        print(f"{dataset.label}: {dataset.path}")


if __name__ == "__main__":
    sys.exit(exit_status(main))
