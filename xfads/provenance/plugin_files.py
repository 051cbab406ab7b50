"""The files of a user's that compute a model. Nothing is imported to find out what they import."""

import ast
import functools
import importlib.util
import sys
from collections.abc import Iterator
from pathlib import Path

from xfads.config.kinds import OPTIMIZER
from xfads.config.schema import OPTIONS, Config
from xfads.methods.resolve import read_keys
from xfads.provenance.hashing import parse
from xfads.support.plugins import is_plugin, source_file

# Their versions are in each run's record instead.
NOT_HASHED = frozenset({*sys.stdlib_module_names, "torch", "xfads", "sweeps", "reproduce"})

Files = tuple[tuple[str, Path], ...]  # the name under Python's path, and the place


def plugin_files(config: Config) -> Files:
    model = config.model
    names = {
        kind.name: getattr(getattr(config, kind.section), kind.name) for kind in OPTIONS.values()
    }
    read = {*read_keys(model), OPTIMIZER.name}
    used = [kind for kind in OPTIONS.values() if is_plugin(names[kind.name]) and kind.name in read]
    classes = tuple(kind.find(names[kind.name], model.folder) for kind in used)
    named = [names[kind.name] for kind in used]
    if config.metrics_function():
        named.append(config.evaluation.metrics)
    return _files(classes, tuple(name.partition(":")[0] for name in named))


@functools.lru_cache(maxsize=256)
def _files(classes: tuple[type, ...], named: tuple[str, ...]) -> Files:
    """The classes' modules and their parents', and then what those import."""
    waiting = [*named, *(parent.__module__ for cls in classes for parent in cls.__mro__)]
    packages, found = {module.partition(".")[0] for module in waiting}, dict[str, Path]()
    while waiting:
        file = _file_of(module := waiting.pop())
        if file and (module.partition(".")[0] in packages or not is_installed(file)):
            name = module.replace(".", "/") + ("/__init__.py" if _is_package(file) else ".py")
            waiting += [] if name in found else _imports(module, file)
            found[name] = file
    return tuple(sorted(found.items()))


def is_installed(path: Path) -> bool:
    return any(part in ("site-packages", "dist-packages") for part in path.parts)


def _file_of(module: str) -> Path | None:
    if module.partition(".")[0] in NOT_HASHED:
        return None
    if loaded := getattr(sys.modules.get(module), "__file__", None):
        return Path(loaded).absolute() if loaded.endswith(".py") else None
    return next(filter(None, (source_file(Path(p).absolute(), module) for p in sys.path)), None)


def _is_package(file: Path) -> bool:
    return file.name == "__init__.py"


def _imports(module: str, file: Path) -> Iterator[str]:
    """Every module that the file may import, anywhere in it, with the packages around each."""
    package, names = module if _is_package(file) else module.rpartition(".")[0], [module]
    for node in ast.walk(parse(file.read_bytes(), file)):
        if isinstance(node, ast.Import):
            names += (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.level <= package.count(".") + bool(package):
            origin = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            names += (f"{origin}.{alias.name}" for alias in node.names)
    for words in (name.split(".") for name in names):
        yield from (".".join(words[: end + 1]) for end in range(len(words)))
