"""Finding and importing what a name such as `module:Class` stands for."""

import importlib
import importlib.util
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from xfads.support.errors import InputError, suggest

MODEL_FILES = ("model.json", "model.safetensors")
# The folders that were put on Python's path from here, the latest last.
_entered: dict[Path, None] = {}


def is_plugin(name: object) -> bool:
    """Whether this has the form `module:attribute`."""
    module, _, attribute = str(name).partition(":")
    return all(word.isidentifier() for word in (*module.split("."), attribute))


def check_trusted(names: Iterable[str], trusted: bool, source: object) -> None:
    """What a stored file names is imported only if the user has agreed to that."""
    modules = sorted({name.partition(":")[0] for name in names})
    if modules and not trusted:
        raise InputError(
            f"{source} needs code from the module {' and '.join(map(repr, modules))}, and "
            "importing a module runs it. If you trust it, pass --trust-code (in Python, "
            "trust_code=True)."
        )


def is_model_folder(folder: Path) -> bool:
    return all((folder / name).is_file() for name in MODEL_FILES)


def source_file(root: Path, module: str) -> Path | None:
    """The file that `module` is, under one folder of Python's path. Nothing is imported."""
    base = root.joinpath(*module.split("."))
    return next(filter(Path.is_file, (base / "__init__.py", Path(f"{base}.py"))), None)


def load(name: str, beside: Path | None = None) -> Any:
    """Looks on Python's path, then in the folder `beside`, then in the working directory."""
    module_name, _, attribute = name.partition(":")
    _make_importable(name, module_name, beside)
    try:
        module = importlib.import_module(module_name)
    except Exception as error:
        raise InputError(
            f"'{name}': importing '{module_name}' failed with {type(error).__name__}: {error}"
        ) from error
    if not hasattr(module, attribute):
        own = [k for k, v in vars(module).items() if getattr(v, "__module__", "") == module_name]
        where = getattr(module, "__file__", module_name)
        raise InputError(f"'{name}': {where} has no '{attribute}'. {suggest(attribute, own)}")
    return getattr(module, attribute)


def _make_importable(name: str, module: str, beside: Path | None) -> None:
    roots = [Path(entry).resolve() for entry in sys.path]
    # One that was entered ahead of all holds a worker's copies, and counts as Python's own path.
    path = [root for place, root in enumerate(roots) if root not in _entered or not place]
    others = [folder.resolve() for folder in (beside, Path.cwd()) if folder]
    refusal = ""
    for root in (*path, *others):
        if (file := source_file(root, module)) is None:
            continue
        # A model folder may have come from anyone.
        if any(is_model_folder(folder) for folder in file.parents if folder.is_relative_to(root)):
            refusal = f"'{name}': {file} is in a model folder, from which code is never imported."
            if root in path:
                break
        else:
            return None if root in path else enter(root)
    if not refusal and _has_other_source(module):
        return None
    places = " or ".join(map(str, dict.fromkeys(others)))
    raise InputError(
        refusal or f"'{name}': there is no module '{module}' on Python's path, or in {places}."
    )


def _has_other_source(module: str) -> bool:
    """Whether Python finds it in some other way: made in memory, compiled, or through a hook."""
    top = module.partition(".")[0]
    if any(source_file(folder, top) for folder in _entered):
        return False
    if module in sys.modules:
        return True
    spec = importlib.util.find_spec(top)
    return spec is not None and spec.origin is not None


def enter(folder: Path, first: bool = False) -> None:
    """Put a folder on Python's path: ahead of the others put there, and if `first`, of all.

    Python keeps one module a name. So where this folder has a namesake of a module from an
    earlier one, all of the earlier one's are forgotten.
    """
    if list(_entered)[-1:] == [folder]:
        return
    for other in _entered:
        own = [n for n in list(sys.modules) if _is_from(other, n)]
        if other != folder and any(source_file(folder, name) for name in own):
            for name in own:
                del sys.modules[name]
    _entered.pop(folder, None)
    _entered[folder] = None
    ours = [str(entered) for entered in reversed(_entered)]
    rest = [entry for entry in sys.path if entry not in ours]
    sys.path[:] = [ours[0], *rest, *ours[1:]] if first else [*rest, *ours]
    importlib.invalidate_caches()


def _is_from(folder: Path, name: str) -> bool:
    spec = getattr(sys.modules[name], "__dict__", {}).get("__spec__")
    base = str(folder.joinpath(*name.split(".")))
    return spec is not None and (
        spec.origin == f"{base}.py" or base in (spec.submodule_search_locations or ())
    )
