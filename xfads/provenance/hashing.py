"""Hashes of code that ignore how it is laid out and what it says to people."""

import ast
import functools
import hashlib
import json
import re
from pathlib import Path
from typing import Any

from xfads.support.errors import InputError

SPEAKING = frozenset({"print", "warn", "note_once"})  # calls whose arguments are for people
PROSE = re.compile(r"[^\W\d_]{2,}\W* \W*[^\W\d_]")  # two words in a row


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


def parse(content: str | bytes, file: Path | str) -> ast.Module:
    try:
        return ast.parse(content, file)
    except SyntaxError as error:
        raise InputError(f"{file}, line {error.lineno}: {error.msg}") from None


def plugin_hash(path: Path) -> str:
    """Of a user's file. Its strings count, since any of them may choose what it computes."""
    return _hash(path.read_bytes(), path, False)


def library_hash(path: Path) -> str:
    return _hash(path.read_bytes(), path, True)


@functools.lru_cache(maxsize=1024)
def _hash(content: bytes, path: Path, silent: bool) -> str:
    return digest(meaning(content, path, silent))


def meaning(content: bytes, path: Path, silent: bool = False) -> str:
    """The code without its comments, docstrings and layout, alike in every version of Python.

    `silent` also leaves out messages and annotations, and the imports that only they need.
    """
    if path.suffix != ".py":
        return " ".join(re.sub(r"//.*", "", content.decode()).split())
    tree = parse(content, path)
    for node in ast.walk(tree):
        scope = isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef)
        if scope and ast.get_docstring(node) is not None:  # type: ignore[arg-type]
            del node.body[0]  # type: ignore[attr-defined]
    if silent:
        tree = _Silencer().visit(tree)
        if path.name != "__init__.py":  # whose imports are for others
            tree = _UsedImports(tree).visit(tree)
    return repr(_plain(tree))


class _Silencer(ast.NodeTransformer):
    def generic_visit(self, node: Any) -> Any:
        if isinstance(node, ast.arg | ast.AnnAssign):
            node.annotation = None  # type: ignore[assignment]
        elif isinstance(node, ast.FunctionDef):
            node.returns = None
        elif isinstance(node, ast.Assert):
            node.msg = None
        elif isinstance(node, ast.Raise) and isinstance(node.exc, ast.Call):
            node.exc = node.exc.func
        elif isinstance(node, ast.Call) and _last_name(node.func) in SPEAKING:
            node.args = []
        elif isinstance(node, ast.Assign) and _last_name(node.targets[0]) == "label":
            node.value = ast.Constant("")
        elif isinstance(node, ast.Attribute) and isinstance(node.value, ast.Constant):
            return node  # as in "mean variance".split(), where the words are data
        elif isinstance(node, ast.JoinedStr) and any(map(_is_prose, node.values)):
            return ast.Constant("")
        return super().generic_visit(node)

    def visit_Compare(self, node: ast.Compare) -> ast.Compare:
        return node  # text that is compared is data too

    def visit_Constant(self, node: ast.Constant) -> ast.Constant:
        return ast.Constant("") if _is_prose(node) else node


def _last_name(node: ast.AST) -> str:
    return getattr(node, "id", None) or getattr(node, "attr", "")


def _is_prose(node: ast.AST) -> bool:
    """Flags for a compiler and subscripts for `einsum` have spaces too, beside a hyphen."""
    text = getattr(node, "value", None)
    return isinstance(text, str) and bool(PROSE.search(text)) and not re.search(r"^-|->", text)


class _UsedImports(ast.NodeTransformer):
    def __init__(self, tree: ast.Module) -> None:
        self.used = {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}

    def visit_Import(self, node: ast.Import | ast.ImportFrom) -> Any:
        node.names = [a for a in node.names if (a.asname or a.name).split(".")[0] in self.used]
        return node if node.names else None

    visit_ImportFrom = visit_Import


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
