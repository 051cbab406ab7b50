"""The folders of Kilosort and Phy."""

import csv
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from xfads.data.trials import Trials
from xfads.io.readers import labels, note
from xfads.io.readers.arrays.containers import load_npy
from xfads.io.readers.arrays.side_files import EVENT_OPTIONS, side_events
from xfads.io.readers.assemble import assemble
from xfads.io.readers.options import ReadOptions
from xfads.io.readers.timing import spikes
from xfads.support.errors import InputError, NeedsChoiceError
from xfads.support.text import read_text

TIMES, UNITS = "spike_times.npy", ("spike_clusters.npy", "spike_templates.npy")
# A curator's labels come before Kilosort's own.
LABELS = ("cluster_group.tsv", "cluster_groups.csv", "cluster_info.tsv", "cluster_KSLabel.tsv")
OPTIONS = (
    "bin_size",
    "sampling_rate",
    "time_unit",
    "quality",
    "absent",
    "area",
    "window",
    "segment",
    "segment_bins",
    *EVENT_OPTIONS,
)
MOST_BYTES = 2**26


def is_phy(path: Path) -> bool:
    folder = path if path.is_dir() else path.parent
    has_files = (folder / TIMES).is_file() and any((folder / name).is_file() for name in UNITS)
    return has_files and (path.is_dir() or path.name in (TIMES, *UNITS, *LABELS, "params.py"))


def read_phy(path: Path, options: ReadOptions) -> Trials:
    folder = path if path.is_dir() else path.parent
    name = next(name for name in UNITS if (folder / name).is_file())
    times, clusters = (load_npy(folder / file).ravel() for file in (TIMES, name))
    rate = options.sampling_rate or (None if options.time_unit else _rate(folder / "params.py"))
    if rate is None and not options.time_unit:
        raise NeedsChoiceError(
            f"{TIMES} holds sample numbers, and no params.py gives the sampling rate.",
            "Pass --sampling-rate HZ.",
        )
    options.refuse(
        "Kilosort's folders",
        *(name for name, _ in options.given() if name not in (*OPTIONS, "axes")),
    )
    if len(times) != len(clusters):
        raise InputError(f"{TIMES} has {len(times):,} spikes, and {name} has {len(clusters):,}.")
    if times.dtype.kind == "f" and (times != times.round()).any() and not options.time_unit:
        raise NeedsChoiceError(
            f"{TIMES} has fractions, unlike sample numbers.", "Pass --time-unit."
        )
    if times.dtype == np.uint64 and (wrapped := times >= 2**63).any():
        note(
            f"{wrapped.sum():,} spike times are negative and have wrapped round. They are dropped."
        )
        times, clusters = times[~wrapped], clusters[~wrapped]
    ids, units = np.unique(clusters, return_inverse=True)
    qualities = _qualities(folder)
    if not qualities and options.quality not in (None, "all"):
        raise InputError(f"--quality needs the labels of {LABELS[0]} or {LABELS[-1]}.")
    keep = labels.good_enough((qualities.get(str(cluster), "") for cluster in ids), options)
    if rate:
        note(f"Spike times are sample numbers at {rate:g} Hz, with units from {name}.")
    scale = rate and 1 / rate
    if not (options.window or options.align) and options.bin_size and scale and len(times):
        # All spikes set the span, so that --quality does not change it.
        options = replace(
            options,
            window=spikes.extent(np.array([times.min(), times.max()]) * scale, options.bin_size),
        )
    kept = keep[units]
    listed = spikes.Spikes(
        TIMES, times[kept], keep.cumsum()[units[kept]] - 1, ids[keep], scale=scale
    )
    events = side_events(folder, options)
    return assemble(path, spikes.binned(listed, options, events), options, continuous=not events)


def _rate(params: Path) -> float | None:
    """Read as text: the file is Python, and is never run."""
    text = read_text(params, MOST_BYTES, "latin-1") if params.is_file() else ""
    found = re.findall(
        r"(?m)^\W*?sample_rate\s*=\s*(?:float\()?(\d[\d_]*\.?\d*(?:[eE]\+?\d+)?)\)?\s*(?:#.*)?$",
        re.sub(r"(?m)^\s*#.*", "", text),
    )
    return float(found[-1]) or None if found else None


def _qualities(folder: Path) -> dict[str, str]:
    qualities: dict[str, str] = {}
    for path in (folder / name for name in LABELS if (folder / name).is_file()):
        lines = read_text(path, MOST_BYTES).splitlines()
        for row in csv.DictReader(lines, delimiter="\t" if "\t" in "".join(lines[:1]) else ","):
            cluster, label = (
                row.get("cluster_id") or row.get("id"),
                row.get("group") or row.get("KSLabel"),
            )
            if cluster and label:
                qualities.setdefault(cluster.strip(), label)
    return qualities
