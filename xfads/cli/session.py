"""Which of a model's sessions a command is about."""

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from xfads.methods.base import Model


def session_name(model: "Model", named: str | None, file: Path) -> str | None:
    """That of --session, or else the one that is named after the file."""
    guesses = (file.stem, f"{file.absolute().parent.name}-{file.stem}")
    return named or next((name for name in guesses if name in model.session_names), None)


def chosen(model: "Model", named: str | None, file: Path) -> "Model":
    return model.session(name) if (name := session_name(model, named, file)) else model
