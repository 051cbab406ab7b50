"""Sessions from files, or from what is in Python."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from xfads.data.continuous import split_in_time
from xfads.data.sessions import Data, Sessions
from xfads.io.load import load_trials
from xfads.io.objects import as_trials
from xfads.support.errors import InputError, listing


def as_data(data: Any) -> Data:
    """As a fit takes them. A mapping holds sessions by name."""
    if isinstance(data, Sessions):
        return data
    return as_sessions(data) if isinstance(data, Mapping) else split_in_time(as_trials(data))


def as_sessions(given: Mapping[Any, Any]) -> Sessions:
    trials = {}
    for name, data in given.items():
        try:
            trials[name] = as_trials(data)
        except InputError as error:
            raise InputError(f"Session '{name}': {error}") from None
    return Sessions.of(trials)


def load_data(paths: Sequence[Path], **options: Any) -> Data:
    """Several files are sessions, named after the files, or after their folders if need be."""
    if len(paths) == 1:
        return split_in_time(load_trials(paths[0], **options))
    return load_sessions(paths, **options)


def load_sessions(paths: Sequence[Path], **options: Any) -> Sessions:
    whole = [path.absolute() for path in paths]
    if len({path.resolve() for path in paths}) < len(paths):
        raise InputError(f"One file is given twice among the sessions: {listing(paths)}.")
    for names in ([p.stem for p in whole], [f"{p.parent.name}-{p.stem}" for p in whole]):
        if len(set(names)) == len(names):
            pairs = zip(names, paths, strict=True)
            return Sessions.of({name: load_trials(path, **options) for name, path in pairs})
    raise InputError(
        f"Sessions are named after their files, and two have one name: {listing(paths)}."
    )
