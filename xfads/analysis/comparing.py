"""Whether two classes of trials have different dynamics."""

import itertools
from typing import Any

import numpy as np
import pandas as pd

from xfads.analysis.reading import read
from xfads.analysis.small.fitting import CrossFit
from xfads.analysis.visits import SmoothedTrials
from xfads.data.trials import has_value
from xfads.methods.base import Model
from xfads.support.errors import InputError, listing
from xfads.support.progress import live_line

FEWEST_TRIALS, MOST_CLASSES = 10, 12


def compare(model: Model, trials: Any, label: str) -> pd.DataFrame:
    """Test whether the dynamics differ between classes of trials.

    Each class has its own mean rates, trial average and first state in any case, so a difference in
    those is none in the dynamics.

    Parameters
    ----------
    model : Model
        A fitted model.
    trials : Trials
        With the label.
    label : str
        One of their `labels`, or "condition".

    Returns
    -------
    DataFrame
        A row for each pair of classes, `first` and `second`. `gain` is how much better held-out
        trials are predicted if each class has dynamics of its own, in nats per bin. They differ
        where its 95% interval, from `low` to `high`, is above zero.
    """
    visits = SmoothedTrials(model, trials)
    values, reading = visits.trials.label(label), read(visits)
    values, sources = values[reading.material.sources], reading.material.sources
    names = np.unique(values[has_value(values)])
    if not 2 <= len(names) <= MOST_CLASSES:
        raise InputError(
            f"'{label}' has {len(names)} different values, and a comparison takes from 2 to "
            f"{MOST_CLASSES} classes. Make a label that sorts the trials into those."
        )
    if few := [name for name in names if len(set(sources[values == name])) < FEWEST_TRIALS]:
        raise InputError(
            f"These classes of '{label}' have under {FEWEST_TRIALS} trials: {listing(few, 5)}. "
            "Leave their trials out, or join them."
        )
    verdict, rows = reading.verdict, []
    form = (verdict.winner if reading.family in ("linear", "curved") else verdict.linear).form
    with live_line() as show:
        for first, second in itertools.combinations(names, 2):
            show(f"comparing {first} with {second}")
            material = reading.material.of_classes(values == first, values == second)
            tied, own = (CrossFit.of(form._replace(by_class=by), material) for by in (False, True))
            lead = own.lead_over(tied)
            rows.append([first, second, lead.value, *lead.interval])
    return pd.DataFrame(rows, columns=["first", "second", "gain", "low", "high"])
