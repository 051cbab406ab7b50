"""`make lock`: record what the ledger allows to have moved, and then lock the source's hashes."""

import json
import sys

import torch
from golden.cases import (
    CASES,
    SIZES,
    VALUES,
    computed,
    declared,
    in_float64,
    load,
    moved,
    trials_of,
)

import xfads
from xfads.config import flatten
from xfads.methods.resolve import resolve
from xfads.provenance.ledger import LEDGER
from xfads.provenance.lock import write_lock
from xfads.support.files import write_file


def new_inputs(name):
    """The resolved config, and weights that leave no part of the model at zero."""
    kind, settings = CASES[name]
    trials = trials_of(kind)
    config = resolve(xfads.load_config(overrides=f"{SIZES} {settings}".split()), trials)
    torch.manual_seed(0)
    with in_float64():
        model = xfads.fit(trials, config).requires_grad_(False)
        for parameter in model.parameters():
            parameter += 0.1 * torch.randn_like(parameter)
    weights = {k: v.double().round(decimals=3).flatten() for k, v in model.state_dict().items()}
    return {"config": flatten(config), "weights": {k: v.tolist() for k, v in weights.items()}}


def undeclared(differences, entries):
    """The quantities that moved, and that none of these entries of the ledger accounts for."""
    if any(one.alters == "weights" for one in entries):
        return []

    def allowed(part, key):
        scoring = (one.metrics for one in entries if one.alters == "scores")
        return part == "scores" and any(not m or key.partition("/")[2] in m for m in scoring)

    return [key for part, keys in differences.items() for key in keys if not allowed(part, key)]


def updated(name):
    """The case as it should be stored, and what is wrong if it cannot be."""
    if not (VALUES / f"{name}.json").exists():
        given = new_inputs(name)
        return given | {"changes": declared(name, given)} | computed(name, given), []
    stored = load(name)
    found, changes = computed(name, stored), declared(name, stored)
    new = [one for one in LEDGER if one.name in set(changes) - set(stored["changes"])]
    differences = moved(stored, found)
    # What has not moved keeps the digits that it was first recorded with.
    fresh = {
        part: {
            key: value if key in keys else stored[part][key] for key, value in found[part].items()
        }
        for part, keys in differences.items()
    }
    return stored | fresh | {"changes": changes}, undeclared(differences, new)


def write(name, case):
    """A line for each part, so that a diff shows which of them moved."""
    case = json.loads(json.dumps(case), parse_float=lambda text: float(f"{float(text):.12g}"))
    lines = (f'"{key}": {json.dumps(value, separators=",:")}' for key, value in case.items())
    write_file(VALUES / f"{name}.json", "{\n" + ",\n".join(lines) + "\n}\n")


def main():
    torch.set_num_threads(1)
    cases = {name: updated(name) for name in CASES}
    if wrong := [f"{name}: {', '.join(keys)}" for name, (_, keys) in cases.items() if keys]:
        sys.exit("\n".join(["These moved, and no new entry of the ledger reaches them:", *wrong]))
    for name, (case, _) in cases.items():
        write(name, case)
    write_lock()


if __name__ == "__main__":
    main()
