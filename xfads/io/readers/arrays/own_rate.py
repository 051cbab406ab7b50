"""The rate that a file states beside an array, which `--bin-size` alone would overrule."""

import re
from typing import Any

import numpy as np

from xfads.data.trials import are_whole
from xfads.io.readers import note
from xfads.io.readers.arrays.catalogue import Catalogue
from xfads.io.readers.options import ReadOptions
from xfads.support.errors import NeedsChoiceError

RATE = re.compile(r"fs|sr|srate|fsample|(sampl(e|ing)|frame).?(rate|freq(uency)?)", re.I)
INTERVAL = re.compile(r"dt|interval|sampl(e|ing).?(interval|period)", re.I)


def own_clock(catalogue: Catalogue, name: str, y: Any, options: ReadOptions) -> dict[str, Any]:
    """`make_trials`'s arguments, where the array `name` has no other clock."""
    if options.sampling_rate or options.time_column:
        return {}
    numbers = _numbers_beside(catalogue, name)
    if name.endswith(".values") and numbers.get("interval", 0) > 0:  # a channel from Spike2
        note(f"Its samples are {numbers['interval']:g} s apart, as its 'interval' says.")
        start = {"start_times": [numbers.get("start", 0.0)]} if len(y) == 1 else {}
        return {"bin_size": numbers["interval"]} | start
    rates = {key: value for key, value in numbers.items() if RATE.fullmatch(key) and value > 0}
    rates |= {
        key: 1 / value for key, value in numbers.items() if INTERVAL.fullmatch(key) and value > 0
    }
    if not (rates and options.bin_size):
        return {}
    # Beside counts, a rate is usually that of the raw recording from which they were binned.
    is_counts = are_whole(y[0]) and not (y[0] < 0).any()
    in_seconds_or_ms = np.outer(list(rates.values()), [1, 1000]) * options.bin_size
    if is_counts or np.isclose(in_seconds_or_ms, 1, rtol=1e-3).any():
        return {}
    key, rate = next(iter(rates.items()))
    raise NeedsChoiceError(
        f"'{key}' beside '{name}' is {numbers[key]:g}, which does not go with bins of "
        f"{options.bin_size:g} s.",
        f"If it gives the samples' own rate, pass --sampling-rate {rate:.9g}, and they are joined "
        f"into such bins. If they are such bins already, pass --sampling-rate "
        f"{1 / options.bin_size:.9g}.",
    )


def _numbers_beside(catalogue: Catalogue, name: str) -> dict[str, float]:
    """Those of the same struct or group that may be of a clock, by their own names."""
    parent, found = re.sub(r"[^./]*$", "", name), {}
    for other, entry in catalogue.items():
        key = other.removeprefix(parent)
        is_wanted = key == "start" or RATE.fullmatch(key) or INTERVAL.fullmatch(key)
        is_number = re.match(r"u?int|float|double|single", entry.kind) and np.prod(entry.shape) == 1
        if other.startswith(parent) and is_wanted and is_number:
            found[key] = float(np.ravel(entry.load())[0])
    return found
