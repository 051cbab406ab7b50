"""Which files compute a model: its method's, and those of a user's plug-ins."""

import functools
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from xfads.config.kinds import KINDS
from xfads.config.schema import ModelConfig
from xfads.methods.resolve import traits
from xfads.provenance.hashing import plugin_hash
from xfads.provenance.modules import LIBRARY, file_of, imports, is_installed, is_package

OWN = "plugins/"  # before the name of a user's file, wherever it stands beside the library's
TIMING = "benchmark/step.py"


@functools.cache
def _baseline() -> dict[str, dict[str, Any]]:
    """The files of release 715b9ba, whose hashes stand for the behaviour before the ledger.

    Each has its hash, whether all runs share it, and the files of methods that it imported. This
    table never changes: stored runs were signed with it.
    """
    return json.loads(Path(__file__).with_name("baseline.json").read_bytes())


class Source(NamedTuple):
    library: tuple[str, ...]  # the baseline's files that the run adds to those which all share
    own: tuple[tuple[str, Path], ...] = ()  # a user's: the name under Python's path, and the place
    methods: tuple[str, ...] = ()  # today's files that it adds

    @classmethod
    def of(cls, model: ModelConfig, measure: str = "fit") -> "Source":
        unread = traits(model).unread
        classes = tuple(model.find(kind) for kind in KINDS if kind.name not in unread)
        named = tuple(name.partition(":")[0] for name in model.plugins())
        return _source(classes, named, measure != "fit")

    def exists(self) -> bool:
        return all(path.is_file() for _, path in self.own)

    def own_hashes(self) -> dict[str, str]:
        return {OWN + name: plugin_hash(path) for name, path in self.own}

    def baseline_hashes(self) -> dict[str, str]:
        files = _baseline().items()
        return {name: row["hash"] for name, row in files if row["shared"] or name in self.library}


@functools.lru_cache(maxsize=256)
def _source(classes: tuple[type, ...], named: tuple[str, ...], timed: bool) -> Source:
    """The classes' modules and their parents', and then what a user's or a method's imports."""
    waiting = [*named, *(parent.__module__ for cls in classes for parent in cls.__mro__)]
    packages = {module.partition(".")[0] for module in waiting}
    ours, own = set[str](), dict[str, Path]()
    while waiting:
        module = waiting.pop()
        top, name = module.partition(".")[0], module.replace(".", "/")
        if top == "xfads":
            ours.add(name.partition("/")[2] + ".py")
        elif (file := file_of(module)) and (top in packages or not is_installed(file)):
            name += "/__init__.py" if is_package(file) else ".py"
            waiting += [] if name in own else imports(module, file)
            own[name] = file
    timing = (TIMING,) * timed
    library = _closure(ours & _baseline().keys(), lambda name: _baseline()[name]["brings"])
    methods = {name for name in ours if name.startswith("methods/") and (LIBRARY / name).is_file()}
    today = _closure(methods, _methods_imported)
    return Source((*library, *timing), tuple(sorted(own.items())), (*today, *timing))


def _closure(names: set[str], more: Callable[[str], list[str]]) -> list[str]:
    waiting, found = list(names), set[str]()
    while waiting:
        if (name := waiting.pop()) not in found:
            found.add(name)
            waiting += more(name)
    return sorted(found)


@functools.cache
def _methods_imported(name: str) -> list[str]:
    module = "xfads." + name.removesuffix(".py").replace("/", ".")
    files = (file_of(m) for m in imports(module, LIBRARY / name) if m.startswith("xfads.methods."))
    return [file.relative_to(LIBRARY).as_posix() for file in files if file]
