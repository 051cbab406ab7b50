"""Where a module's file is, and what it imports. Nothing is imported to find out."""

import ast
import importlib.util
import sys
from collections.abc import Iterator
from pathlib import Path

from xfads.provenance.hashing import parse
from xfads.support.plugins import source_file

LIBRARY = Path(__file__).parents[1]
# Their versions are in each run's record instead.
NOT_HASHED = frozenset({*sys.stdlib_module_names, "torch", "sweeps", "reproduce"})


def is_installed(path: Path) -> bool:
    return any(part in ("site-packages", "dist-packages") for part in path.parts)


def file_of(module: str) -> Path | None:
    top = module.partition(".")[0]
    if top == "xfads":
        return source_file(LIBRARY.parent, module)
    if top in NOT_HASHED:
        return None
    if loaded := getattr(sys.modules.get(module), "__file__", None):
        return Path(loaded).absolute() if loaded.endswith(".py") else None
    return next(filter(None, (source_file(Path(p).absolute(), module) for p in sys.path)), None)


def is_package(file: Path) -> bool:
    return file.name == "__init__.py"


def imports(module: str, file: Path) -> Iterator[str]:
    """Every module that the file may import, anywhere in it, with the packages around each."""
    package, names = module if is_package(file) else module.rpartition(".")[0], [module]
    for node in ast.walk(parse(file.read_bytes(), file)):
        if isinstance(node, ast.Import):
            names += (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.level <= package.count(".") + bool(package):
            origin = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            names += (f"{origin}.{alias.name}" for alias in node.names)
    for words in (name.split(".") for name in names):
        yield from (".".join(words[: end + 1]) for end in range(len(words)))
