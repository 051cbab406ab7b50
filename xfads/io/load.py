"""Opening any supported file or folder as Trials."""

import os
import pkgutil
from dataclasses import replace
from pathlib import Path
from typing import Any

from xfads.data.trials import Trials
from xfads.io.readers import noting
from xfads.io.readers.options import ReadOptions, read_options
from xfads.support.errors import InputError
from xfads.support.text import PACKED, existing_file

TABLES = (".csv", ".tsv", ".txt", ".dat", ".parquet", ".xlsx", *PACKED)
ALF_TIMES = "spikes.times.npy"
# Each is a function of the file and the options, in a module that is imported only for its files.
READERS = (
    dict.fromkeys((".npz", ".npy", ".mat", ".h5", ".hdf5", ".nc"), "arrays.read:read_arrays")
    | dict.fromkeys(TABLES, "tables.read:read_text_table")
    | {".xlsx": "tables.workbook:read_workbook"}
    | {".parquet": "tables.frames:read_parquet", ".nwb": "formats.nwb:read_nwb"}
)


def load_trials(path: str | os.PathLike[str], **options: Any) -> Trials:
    """Read trials from a dataset file, or from any recording that `xfads convert` reads.

    Parameters
    ----------
    path : str or Path
        A file, or the folder that Kilosort, Phy or Suite2p wrote.
    **options
        The flags of `xfads convert --help`, with `_` for `-`, such as `bin_size=0.02`,
        `align="go_cue"` and `window=(-0.2, 0.6)`. Times are in seconds.

    Returns
    -------
    Trials
        Its `remarks` list what the reader chose, dropped or doubted. Read them.

    Raises
    ------
    InputError
        If the file cannot be read, or could mean two things. The message names the option that
        settles it.

    Examples
    --------
    >>> import numpy as np, xfads
    >>> np.savez("trials.npz", observations=np.ones((30, 20, 12)), bin_size=0.02)
    >>> xfads.load_trials("trials.npz", bin_size=0.04).shape
    (30, 10, 12)
    """
    file = Path(path) if Path(path).is_dir() else existing_file(Path(path))
    chosen = read_options(options, str(file))
    try:
        with noting() as remarks:
            reader = _folder_reader(file, chosen) or _file_reader(file, chosen)
            trials = pkgutil.resolve_name(f"xfads.io.readers.{reader}")(file, chosen)
        return replace(trials, remarks=tuple(remarks))
    except InputError as error:
        if not str(error).startswith(str(file)):
            error.args = (f"{file}: {error}",)
        raise
    except MemoryError:
        raise InputError(f"{file}: it does not fit in this machine's memory.") from None


def _folder_reader(path: Path, options: ReadOptions) -> str | None:
    """One of a folder's own files stands for the folder. With --axes, traces are a plain array."""
    from xfads.io.readers.formats import neuroscope, phy, suite2p

    if neuroscope.NAME.fullmatch(path.name):
        return "formats.neuroscope:read_neuroscope"
    if phy.is_phy(path):
        return "formats.phy:read_phy"
    if suite2p.planes(path) and (path.is_dir() or not options.axes):
        return "formats.suite2p:read_suite2p"
    if path.is_dir() and (path / ALF_TIMES).is_file():
        return "arrays.read:read_alf"
    if path.is_dir():
        raise InputError(
            "it is a folder, with neither Kilosort's spike_times.npy and spike_clusters.npy nor "
            "Suite2p's F.npy and iscell.npy."
        )
    return None


def _file_reader(file: Path, options: ReadOptions) -> str:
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
    if suffix in PACKED and Path(file.stem).suffix.lower() not in ("", *TABLES[:4]):
        raise InputError("only text tables are read while compressed. Unpack it first.")
    if suffix in (".xls", ".ods", ".xlsb", ".numbers"):
        raise InputError("this kind of workbook is not read. Save it as .xlsx or .csv.")
    if suffix not in READERS:
        raise InputError(
            f"'{suffix}' is not a supported type. Use {', '.join(READERS)}. For a vendor's format, "
            "read it with Neo or pynapple, and give the result to xfads.make_trials."
        )
    if suffix in (".h5", ".hdf5"):
        from xfads.io.readers.tables.pandas_hdf5 import is_pandas

        if is_pandas(file, options):
            return "tables.pandas_hdf5:read_pandas"
    return READERS[suffix]
