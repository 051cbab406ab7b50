"""How often the modes' intervals hold the truth, over many draws of small simulated systems."""

from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter

from xfads.analysis.findings import linear_modes
from xfads.data.checks import make_trials
from xfads.data.trials import Trials
from xfads.fitting import fit

DRAWS, TRIALS, BINS, BIN = 40, 80, 20, 0.02
LEAST = 0.9  # of all intervals together


class System(NamedTuple):
    modes: int
    seconds: float
    hertz: float = 0
    driven: bool = False
    counts: bool = True

    def draw(self, rng: np.random.Generator) -> Trials:
        pole = np.exp(-BIN / self.seconds + 2j * np.pi * self.hertz * BIN)
        noise, u = rng.normal(size=(TRIALS, BINS, 2)) @ [1, 1j], rng.normal(size=(TRIALS, BINS, 1))
        noise[:, 1:] *= np.sqrt(1 - abs(pole) ** 2)
        z = lfilter([1], [1, -pole], (noise + u[..., 0]) / 2 if self.driven else noise, axis=1)
        states = np.stack([z.real, z.imag], -1)[..., : self.modes]
        drive = states @ rng.normal(size=(self.modes, 40 if self.counts else 6))
        if self.counts:
            y = rng.poisson(np.exp(drive / np.sqrt(4 * max(1, self.modes)) - 0.7))
        else:
            y = drive + rng.normal(size=drive.shape)
        return make_trials(y, inputs=u if self.driven else None, bin_size=BIN)


SYSTEMS = {
    "one mode, in spikes": System(1, 0.08),
    "one mode with a known input": System(1, 0.05, driven=True),
    "a rotation, in spikes": System(2, 0.15, 4),
    "a rotation, in signals": System(2, 0.2, 2, counts=False),
    "noise": System(0, 1),
}


def intervals() -> bool:
    print(f"Of {DRAWS} draws: the right number of modes; time constants and frequencies held")
    every: list[bool] = []
    for name, system in SYSTEMS.items():
        right, times, rates = 0, list[bool](), list[bool]()
        for seed in range(DRAWS):
            trials = system.draw(np.random.default_rng(seed))
            modes = linear_modes(fit(trials, latents=4, hidden=16, epochs=40, seed=seed), trials)
            right += len(modes.eigenvalues) == system.modes
            for low, high in modes.time_constant_intervals[:1]:
                times.append(low <= system.seconds <= high)
            for low, high in modes.frequency_intervals[: int(system.hertz > 0)]:
                rates.append(low <= system.hertz <= high)
        held = (f"{sum(found)} of {len(found)}" for found in (times, rates) if found)
        print(f"  {name:30}{right:3}  {'; '.join(held)}", flush=True)
        every += times + rates
    return bool(np.mean(every) >= LEAST)
