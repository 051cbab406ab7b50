"""The folders of Suite2p."""

import itertools
import pickletools
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from xfads.data.trials import Trials
from xfads.io.readers import labels, note
from xfads.io.readers.arrays.containers import load_npy
from xfads.io.readers.arrays.side_files import EVENT_OPTIONS, lone_matrix, side_events
from xfads.io.readers.assemble import assemble
from xfads.io.readers.options import ReadOptions
from xfads.support.errors import InputError, NeedsChoiceError, listing

TRACES = ("F", "Fneu", "spks")
NEUROPIL = 0.7  # Suite2p's own default
OPTIONS = (
    "observations",
    "bin_size",
    "sampling_rate",
    "quality",
    "area",
    "values",
    "segment",
    "segment_bins",
)
BEHAVIOR = ("behavior", "behavior_columns", "lag")


def planes(path: Path) -> list[Path]:
    if not path.is_dir():
        known = path.stem in (*TRACES, "iscell", "ops", "stat") and path.suffix == ".npy"
        return [path.parent] * (known and _is_plane(path.parent))
    inner = (*sorted(path.glob("plane*")), *sorted(path.glob("suite2p/plane*")))
    return [path] if _is_plane(path) else list(filter(_is_plane, inner))


def _is_plane(folder: Path) -> bool:
    return all((folder / name).is_file() for name in ("F.npy", "iscell.npy"))


def read_suite2p(path: Path, options: ReadOptions) -> Trials:
    given = (
        name for name, _ in options.given() if name not in (*OPTIONS, *BEHAVIOR, *EVENT_OPTIONS)
    )
    options.refuse("Suite2p's folders", *given)
    folder, *others = planes(path)
    if others:
        found = listing(plane.relative_to(path) for plane in (folder, *others))
        raise NeedsChoiceError(
            f"it has several planes: {found}.", "Give one of them, or `combined`."
        )
    name = options.observations or (path.stem if path.stem in TRACES else "F")
    if name not in (*TRACES, "corrected"):
        raise InputError(f"--observations must be one of {listing(TRACES)} and corrected.")
    traces = _traces(folder, "F" if name == "corrected" else name)
    if name == "corrected":
        traces = traces - NEUROPIL * _traces(folder, "Fneu")
    elif not options.observations:
        note(
            f"{name}.npy is read. --observations takes F, spks, or corrected for F − {NEUROPIL} "
            "Fneu."
        )
    flags = load_npy(folder / "iscell.npy")
    if len(flags) != len(traces):
        raise InputError(f"iscell.npy has {len(flags)} regions, and its traces have {len(traces)}.")
    is_cell = flags.reshape(len(flags), -1)[:, 0] > 0
    keep = labels.good_enough(np.where(is_cell, "cell", "rejected"), options)
    rate = options.sampling_rate or _rate(folder / "ops.npy")
    if rate and not options.sampling_rate:
        note(
            f"ops.npy gives {rate:g} frames a second. If that was never set, pass --sampling-rate."
        )
    parts: dict[str, Any] = {
        "observations": traces[keep].T[None],
        "channel_ids": np.flatnonzero(keep),
    }
    if options.behavior:
        parts["behavior"] = lone_matrix(Path(options.behavior), options)[None]
    signal = replace(options, values=options.values or "signal")
    parts |= {"bin_size": rate and 1 / rate, "notes": {"has_ids": True}}
    if not (events := side_events(folder, options)):
        options.refuse("traces without --align", "window")
    return assemble(path, parts, signal, continuous=True, events=events)


def _traces(folder: Path, name: str) -> np.ndarray:
    if not (file := folder / f"{name}.npy").is_file():
        raise InputError(f"it has no {file.name}.")
    if (traces := load_npy(file)).ndim != 2:
        raise InputError(f"{file.name} must be (regions, frames), but is {traces.shape}.")
    return traces


def _rate(ops: Path) -> float | None:
    """The number after the key `fs`. The pickle's instructions are listed, and none is run."""
    if not ops.is_file():
        return None
    with ops.open("rb") as file:
        try:
            major, _ = np.lib.format.read_magic(file)
            file.read(int.from_bytes(file.read(2 if major == 1 else 4), "little"))
            codes = (
                (code.name, argument)
                for code, argument, _ in pickletools.genops(file)
                if not code.name.endswith(("PUT", "MEMOIZE", "FRAME"))
            )
            for (_, key), (name, value) in itertools.pairwise(codes):
                if key == "fs":
                    is_number = name.startswith(("BINFLOAT", "BININT"))
                    return float(value) if is_number and value else None
        except ValueError:
            pass
    return None
