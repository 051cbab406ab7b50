"""Neuroscope's pairs of files: NAME.res.N has sample numbers, and NAME.clu.N units."""

import re
from pathlib import Path

import numpy as np

from xfads.data.trials import Trials
from xfads.io.readers import as_damage, labels
from xfads.io.readers.arrays.side_files import side_events
from xfads.io.readers.assemble import assemble
from xfads.io.readers.formats.phy import OPTIONS
from xfads.io.readers.options import ReadOptions
from xfads.io.readers.timing import spikes
from xfads.support.errors import InputError, NeedsChoiceError
from xfads.support.memory import memory_limit
from xfads.support.text import read_text

NAME = re.compile(r"(.+)\.(?:res|clu)\.(\d+)")
QUALITIES = {0: "noise", 1: "mua"}  # by its convention


def read_neuroscope(path: Path, options: ReadOptions) -> Trials:
    options.refuse("Neuroscope's files", *(n for n, _ in options.given() if n not in OPTIONS))
    if not options.sampling_rate:
        raise NeedsChoiceError("it holds sample numbers.", "Pass --sampling-rate HZ.")
    with as_damage("a Neuroscope"):
        times, clusters = (
            np.array(
                read_text(path.with_name(NAME.sub(form, path.name)), memory_limit() // 16).split(),
                np.int64,
            )
            for form in (r"\1.res.\2", r"\1.clu.\2")
        )
    if len(clusters := clusters[1:]) != len(times):  # the first line counts the clusters
        raise InputError(f"it has {len(times):,} times, and {len(clusters):,} clusters for them.")
    ids, units = np.unique(clusters, return_inverse=True)
    keep = labels.good_enough((QUALITIES.get(cluster, "good") for cluster in ids), options)
    kept, events = keep[units], side_events(path.parent, options)
    listed = spikes.Spikes(path.name, times[kept], keep.cumsum()[units[kept]] - 1, ids[keep])
    return assemble(path, spikes.binned(listed, options, events), options, continuous=not events)
