"""The results of inference, in the formats that people analyse them in."""

import contextlib
import csv
import hashlib
import io
import itertools
import re
from collections.abc import Iterable
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from xfads.data.checks import LABEL
from xfads.io.save import write_npz
from xfads.support.csv_text import as_text
from xfads.support.errors import InputError, note

SERIES = ("latents", "variances", "predictions")
MATLAB_BYTES = 2**31  # the most that a variable of a version 5 file may have
MATLAB_NAME = 63  # characters
CHANNEL_COLUMNS = {
    "channel_ids": ("channel_id", "As in the data"),
    "area": ("area", "As in the data"),
    "heldout": ("heldout", "Whether it was hidden from inference"),
    "readout_weights": ("readout_weights", "On each latent"),
    "readout_bias": ("readout_bias", "Added to the weighted latents"),
}
DESCRIPTIONS = {
    "latents": "The mean of the latent state",
    "variances": "The variance of each latent",
    "predictions": "The expected observation in each bin",
    "ahead": "How many bins ahead each forecast is",
    "rejected": "Whether a value was set aside as an artefact",
    "behavior": "As in the data, at its own time",
    "decoded": "The behaviour that the model decodes, at the time that it is of",
}
TRIAL_COLUMNS = {
    "trial_id": "As in the data",
    "source_time": "Its start on the data's own clock",
    "event_time": "That of the event that it is aligned to",
    "condition": "As in the data",
    "split": "train, valid, test or unused",
}


class Results(NamedTuple):
    """`arrays` has the series, `lengths`, the ids, `first_bin`, and `times` if there is a clock."""

    arrays: dict[str, Any]
    mode: str
    bin_size: float | None
    clock_zero: str | None  # the date and time of second 0
    about: dict[str, str]  # the subject and the like, from an NWB file


def _allowed(keys: Iterable[str], barred: str, longest: int) -> dict[str, str]:
    """A name for each key that a format takes, with `_` for each barred character.

    A name that needs no change is kept, and a number tells the others apart.
    """
    wanted = {key: re.sub(barred, "_", key)[:longest] for key in keys}
    names = {key: name for key, name in wanted.items() if key == name}
    for key, name in ((key, name) for key, name in wanted.items() if key not in names):
        numbered = (f"{name[: longest - 4]}_{number}" for number in itertools.count(2))
        names[key] = next(n for n in itertools.chain([name], numbered) if n not in names.values())
        note(f"'{key}' is written as '{names[key]}', since this format does not allow its name.")
    return names


def _npz(path: Path, results: Results) -> None:
    write_npz(path, results.arrays)


def _mat(path: Path, results: Results) -> None:
    from scipy.io import savemat

    if max(results.arrays[key].nbytes for key in SERIES) >= MATLAB_BYTES:
        raise InputError("These results are over a .mat file's 2 GB. MATLAB also opens .nwb.")
    names = _allowed(results.arrays, r"[^A-Za-z0-9_]", MATLAB_NAME)
    arrays = {names[key]: np.asarray(value) for key, value in results.arrays.items()}
    # Cells, since a matrix of characters would pad the shorter names with blanks.
    arrays |= {
        key: value.astype(object) for key, value in arrays.items() if value.dtype.kind == "U"
    }
    with path.open("wb") as file:
        savemat(file, arrays, oned_as="column")
        file.seek(0)
        file.write(b"MATLAB 5.0 MAT-file, written by xfads".ljust(116))  # in place of the date


def _csv(path: Path, results: Results) -> None:
    arrays = results.arrays
    latents = range(1, arrays["latents"].shape[2] + 1)
    extra = [key for key in ("times", "ahead") if key in arrays]
    header = ["trial", "bin", *(key.removesuffix("s") for key in extra)]
    header += [f"{kind}_{n}" for kind in ("latent", "variance") for n in latents]
    header += [f"prediction_{channel}" for channel in arrays["channel_ids"]]
    decoded = arrays["decoded"].shape[2] if "decoded" in arrays else 0
    header += [f"decoded_{n + 1}" for n in range(decoded)]
    series = [*SERIES, *["decoded"] * bool(decoded)]
    labels = [key for key in arrays if key.startswith(LABEL)]
    header += labels + ["rejected"] * ("rejected" in arrays)
    # With the mark, Excel takes the file for UTF-8.
    words = itertools.chain(header, *(arrays[key] for key in ("trial_ids", *labels)))
    is_ascii = all(str(word).isascii() for word in words)
    with path.open("w", encoding="utf-8" if is_ascii else "utf-8-sig", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(header)
        for row, trial in enumerate(arrays["trial_ids"].tolist()):
            for t in range(arrays["lengths"][row]):
                clock = (f"{arrays[key][row, t]:.15g}" for key in extra)
                values = (f"{v:.9g}" for key in series for v in arrays[key][row, t].tolist())
                writer.writerow(
                    [
                        as_text(trial),
                        arrays["first_bin"] + t,
                        *clock,
                        *values,
                        *(as_text(arrays[key][row].item()) for key in labels),
                        *_rejected(arrays, row, t),
                    ]
                )


def _rejected(arrays: dict[str, Any], row: int, t: int) -> list[str]:
    """One cell that lists the channels, if the results have any such mask."""
    if "rejected" not in arrays:
        return []
    return [as_text(" ".join(map(str, arrays["channel_ids"][arrays["rejected"][row, t]])))]


def _identity(results: Results) -> str:
    digest = hashlib.sha256(repr(results[1:]).encode())
    for value in results.arrays.values():
        digest.update(np.ascontiguousarray(value).ravel().view(np.uint8).data)
    return f"xfads-{digest.hexdigest()[:32]}"


def _nwb(path: Path, results: Results) -> None:
    import h5py
    import pynwb
    from hdmf.common import DynamicTable, VectorData

    arrays, width = results.arrays, results.bin_size or 0
    rows = np.flatnonzero(arrays["lengths"])
    rows = rows[np.argsort(arrays["times"][rows, 0], kind="stable")]
    starts, lengths = arrays["times"][rows, 0], arrays["lengths"][rows]
    if own_clock := bool((np.diff(starts) > (lengths[:-1] - 0.5) * width).all()):
        clock = "Times are on the recording's own clock."
    else:  # timestamps must rise
        starts = width * (np.cumsum(lengths) - lengths)
        clock = "Trials overlap on their own clocks, so they are laid end to end. See source_time."
    try:
        zero = datetime.fromisoformat(results.clock_zero or "" if own_clock else "")
    except ValueError:
        zero, clock = datetime.fromtimestamp(0, UTC), f"{clock} The date is not known."
    about = f"From `xfads infer --mode {results.mode}`. A time is the start of a bin. {clock}"
    general = {k: v for k, v in results.about.items() if not k.startswith("subject_")}
    subject: dict[str, Any] = {
        k.removeprefix("subject_"): v for k, v in results.about.items() if k not in general
    }
    if born := subject.pop("date_of_birth", None):
        with contextlib.suppress(ValueError):
            subject["date_of_birth"] = datetime.fromisoformat(born)
    nwb = pynwb.NWBFile(
        about,
        _identity(results),
        zero if zero.tzinfo else zero.replace(tzinfo=UTC),
        experiment_description="Latent states that a state-space model infers from a recording",
        keywords=["latent dynamics", "XFADS"],
        subject=pynwb.file.Subject(**subject) if subject else None,
        **general | {k: general[k].split("; ") for k in general.keys() & {"experimenter"}},
    )
    module = nwb.create_processing_module("xfads", about)
    times = np.concatenate([s + width * np.arange(n) for s, n in zip(starts, lengths, strict=True)])
    is_even = np.allclose(np.diff(times), width, rtol=1e-6, atol=0)
    for key in (key for key in DESCRIPTIONS if key in arrays):
        parts = [arrays[key][row, :n] for row, n in zip(rows, lengths, strict=True)]
        data = pynwb.H5DataIO(np.concatenate(parts), compression="gzip", compression_opts=1)
        own_times = times + arrays.get(f"{key}_lag", 0)
        timing = (
            {"starting_time": float(own_times[0]), "rate": 1 / width}
            if is_even
            else {"timestamps": own_times}
        )
        series = pynwb.TimeSeries(
            name=key, data=data, unit="a.u.", description=DESCRIPTIONS[key], **timing
        )
        module.add(series)
    columns = [
        VectorData(name=name, description=text, data=arrays[key].tolist())
        for key, (name, text) in CHANNEL_COLUMNS.items()
        if key in arrays
    ]
    link = arrays.get("readout_link")
    about = "The columns of predictions." + f" The readout's link is {link}." * bool(link)
    module.add(DynamicTable(name="channels", description=about, columns=columns))
    nwb.add_scratch(float(width), name="bin_size", description="In seconds")
    own = {"trial_id": arrays["trial_ids"][rows], "source_time": arrays["times"][rows, 0]}
    if "event_time" in arrays:
        own["event_time"] = starts + arrays["event_time"] - width * arrays["first_bin"]
    own |= {
        key: arrays[key][rows]
        for key in ("condition", "split", *(key for key in arrays if key.startswith(LABEL)))
        if np.ndim(arrays.get(key, "")) == 1
    }
    allowed = _allowed(own, r"[/:\\]", 255)
    for name in own:
        nwb.add_trial_column(allowed[name], TRIAL_COLUMNS.get(name, f"'{name}', as in the data"))
    for place, (start, length) in enumerate(zip(starts, lengths, strict=True)):
        values = {allowed[name]: column[place].item() for name, column in own.items()}
        nwb.add_trial(float(start), float(start + length * width), **values)
    if np.ndim(arrays.get("split", "")) == 2:  # a continuous recording's, bin by bin
        split = arrays["split"][0]
        edges = np.r_[0, 1 + np.flatnonzero(split[1:] != split[:-1]), len(split)]
        for first, last in itertools.pairwise(edges):
            span = (float(starts[0] + width * edge) for edge in (first, last))
            nwb.add_epoch(*span, tags=[str(split[first])])
    # In memory first: HDF5 cannot recover from a full disk, and takes the process with it.
    with h5py.File(content := io.BytesIO(), "w") as image:
        pynwb.NWBHDF5IO(file=image, mode="w").write(nwb)
    path.write_bytes(content.getbuffer())


WRITERS = {".npz": _npz, ".mat": _mat, ".csv": _csv, ".nwb": _nwb}
