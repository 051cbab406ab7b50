"""Writing a command's single output file without losing another."""

import filecmp
from collections.abc import Callable
from pathlib import Path

from xfads.support.errors import InputError
from xfads.support.files import atomic, check_writable


def check_output(out: Path, source: Path) -> None:
    if out.suffix.lower() != ".npz" or out.is_dir():
        raise InputError(f"--out must name an .npz file, not '{out}'.")
    if out.exists() and source.exists() and out.samefile(source):
        raise InputError(f"--out would replace the data, {source}. Choose another name.")
    check_writable(out)


def write_output(out: Path, write: Callable[[Path], None], overwrite: bool) -> None:
    """Repeating a command is harmless, and allowed. Replacing other content must be asked for."""
    with atomic(out) as temporary:
        write(temporary)
        if out.exists() and not overwrite and not filecmp.cmp(temporary, out, shallow=False):
            raise InputError(
                f"{out} exists, with other content. Choose another name, or --overwrite."
            )
