"""Where a sweep's trials come from: the built-in datasets, a user's file, or a user's function."""

import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from sweeps.planning.project import HERE, Project
from xfads.data.checks import make_trials
from xfads.data.folds import with_fold
from xfads.data.sessions import Data
from xfads.data.simulators import linear, spikes, systems, videos
from xfads.data.trials import Trials
from xfads.io.load import load_trials
from xfads.io.recordings import download, identification, m1, nlb, small
from xfads.io.save import save_trials
from xfads.io.sessions import as_data, load_sessions
from xfads.support import plugins
from xfads.support.errors import InputError


class BuiltIn(NamedTuple):
    """A simulator with its arguments for `smoke`, or a function that cuts a downloaded file."""

    stage: str  # the DVC stage that makes it, and its folder in data/
    label: str
    make: Callable[..., Trials]
    smoke: dict[str, Any] | None = None  # None for a real recording
    files: tuple[str, ...] = ()  # a recording's downloads, unless there is one of its own name


TINY = {"sizes": (16, 8, 8)}
LINEAR = [(L, N) for L in (20, 50, 100) for N in (L, L // 5)]

BUILT_IN = (
    {
        "pendulum": BuiltIn("pendulum", "Simulated pendulum", videos.pendulum, TINY | {"bins": 20}),
        "ball": BuiltIn("ball", "Simulated ball", videos.ball, TINY | {"bins": 15}),
        "botev_pendulum": BuiltIn(
            "cited_videos",
            "Simulated pendulum of Botev et al.",
            videos.botev_pendulum,
            TINY | {"bins": 20},
        ),
        "fast_ball": BuiltIn(
            "cited_videos", "Simulated fast ball", videos.fast_ball, TINY | {"bins": 15}
        ),
        "simulated_reaching": BuiltIn(
            "reaching", "Simulated reaching", spikes.reaching, TINY | {"neurons": 24}
        ),
        "simulated_timing": BuiltIn(
            "timing", "Simulated timing", spikes.timing, TINY | {"neurons": 16, "bin_size": 0.1}
        ),
        "m1": BuiltIn("m1", "M1 reaches (real)", m1.cut_reaches),
        "mc_maze_small": BuiltIn("reaching", "MC_Maze_Small (real)", nlb.cut_small_maze),
        "mc_maze": BuiltIn("reaching", "MC_Maze (real)", nlb.cut_maze),
        "dmfc_rsg": BuiltIn("timing", "DMFC_RSG (real)", nlb.cut_timing),
        "mc_maze_all": BuiltIn(
            "reaching",
            "MC_Maze, all units (real)",
            nlb.authors_maze,
            files=("mc_maze",),
        ),
        "dmfc_rsg_all": BuiltIn(
            "timing",
            "DMFC_RSG, all units (real)",
            nlb.authors_timing,
            files=("dmfc_rsg",),
        ),
        "monkey_s1": BuiltIn("recordings", "S1 (real)", small.cut_s1),
        "monkey_bci": BuiltIn("recordings", "BCI cursor (real)", small.cut_bci),
        "rat_taps": BuiltIn("recordings", "Lever taps (real)", small.cut_taps),
        "rat_ca1": BuiltIn(
            "recordings", "CA1 (real)", small.cut_ca1, files=("rat_ca1", "rat_position")
        ),
        "zebrafish_calcium": BuiltIn("recordings", "Zebrafish calcium (real)", small.cut_calcium),
        "human_walking": BuiltIn("recordings", "Walking (real)", small.cut_walking),
        "silverbox": BuiltIn("recordings", "Silverbox (real)", identification.cut_silverbox),
        "cascaded_tanks": BuiltIn("recordings", "Cascaded Tanks (real)", identification.cut_tanks),
    }
    | {
        name: BuiltIn(
            "systems", f"Simulated {title}", functools.partial(systems.spiking, name), TINY
        )
        for name, title in zip(
            systems.SYSTEMS, ("double well", "Van der Pol oscillator", "Lorenz system"), strict=True
        )
    }
    | {
        f"linear_{L}_{N}": BuiltIn(
            "linear",
            f"Simulated linear system, L = {L}, N = {N}",
            functools.partial(linear.linear_system, L, N),
            TINY | {"bins": 10},
        )
        for L, N in LINEAR
    }
)

# Experiments whose data `params.yaml` chooses. The last choice is the paper's.
SWITCHES = {
    "reaching": ("m1", "mc_maze_small", "mc_maze", "mc_maze_all"),
    "timing": ("dmfc_rsg", "dmfc_rsg_all"),
}


def switched(name: str, profile: str, project: Project) -> str:
    """The dataset that 'reaching' or 'timing' stands for. Any other name stands for itself."""
    if name not in SWITCHES:
        return name
    chosen = project.choice(name, ("auto", "simulated", *SWITCHES[name]), "auto")
    if chosen == "auto":
        chosen = SWITCHES[name][-1] if profile == "paper" else "simulated"
    return f"simulated_{name}" if chosen == "simulated" else chosen


@dataclass(frozen=True)
class Dataset:
    """Where a sweep's trials are: a built-in name in some profile's size, or a user's file.

    What a user's function returns is kept in a file too, so that a report need not call it.
    """

    name: str
    path: Path
    built_in: bool = False
    tiny: bool = False
    options: tuple[tuple[str, Any], ...] = ()  # for the reader
    sessions: tuple[Path, ...] = ()  # the files, where it is of several. `path` is the first.
    fold: tuple[int, ...] = ()  # which, counted from 0, and of how many

    @classmethod
    def named(cls, name: str, profile: str, project: Project = HERE) -> "Dataset":
        entry = BUILT_IN[name]
        tiny = profile == "smoke" and entry.smoke is not None
        return cls(name, project.data / entry.stage / f"{name}{'_smoke' * tiny}.npz", True, tiny)

    @classmethod
    def of_function(cls, name: str, project: Project) -> "Dataset":
        return cls(name, project.data / "functions" / f"{name.replace(':', '-')}.npz")

    @classmethod
    def from_record(cls, record: dict[str, Any], project: Project) -> "Dataset":
        options = tuple((k, tuple(v) if isinstance(v, list) else v) for k, v in record["options"])
        return cls(
            record["name"],
            project.root / record["path"],
            record["built_in"],
            record["tiny"],
            options,
            tuple(project.root / path for path in record.get("sessions", ())),
            tuple(record.get("fold", ())),
        )

    def record(self, project: Project) -> dict[str, Any]:
        sessions = [project.portable(path) for path in self.sessions]
        return vars(self) | {"path": project.portable(self.path), "sessions": sessions}

    @property
    def is_function(self) -> bool:
        return plugins.is_plugin(self.name) and self.path.name != self.name

    @property
    def label(self) -> str:
        return BUILT_IN[self.name].label if self.built_in else self.name

    @property
    def origin(self) -> str:
        if not self.built_in:
            return "user's function" if self.is_function else "user's file"
        return "real" if BUILT_IN[self.name].smoke is None else "simulated"

    def build(self) -> None:
        entry = BUILT_IN[self.name]
        if entry.smoke is None:
            sources = (download.SOURCES[name] for name in entry.files or [self.name])
            folder = self.path.parents[1] / "downloads"
            trials = entry.make(*(download.fetch(source, folder) for source in sources))
        else:
            trials = entry.make(**(entry.smoke if self.tiny else {}))
        save_trials(trials, self.path)

    def call(self, beside: Path) -> Trials:
        """What the user's function returns now."""
        function = plugins.load(self.name, beside)
        if not callable(function):
            raise InputError(f"'data' is '{self.name}', which is not a function.")
        try:
            made = function()
            if not isinstance(made, Trials):
                made = make_trials(**made) if isinstance(made, Mapping) else make_trials(made)
        except Exception as error:
            raise InputError(
                f"'{self.name}' gave no trials ({type(error).__name__}: {error}). It must take no "
                "arguments, and return xfads.make_trials(...)."
            ) from error
        return replace(made, name=self.name)

    def load(self) -> Data:
        """Its trials. A built-in dataset that is not on disk is made first."""
        if self.fold:
            return with_fold(replace(self, fold=()).load(), *self.fold)
        return as_data(self._read())

    def _read(self) -> Data:
        if self.sessions:
            return load_sessions(self.sessions, **dict(self.options))
        if not self.built_in:
            return load_trials(self.path, **dict(self.options))
        if not self.path.exists():
            self.build()
        # A sharp disc's pixels have few levels, which the reader would take for averaged counts.
        options = {"values": "signal"} if BUILT_IN[self.name].stage == "cited_videos" else {}
        return replace(load_trials(self.path, **options), name=self.label)


def stage_datasets(stage: str, profile: str, project: Project = HERE) -> list[str]:
    """What a stage holds. It is empty where nothing in the profile uses its data."""
    real = profile in ("tune", "long")
    if stage in SWITCHES:
        names = [switched(stage, profile, project)]
    elif stage == "cited_videos":
        names = [] if profile == "smoke" else list(BUILT_IN)
    elif stage == "m1":
        names = ["m1"] * (real or switched("reaching", profile, project) == "m1")
    else:
        names = list(BUILT_IN) if stage not in ("recordings", "systems") or real else []
    return [name for name in names if BUILT_IN[name].stage == stage]
