"""Which files compute a model: the library's, its method's, and those of a user's plug-ins."""

import ast
import functools
import hashlib
import importlib.util
import json
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from xfads.config.kinds import KINDS
from xfads.config.schema import ModelConfig
from xfads.methods.resolve import ignored_keys
from xfads.support.errors import InputError
from xfads.support.plugins import source_file

LIBRARY = Path(__file__).parents[1]
# What turns a config and trials into weights and metrics. Reading files, deriving settings and
# drawing are left out: the first two show in the data and the config, and the last changes nothing.
COMPUTING = ("scan", "inference", "parts", "evaluation", "training")
ALSO = (
    "config/changes.py",
    "data/batches.py",
    "data/continuous.py",
    "support/placement.py",
    "methods/build.py",
)
DRAWING_AND_STORING = (
    "training/overview.py",
    "training/trust_panels.py",
    "evaluation/calibration.py",
    "evaluation/regression.py",
    "evaluation/joining.py",
    "training/folder.py",
    "training/outputs.py",
)
# Their versions are in each run's record instead.
NOT_HASHED = frozenset({*sys.stdlib_module_names, "torch", "sweeps", "reproduce"})
OWN = "plugins/"  # before the name of a user's file, wherever it stands beside the library's


class Source(NamedTuple):
    library: tuple[str, ...]  # files that the method adds to those which all runs share
    own: tuple[tuple[str, Path], ...] = ()  # a user's: the name under Python's path, and the place

    @classmethod
    def of(cls, model: ModelConfig) -> "Source":
        used = [kind for kind in KINDS if kind.name not in ignored_keys(model)]
        named = [name.partition(":")[0] for name in model.plugins()]
        return _source(tuple(model.find(kind) for kind in used), tuple(named))

    def exists(self) -> bool:
        paths = [*(LIBRARY / name for name in self.library), *(path for _, path in self.own)]
        return all(map(Path.is_file, paths))

    def own_hashes(self) -> dict[str, str]:
        return {OWN + name: file_hash(path) for name, path in self.own}

    def hashes(self) -> dict[str, str]:
        """Of each file's meaning. This reads files, and imports none."""
        names = sorted({*_shared(), *self.library})
        return {name: file_hash(LIBRARY / name) for name in names} | self.own_hashes()


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


def is_installed(path: Path) -> bool:
    return any(part in ("site-packages", "dist-packages") for part in path.parts)


@functools.cache
def _shared() -> list[str]:
    paths = (path for folder in COMPUTING for path in (LIBRARY / folder).rglob("*"))
    names = (p.relative_to(LIBRARY).as_posix() for p in paths if p.suffix in (".py", ".cpp", ".h"))
    return [*ALSO, *(name for name in names if name not in DRAWING_AND_STORING)]


@functools.lru_cache(maxsize=256)
def _source(classes: tuple[type, ...], named: tuple[str, ...]) -> Source:
    """The classes' modules and their parents', and then what a user's or a method's imports."""
    waiting = [*named, *(parent.__module__ for cls in classes for parent in cls.__mro__)]
    packages = {module.partition(".")[0] for module in waiting}
    seen, library, own = set[str](), set[str](), dict[str, Path]()
    while waiting:
        module = waiting.pop()
        top = module.partition(".")[0]
        if module in seen or (file := _file(module)) is None:
            continue
        seen.add(module)
        if top == "xfads":
            if file.name != "__init__.py":
                library.add(file.relative_to(LIBRARY).as_posix())
                waiting += (m for m in _imports(module, file) if m.startswith("xfads.methods."))
        elif top in packages or not is_installed(file):
            own[module.replace(".", "/") + ("/__init__.py" if _is_package(file) else ".py")] = file
            waiting += _imports(module, file)
    return Source(tuple(sorted(library)), tuple(sorted(own.items())))


def _file(module: str) -> Path | None:
    top = module.partition(".")[0]
    if top == "xfads":
        return source_file(LIBRARY.parent, module)
    if top in NOT_HASHED:
        return None
    if loaded := getattr(sys.modules.get(module), "__file__", None):
        return Path(loaded).absolute() if loaded.endswith(".py") else None
    return next(filter(None, (source_file(Path(p).absolute(), module) for p in sys.path)), None)


def _is_package(file: Path) -> bool:
    return file.name == "__init__.py"


def _imports(module: str, file: Path) -> Iterator[str]:
    """Every module that the file may import, anywhere in it, with the packages around each."""
    package, names = module if _is_package(file) else module.rpartition(".")[0], [module]
    for node in ast.walk(_parse(file.read_bytes(), file)):
        if isinstance(node, ast.Import):
            names += (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.level <= package.count(".") + bool(package):
            origin = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            names += (f"{origin}.{alias.name}" for alias in node.names)
    for words in (name.split(".") for name in names):
        yield from (".".join(words[: end + 1]) for end in range(len(words)))


def _parse(content: str | bytes, file: Path | str) -> ast.Module:
    try:
        return ast.parse(content, file)
    except SyntaxError as error:
        raise InputError(f"{file}, line {error.lineno}: {error.msg}") from None


def file_hash(path: Path) -> str:
    return _content_hash(path.read_bytes(), path)


@functools.lru_cache(maxsize=1024)
def _content_hash(content: bytes, path: Path) -> str:
    return digest(meaning(content, path))


def meaning(content: bytes, path: Path) -> str:
    """The code without its comments, docstrings and layout, alike in every version of Python."""
    if path.suffix != ".py":
        return " ".join(re.sub(r"//.*", "", content.decode()).split())
    tree = _parse(content, path)
    for node in ast.walk(tree):
        scope = isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef)
        if scope and ast.get_docstring(node) is not None:  # type: ignore[arg-type]
            del node.body[0]  # type: ignore[attr-defined]
    return repr(_plain(tree))


def _plain(node: Any) -> Any:
    """Nested lists. Later Pythons add empty fields to nodes, and empty parts to f-strings."""
    if isinstance(node, ast.JoinedStr):
        return ["JoinedStr", *(_plain(v) for v in node.values if getattr(v, "value", 0) != "")]
    if isinstance(node, list):
        return [_plain(item) for item in node]
    if isinstance(node, ast.Constant):
        return ascii(node.value)
    if isinstance(node, ast.AST):
        fields = ((key, value) for key, value in ast.iter_fields(node) if value not in (None, []))
        return [type(node).__name__, *((key, _plain(value)) for key, value in fields)]
    return node
