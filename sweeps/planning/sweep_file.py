"""The sweep file: reading it, checking it, and applying a profile and overrides."""

import functools
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from sweeps.planning.datasets import BUILT_IN, SWITCHES, Dataset, switched
from sweeps.planning.fields import mapping, number, sequence, whole, word
from sweeps.planning.metrics import read_metric
from sweeps.planning.project import HERE, PROFILES, TUNE, TUNED, USUAL_PROFILE, Project
from sweeps.planning.search import (
    Population,
    Search,
    Space,
    Stopping,
    read_population,
    read_search,
    read_stopping,
)
from xfads.config.load import check_key, check_value, dotted, leaves, parse_overrides, parse_value
from xfads.config.yaml_file import read_yaml
from xfads.io.readers.options import read_options
from xfads.provenance.hashing import digest
from xfads.support.errors import InputError, suggest
from xfads.support.plugins import is_plugin

PAPER = Path(__file__).parents[1] / "paper"
FOUND = PAPER / "tuned.yaml"
# In the order in which they are launched: the longest runs first.
BUILT_IN_SWEEPS = (
    "recordings",
    "systems",
    "identification",
    "ball",
    "pendulum",
    "m1",
    "reaching",
    "timing",
    "ranks",
    "sensitivity",
    "complexity",
)
KEYS = (
    "name",
    "data",
    "read",
    "base",
    "grid",
    "arms",
    "exclude",
    "rules",
    "folds",
    "search",
    "stopping",
    "population",
    "confirm",
    "metric",
    "gpus",
    "measure",
    "profiles",
)
DATASET, FOLD, ARM = "dataset", "fold", "arm"  # the keys of a point that are no config keys
BETWEEN_SESSIONS = " + "
# The launcher's folder for sweeps that were given as dicts. Their paths start at the project.
WRITTEN = "sweeps"

Settings = dict[str, Any]
Axis = list[Settings]  # each choice sets one key, or several tied ones
Condition = dict[str, list[Any]]  # every key must have one of its values


@dataclass(eq=False)
class Sweep:
    name: str
    source: str  # for messages
    folder: Path
    profile: str
    built_in: bool
    base: Settings
    grids: list[list[Axis]]
    read: tuple[tuple[str, Any], ...] = ()
    exclude: list[Condition] = field(default_factory=list)
    rules: list[tuple[Condition, Settings]] = field(default_factory=list)
    overrides: dict[str, list[Any]] = field(default_factory=dict)
    search: Search | None = None
    stopping: Stopping | None = None
    metric: str | None = None
    gpus: float | None = None
    measure: str = "fit"
    population: Population | None = None
    project: Project = HERE
    folds: int = 0
    sessions: dict[str, list[str]] = field(default_factory=dict)  # the files, by their joint name
    file: str = ""  # that it was read from
    content: str = ""  # a digest of what that held
    arms: dict[str, Settings] = field(default_factory=dict)  # by name
    confirm: int = 0  # the new seeds for each arm's best setting
    profiled: bool = False  # whether its file has any profile

    @property
    def space(self) -> Space:
        """The keys that are drawn rather than listed."""
        drawn = self.search or self.population
        return drawn.space if drawn else {}

    @property
    def experiment(self) -> str:
        """Its name in MLflow."""
        return f"{self.name} ({self.profile})" if self.built_in else self.name

    def dataset(self, name: str) -> Dataset:
        if name in BUILT_IN:
            return Dataset.named(name, self.profile, self.project)
        if name in self.sessions:
            paths = tuple(map(self._path, self.sessions[name]))
            joint = BETWEEN_SESSIONS.join(path.name for path in paths)
            return Dataset(joint[:200], paths[0], options=self.read, sessions=paths)
        path = self._path(name)
        if is_plugin(name) and not path.exists():
            return Dataset.of_function(name, self.project)
        if not path.suffix and not path.exists():
            hint = suggest(name, [*BUILT_IN, *SWITCHES])
            raise InputError(f"{self.source}: '{name}' is neither a file nor built in. {hint}")
        return Dataset(path.name, path, options=self.read)

    def is_same_dataset(self, first: str, second: str) -> bool:
        """However the paths of their files are spelt."""

        def places(name: str) -> list[Path]:
            return [self._path(file).resolve() for file in self.sessions.get(name, [name])]

        is_named = first in BUILT_IN or second in BUILT_IN
        return first == second or (not is_named and places(first) == places(second))

    def _path(self, name: str) -> Path:
        return self.folder / Path(name.replace("\\", "/")).expanduser()


def load_sweeps(
    names: list[str], profile: str | None, overrides: Iterable[str] = (), project: Project = HERE
) -> list[Sweep]:
    """Built-in sweeps by name, and others by path.

    No names means the profile's and the project's own. No profile means that of `params.yaml`.
    """
    changes = read_overrides(overrides)
    chosen = names
    if not names:
        profile = profile or project.profile
        chosen = [n for n in BUILT_IN_SWEEPS if profile in read_yaml(_built_in(n))["profiles"]]
        chosen += project.own_sweeps
    sweeps = [load_sweep(name, profile, changes, project) for name in dict.fromkeys(chosen)]
    seen: dict[str, Sweep] = {}
    for sweep in sweeps:
        if (other := seen.setdefault(sweep.name, sweep)) is not sweep:
            raise InputError(f"{other.source} and {sweep.source} are both named '{sweep.name}'.")
    return sweeps


@functools.cache
def searched_keys(name: str) -> list[str]:
    """The keys of a built-in sweep that `tune` chooses, if it has that profile."""

    def swept(profile: str) -> set[str]:
        return {key for grid in load_sweep(name, profile).grids for axis in grid for key in axis[0]}

    searched = TUNE in read_yaml(_built_in(name))["profiles"]
    return sorted(swept(TUNE) - swept("long") - {DATASET}) if searched else []


def _built_in(name: str) -> Path:
    return PAPER / f"{name}.yaml"


def load_sweep(
    name: str,
    profile: str | None,
    overrides: dict[str, list[Any]] | None = None,
    project: Project = HERE,
) -> Sweep:
    """A profile changes a sweep, and the size of its built-in data, only if its file lists it."""
    built_in = name in BUILT_IN_SWEEPS
    path = _built_in(name) if built_in else Path(name)
    if not path.exists() and not path.suffix:
        raise InputError(f"There is no sweep '{name}'. {suggest(name, BUILT_IN_SWEEPS)}")
    source = name
    file = mapping(read_yaml(path), source, KEYS)
    content, sessions = digest(repr(file)), dict[str, list[str]]()
    profiles = mapping(file.get("profiles"), f"{source}: profiles", PROFILES)
    asked = (profile or project.profile) if profiles else USUAL_PROFILE
    if built_in and asked not in profiles:
        raise InputError(f"The sweep '{name}' is only in the profile {', '.join(profiles)}.")
    layer = mapping(profiles.get(asked), f"{source}: profiles.{asked}", KEYS[1:-1])
    used = asked if asked in profiles else USUAL_PROFILE
    base = dotted(file.get("base"), source) | dotted(layer.get("base"), source)
    rules = [r for part in (file, layer) for r in sequence(part.get("rules"), f"{source}: rules")]
    if built_in and used in TUNED:
        rules += (read_yaml(FOUND) or {}).get(name, [])
    file |= layer

    def checked(key: str, value: Any) -> Any:
        if key != DATASET:
            return check_value(key, value, source)
        if isinstance(value, dict):
            files = sequence(
                mapping(value, f"{source}: data", ("sessions",)).get("sessions"), source
            )
            if not files or not all(isinstance(one, str) for one in files):
                raise InputError(f"{source}: 'sessions' must list files, as in [a.npz, b.npz].")
            sessions[joint := BETWEEN_SESSIONS.join(files)] = files
            return joint
        if not isinstance(value, str):
            raise InputError(
                f"{source}: 'data' must be a file, a name or a function, not {value!r}."
            )
        return switched(value, used, project)

    def condition(raw: Any) -> Condition:
        if not (flat := dict(leaves(mapping(raw, f"{source}: a condition")))):
            raise InputError(f"{source}: a condition needs at least one key.")
        return {
            key: [str(v).strip() if key == ARM else checked(key, v) for v in _choices(values)]
            for key, values in flat.items()
        }

    def axis(keys: str, values: Any) -> Axis:
        names = [key.strip() for key in keys.split(",")]
        for key in set(names) - {DATASET}:
            check_key(key, source)
        if not isinstance(values, list) or not values:
            raise InputError(f"{source}: the grid's '{keys}' must be a list, such as [1, 2].")
        rows = values if len(names) > 1 else [[value] for value in values]
        if any(not isinstance(row, list) or len(row) != len(names) for row in rows):
            raise InputError(f"{source}: each choice of '{keys}' must list {len(names)} values.")
        return [{k: checked(k, v) for k, v in zip(names, row, strict=True)} for row in rows]

    raw_grids = file["grid"] if isinstance(file.get("grid"), list) else [file.get("grid")]
    grids = [
        [axis(*item) for item in leaves(mapping(grid, f"{source}: grid"))]
        for grid in raw_grids or [None]
    ]
    if file.get("data") is not None:
        base[DATASET] = checked(DATASET, file["data"])
    sweep = Sweep(
        name=_name(file.get("name", re.sub(r"[^\w .+-]", "_", path.stem)), source, built_in),
        source=source,
        folder=project.root if path.parts[-3:-1] == (".xfads", WRITTEN) else path.parent,
        profile=used,
        profiled=bool(profiles),
        arms=_arms(file.get("arms"), source),
        built_in=built_in,
        project=project,
        sessions=sessions,
        file="" if built_in else project.portable(path.resolve()),
        content=content,
        base=base,
        grids=grids,
        read=read_options(mapping(file.get("read"), f"{source}: read"), source).given(),
        exclude=[condition(raw) for raw in sequence(file.get("exclude"), f"{source}: exclude")],
        overrides=overrides or {},
        search=read_search(file.get("search"), source),
        stopping=read_stopping(file.get("stopping"), source),
        population=read_population(file.get("population"), source),
        metric=read_metric(file.get("metric"), source),
        measure=word(file.get("measure", "fit"), f"{source}: measure", ("fit", "step_time")),
    )
    for raw in rules:
        rule = mapping(raw, f"{source}: a rule", ("when", "set"))
        sweep.rules.append((condition(rule.get("when")), dotted(rule.get("set"), source)))
    if file.get("gpus") is not None:
        sweep.gpus = number(file["gpus"], f"{source}: gpus", 0, 1)
    if file.get("folds") is not None:
        sweep.folds = whole(file["folds"], f"{source}: folds", 2, 100)
    if file.get("confirm") is not None:
        seeds = mapping(file["confirm"], f"{source}: confirm", ("seeds",)).get("seeds")
        sweep.confirm = whole(seeds, f"{source}: confirm.seeds", 2, 1000)
    _check_axes(sweep)
    return sweep


def _arms(raw: Any, source: str) -> dict[str, Settings]:
    """Their names keep their capitals, since they stand in tables and figures."""
    mapping(raw, f"{source}: arms")
    arms = {" ".join(str(name).split()): dotted(own, source) for name, own in (raw or {}).items()}
    if len(arms) < len(raw or {}) or not all(0 < len(name) <= 100 for name in arms):
        raise InputError(f"{source}: each arm needs a name of its own, of up to 100 characters.")
    return arms


def _check_axes(sweep: Sweep) -> None:
    if sweep.population and (sweep.search or sweep.stopping or sweep.measure != "fit"):
        raise InputError(
            f"{sweep.source}: 'population' takes the place of 'search', 'stopping' and 'measure'."
        )
    adaptive = (
        sweep.population or sweep.stopping or (sweep.search and sweep.search.algorithm != "random")
    )
    if sweep.folds and (adaptive or sweep.measure != "fit"):
        raise InputError(
            f"{sweep.source}: 'folds' goes with a grid or a random search. Optuna, 'stopping' and "
            "'population' choose as they go, and would choose on the trials that are scored."
        )
    if sweep.confirm and sweep.measure != "fit":
        raise InputError(f"{sweep.source}: 'confirm' repeats a fit, so it takes no 'measure'.")
    for grid in sweep.grids:
        keys = [*(key for axis in grid for key in axis[0]), *sweep.space]
        for name, settings in sweep.arms.items():
            if both := [key for key in keys if key in settings]:
                raise InputError(
                    f"{sweep.source}: '{both[0]}' is swept, and the arm '{name}' sets it too. "
                    "Every arm has the same grid and search, so keep one."
                )
        if twice := [key for key in keys if keys.count(key) > 1]:
            raise InputError(f"{sweep.source}: '{twice[0]}' is swept twice. Keep one.")
        if DATASET not in keys and DATASET not in sweep.base:
            raise InputError(
                f"{sweep.source}: 'data' is missing. Name a file or a built-in dataset."
            )


def _choices(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def read_overrides(arguments: Iterable[str]) -> dict[str, list[Any]]:
    """key=value fixes a key, and key=[a,b] sweeps it."""
    overrides = {}
    for argument in arguments:
        key, _, text = argument.partition("=")
        values = parse_value(key, text, argument)
        if key.lower() == DATASET and values:
            overrides[DATASET] = [str(name) for name in _choices(values)]
        elif isinstance(values, list) and values:
            overrides[key.lower()] = [check_value(key.lower(), value, argument) for value in values]
        else:
            overrides |= {k: [value] for k, value in parse_overrides([argument]).items()}
    return overrides


def _name(name: Any, source: str, built_in: bool) -> str:
    """It becomes a folder in results/, so it must not lead out of it."""
    text = str(name).strip()
    if isinstance(name, dict | list | None) or re.search(
        r"[/\\\x00-\x1f]|^\.|^$|\$\{|.{101}", text
    ):
        raise InputError(
            f"{source}: the name {text!r:.120} cannot be a folder's. Use at most 100 characters, "
            "with no slash, no '${' and no leading dot."
        )
    return text
