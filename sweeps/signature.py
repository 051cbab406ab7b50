"""A run's identity: a hash of its resolved config, its dataset's content and its source."""

import ast
import functools
import hashlib
import json
import re
from pathlib import Path
from typing import Any

import xfads
from xfads.config import Config, flatten
from xfads.config.schema import PLACEMENT_KEYS
from xfads.methods import METHODS

LIBRARY = Path(xfads.__file__).parent
# What turns a config and trials into weights and metrics. Reading files, deriving settings and
# drawing are left out: the first two show in the data and the config, and the last changes nothing.
COMPUTING = ("scan", "inference", "models", "training", "evaluation")
TIMING = "benchmark/step.py"


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


def recipe(config: Config, data_digest: str, measure: str = "fit") -> str:
    """All of the identity but the source."""
    settings = {key: value for key, value in flatten(config).items() if key not in PLACEMENT_KEYS}
    return digest([settings, data_digest, measure])


def signature(recipe: str, source: str) -> str:
    return digest([recipe, source])


@functools.cache
def source_digest(method: str, measure: str = "fit") -> str:
    return digest(source_files(method, measure))


def source_files(method: str, measure: str = "fit") -> dict[str, str]:
    """A hash of each file that computes this method's runs. Other methods' files are left out."""
    others = {other.module for other in METHODS.values()} - {METHODS[method].module}
    paths = [
        path
        for folder in COMPUTING
        for path in sorted((LIBRARY / folder).rglob("*"))
        if path.suffix in (".py", ".cpp", ".h") and not (folder == "models" and path.stem in others)
    ]
    paths += [LIBRARY / TIMING] * (measure != "fit")
    return {path.relative_to(LIBRARY).as_posix(): _file_digest(path) for path in paths}


@functools.cache
def _file_digest(path: Path) -> str:
    return digest(meaning(path.read_text(encoding="utf-8"), path.suffix))


def meaning(source: str, suffix: str) -> str:
    """The code without its comments, docstrings and layout."""
    if suffix != ".py":
        return " ".join(re.sub(r"//.*", "", source).split())
    tree = ast.parse(source)
    for node in ast.walk(tree):
        scope = isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef)
        if scope and ast.get_docstring(node) is not None:  # type: ignore[arg-type]
            del node.body[0]  # type: ignore[attr-defined]
    return ast.unparse(tree)
