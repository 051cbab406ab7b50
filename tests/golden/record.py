"""`make golden`: record the values that have moved, if the version that covers them has risen."""

import json
import sys

import torch
from golden.cases import (
    CASES,
    SIZES,
    VALUES,
    computed,
    in_float64,
    load,
    moved,
    trials_of,
    versions_of,
)

import xfads
from xfads.config import flatten
from xfads.methods.resolve import resolve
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


def undeclared(differences, before, after):
    """The quantities that moved, and that no version number accounts for."""
    risen = {name for name, number in after.items() if int(number) > int(before.get(name, 0))}
    if risen - {"scoring"}:
        return []
    wrong = [keys for part, keys in differences.items() if not (risen and part == "scores")]
    return [key for keys in wrong for key in keys]


def updated(name):
    """The case as it should be stored, and what is wrong if it cannot be."""
    if not (VALUES / f"{name}.json").exists():
        given = new_inputs(name)
        return given | {"versions": versions_of(given)} | computed(name, given), []
    stored = load(name)
    found, versions = computed(name, stored), versions_of(stored)
    differences = moved(stored, found)
    # What has not moved keeps the digits that it was first recorded with.
    fresh = {
        part: {
            key: value if key in keys else stored[part][key] for key, value in found[part].items()
        }
        for part, keys in differences.items()
    }
    return stored | fresh | {"versions": versions}, undeclared(
        differences, stored["versions"], versions
    )


def write(name, case):
    """A line for each part, so that a diff shows which of them moved."""
    case = json.loads(json.dumps(case), parse_float=lambda text: float(f"{float(text):.12g}"))
    lines = (f'"{key}": {json.dumps(value, separators=",:")}' for key, value in case.items())
    write_file(VALUES / f"{name}.json", "{\n" + ",\n".join(lines) + "\n}\n")


def main():
    torch.set_num_threads(1)
    cases = {name: updated(name) for name in CASES}
    if wrong := [f"{name}: {', '.join(keys)}" for name, (_, keys) in cases.items() if keys]:
        sys.exit("\n".join(["These moved. Raise the method's `version`, or `SCORING`:", *wrong]))
    for name, (case, _) in cases.items():
        write(name, case)


if __name__ == "__main__":
    main()
