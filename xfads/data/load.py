"""Opening any supported file as Trials."""

import os
from pathlib import Path
from typing import Any

from xfads.data.readers.options import ReadOptions, read_options
from xfads.data.trials import Trials
from xfads.support.errors import InputError
from xfads.support.text import existing_file

TABLES = (".csv", ".tsv", ".txt")
SUFFIXES = (".npz", ".npy", ".nwb", ".mat", ".h5", ".hdf5", *TABLES)


def load_trials(path: str | os.PathLike[str], **options: Any) -> Trials:
    """Read a dataset file or a recording. The options are those of `xfads convert`, with `_`."""
    file = existing_file(Path(path))
    chosen, suffix = read_options(options, str(file)), file.suffix.lower()
    with file.open("rb") as opened:
        start = opened.read(2)
    if not start:
        raise InputError(f"{file}: the file is empty.")
    if suffix in (".pkl", ".pickle", ".pt") or (start[0] == 0x80 and start[-1] <= 5):
        raise InputError(
            f"{file}: this is a pickle, which is never opened, because opening one can run code. "
            "Save the arrays with numpy.savez."
        )
    if suffix not in SUFFIXES:
        raise InputError(f"{file}: '{suffix}' is not a supported type. Use {', '.join(SUFFIXES)}.")
    try:
        return _read(file, suffix, chosen)
    except InputError as error:
        if not str(error).startswith(str(file)):
            error.args = (f"{file}: {error}",)
        raise
    except MemoryError:
        raise InputError(f"{file}: it does not fit in this machine's memory.") from None


def _read(file: Path, suffix: str, options: ReadOptions) -> Trials:
    # Each reader's library is imported only for its own files: pynwb alone takes seconds.
    if suffix == ".nwb":
        from xfads.data.readers.nwb import read_nwb

        return read_nwb(file, options)
    if suffix in TABLES:
        from xfads.data.readers.tables import read_table

        return read_table(file, options)
    from xfads.data.readers.arrays import read_arrays

    return read_arrays(file, options)
