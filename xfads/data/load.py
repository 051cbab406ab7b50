"""Opening any supported file or folder as Trials."""

import os
import pkgutil
from dataclasses import replace
from pathlib import Path
from typing import Any

from xfads.data.readers import noting
from xfads.data.readers.options import ReadOptions, read_options
from xfads.data.trials import Trials
from xfads.support.errors import InputError
from xfads.support.text import existing_file

TABLES = (".csv", ".tsv", ".txt", ".dat", ".parquet")
# Each is a function of the file and the options, in a module that is imported only for its files.
READERS = (
    dict.fromkeys((".npz", ".npy", ".mat", ".h5", ".hdf5"), "arrays.read:read_arrays")
    | dict.fromkeys(TABLES, "tables.read:read_text_table")
    | {".parquet": "tables.read:read_parquet", ".nwb": "formats.nwb:read_nwb"}
)


def load_trials(path: str | os.PathLike[str], **options: Any) -> Trials:
    """Read a dataset file or a recording. The options are those of `xfads convert`, with `_`."""
    file = Path(path) if Path(path).is_dir() else existing_file(Path(path))
    chosen = read_options(options, str(file))
    try:
        with noting() as remarks:
            reader = _folder_reader(file, chosen) or _file_reader(file)
            trials = pkgutil.resolve_name(f"xfads.data.readers.{reader}")(file, chosen)
        return replace(trials, remarks=tuple(remarks))
    except InputError as error:
        if not str(error).startswith(str(file)):
            error.args = (f"{file}: {error}",)
        raise
    except MemoryError:
        raise InputError(f"{file}: it does not fit in this machine's memory.") from None


def _folder_reader(path: Path, options: ReadOptions) -> str | None:
    """One of a folder's own files stands for the folder. With --axes, traces are a plain array."""
    from xfads.data.readers.formats import phy, suite2p

    if phy.is_phy(path):
        return "formats.phy:read_phy"
    if suite2p.planes(path) and (path.is_dir() or not options.axes):
        return "formats.suite2p:read_suite2p"
    if path.is_dir():
        raise InputError(
            "it is a folder, with neither Kilosort's spike_times.npy and spike_clusters.npy nor "
            "Suite2p's F.npy and iscell.npy."
        )
    return None


def _file_reader(file: Path) -> str:
    suffix = file.suffix.lower()
    with file.open("rb") as opened:
        start = opened.read(2)
    if not start:
        raise InputError("the file is empty.")
    if suffix in (".pkl", ".pickle", ".pt") or (start[0] == 0x80 and start[-1] <= 5):
        raise InputError(
            "this is a pickle, which is never opened, because opening one can run code. Save the "
            "arrays with numpy.savez."
        )
    if suffix not in READERS:
        raise InputError(f"'{suffix}' is not a supported type. Use {', '.join(READERS)}.")
    return READERS[suffix]
