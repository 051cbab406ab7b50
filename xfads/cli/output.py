"""Writing a command's single output file without losing another."""

import filecmp
from collections.abc import Callable, Collection
from pathlib import Path

from xfads.support.errors import InputError
from xfads.support.files import atomic, check_writable


def check_output(out: Path, source: Path, suffixes: Collection[str] = (".npz",)) -> None:
    if out.suffix.lower() not in suffixes or out.is_dir():
        raise InputError(f"--out must name an {' or '.join(suffixes)} file, not '{out}'.")
    if out.exists() and source.exists() and out.samefile(source):
        raise InputError(f"--out would replace the data, {source}. Choose another name.")
    check_writable(out)


def write_output(out: Path, write: Callable[[Path], object], overwrite: bool) -> None:
    """Repeating a command is harmless, and allowed. Replacing other content must be asked for."""
    with atomic(out) as temporary:
        write(temporary)
        if out.exists() and not overwrite and not _same(temporary, out):
            raise InputError(
                f"{out} exists, with other content. Choose another name, or --overwrite."
            )


def _same(new: Path, old: Path) -> bool:
    """An NWB file has random ids in it, so its identifier, a hash of the results, is compared."""
    if new.suffix.lower() != ".nwb":
        return filecmp.cmp(new, old, shallow=False)
    import h5py

    if not h5py.is_hdf5(old):
        return False
    with h5py.File(new) as first, h5py.File(old) as second:
        return "identifier" in second and first["identifier"][()] == second["identifier"][()]
