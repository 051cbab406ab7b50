"""The results of inference, in the formats that people analyse them in."""

import csv
import hashlib
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from xfads.data.save import write_npz
from xfads.support.csv_text import as_text
from xfads.support.errors import InputError

SERIES = ("latents", "variances", "predictions")
MATLAB_BYTES = 2**31  # the most that a variable of a version 5 file may have


class Results(NamedTuple):
    """`arrays` has the series, `lengths`, the ids, `first_bin`, and `times` if there is a clock."""

    arrays: dict[str, Any]
    mode: str
    bin_size: float | None
    clock_zero: str | None  # the date and time of second 0


def _npz(path: Path, results: Results) -> None:
    write_npz(path, results.arrays)


def _mat(path: Path, results: Results) -> None:
    from scipy.io import savemat

    if max(results.arrays[key].nbytes for key in SERIES) >= MATLAB_BYTES:
        raise InputError("These results are over a .mat file's 2 GB. MATLAB also opens .nwb.")
    arrays = {key: np.asarray(value) for key, value in results.arrays.items()}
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
    header += ["rejected"] * ("rejected" in arrays)
    # With the mark, Excel takes the file for UTF-8.
    is_ascii = all(str(word).isascii() for word in (*header, *arrays["trial_ids"]))
    with path.open("w", encoding="utf-8" if is_ascii else "utf-8-sig", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(header)
        for row, trial in enumerate(arrays["trial_ids"].tolist()):
            for t in range(arrays["lengths"][row]):
                clock = (f"{arrays[key][row, t]:.15g}" for key in extra)
                values = (f"{v:.9g}" for key in SERIES for v in arrays[key][row, t].tolist())
                writer.writerow(
                    [
                        as_text(trial),
                        arrays["first_bin"] + t,
                        *clock,
                        *values,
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
        digest.update(np.ascontiguousarray(value).tobytes() if np.ndim(value) < 3 else value.data)
    return f"xfads-{digest.hexdigest()[:32]}"


def _nwb(path: Path, results: Results) -> None:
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
    nwb = pynwb.NWBFile(
        about, _identity(results), zero if zero.tzinfo else zero.replace(tzinfo=UTC)
    )
    module = nwb.create_processing_module("xfads", about)
    times = np.concatenate([s + width * np.arange(n) for s, n in zip(starts, lengths, strict=True)])
    for key in (key for key in (*SERIES, "ahead", "rejected") if key in arrays):
        parts = [arrays[key][row, :n] for row, n in zip(rows, lengths, strict=True)]
        data = parts[0] if len(parts) == 1 else np.concatenate(parts)
        module.add(pynwb.TimeSeries(name=key, data=data, unit="a.u.", timestamps=times))
    ids = VectorData(
        name="channel_id", description="As in the data", data=arrays["channel_ids"].tolist()
    )
    module.add(
        DynamicTable(name="channels", description="The columns of predictions", columns=[ids])
    )
    nwb.add_trial_column("trial_id", "As in the data")
    nwb.add_trial_column("source_time", "Its start on the data's own clock")
    for row, start, length in zip(rows, starts, lengths, strict=True):
        own = {"trial_id": arrays["trial_ids"][row].item(), "source_time": arrays["times"][row, 0]}
        nwb.add_trial(float(start), float(start + length * width), **own)
    with pynwb.NWBHDF5IO(path, "w") as file:
        file.write(nwb)


WRITERS = {".npz": _npz, ".mat": _mat, ".csv": _csv, ".nwb": _nwb}
