"""Hashes of values, and of a user's code."""

import ast
import hashlib
import json
from pathlib import Path
from typing import Any

from xfads.support.errors import InputError


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


def parse(content: str | bytes, file: Path | str) -> ast.Module:
    try:
        return ast.parse(content, file)
    except SyntaxError as error:
        raise InputError(f"{file}, line {error.lineno}: {error.msg}") from None


def plugin_hash(path: Path) -> str:
    """Of its code without comments, docstrings and layout, alike in every version of Python."""
    tree = parse(path.read_bytes(), path)
    for node in ast.walk(tree):
        scope = isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef)
        if scope and ast.get_docstring(node) is not None:  # type: ignore[arg-type]
            del node.body[0]  # type: ignore[attr-defined]
    return digest(repr(_plain(tree)))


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
