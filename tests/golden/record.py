"""Records the cases that have no values yet."""

import json

import torch
from golden.cases import CASES, SIZES, VALUES, computed, in_float64, trials_of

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


def write(name, case):
    """A line for each part, so that a diff shows which of them moved."""

    def short(text):
        return float(f"{float(text):.12g}")

    case = json.loads(json.dumps(case), parse_float=short)
    lines = (f'"{key}": {json.dumps(value, separators=",:")}' for key, value in case.items())
    write_file(VALUES / f"{name}.json", "{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    torch.set_num_threads(1)
    for name in CASES:
        if not (VALUES / f"{name}.json").exists():
            given = new_inputs(name)
            write(name, given | {"changes": []} | computed(name, given))
