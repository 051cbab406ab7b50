"""Poisson spikes from nonlinear latent dynamics: stand-ins for MC_Maze and DMFC_RSG.

They have the trial structure and the firing rates of those tasks. They are not fitted to them.
"""

import numpy as np
from scipy.special import expit

from xfads.data.checks import make_trials
from xfads.data.trials import SPLITS, Trials

MEDIAN_RATE = 4.0  # Hz
MODULATION = 0.75  # the standard deviation of a neuron's log rate


def fire(
    latents: np.ndarray, neurons: int, bin_size: float, rng: np.random.Generator
) -> np.ndarray:
    """Counts of neurons with log-normal mean rates, each a random mixture of the latents."""
    standard = (latents - latents.mean((0, 1))) / latents.std((0, 1))
    drive = standard @ rng.standard_normal((latents.shape[-1], neurons))
    rates = np.exp(3 * np.tanh(MODULATION * drive / drive.std((0, 1)) / 3))
    rates *= MEDIAN_RATE * rng.lognormal(0, 0.6, neurons) / rates.mean((0, 1))
    return rng.poisson(rates * bin_size)


def every_fourth(neurons: int) -> np.ndarray:
    return np.arange(neurons) % 4 == 3


def reaching(sizes: tuple[int, int, int] = (600, 100, 100), neurons: int = 182) -> Trials:
    """Straight and curved reaches to 8 targets, from −0.25 to 0.45 s around movement onset.

    A plan is held until a ramp opens a gate. It then drives an oscillator whose frequency depends
    on its amplitude, and which moves the hand.
    """
    rng, count, bins, dt = np.random.default_rng(4), sum(sizes), 35, 0.02
    condition = rng.permutation(count) % 24
    heading = 2 * np.pi * (condition % 8) / 8 + rng.normal(0, 0.08, count)
    curve = condition // 8 - 1 + rng.normal(0, 0.1, count)
    plan = np.exp(1j * heading) * rng.normal(1, 0.12, count)
    ramp = -0.25 + rng.normal(0, 0.012, count)
    speed, push = np.zeros(count, complex), np.zeros(count, complex)
    latents, velocity = [], []

    def jitter(size: float) -> np.ndarray:
        return size * (rng.standard_normal(count) + 1j * rng.standard_normal(count))

    for _ in range(bins):
        planar = np.stack([plan, plan * curve, speed, push], 1)
        gate = expit(ramp / 0.025)
        latents.append(np.column_stack([planar.real, planar.imag, gate, np.tanh(4 * ramp), curve]))
        velocity.append(speed * np.exp(1j * curve * (0.9 - 5 * ramp)))
        frequency = 9 + 2 * np.abs(speed) ** 2
        push = push + dt * (frequency * (gate * plan - speed) - 9 * push) + jitter(0.02)
        speed = speed + dt * frequency * push + jitter(0.006)
        plan = plan * (1 - 7 * dt * gate) + jitter(0.01)
        ramp = ramp + dt + rng.normal(0, 0.001, count)
    hand = np.stack(velocity, 1)
    hand = np.stack([hand.real, hand.imag], -1)
    states = np.concatenate([np.stack(latents, 1), hand], -1)
    return make_trials(
        fire(states, neurons, dt, rng),
        behavior=hand,
        split=np.repeat(SPLITS, sizes),
        condition=condition,
        heldout=every_fourth(neurons),
        bin_size=dt,
        notes={"window_start": -0.25, "event": "movement onset"},
    )


def timing(
    sizes: tuple[int, int, int] = (700, 150, 150), neurons: int = 54, bin_size: float = 0.05
) -> Trials:
    """Ready–set–go, ±1.3 s around 'set', with a short and a long prior and two effectors.

    From 'ready' the state travels along an arc. Where it stands at 'set' fixes the speed of a
    ramp, which reaches its threshold after about the same interval.
    """
    rng, count, dt = np.random.default_rng(5), sum(sizes), bin_size
    condition = rng.permutation(count) % 20
    long, eye = condition // 5 % 2, condition // 10
    interval = np.where(long, 0.8 + 0.1 * (condition % 5), 0.48 + 0.08 * (condition % 5))
    clock_speed = rng.normal(1, 0.08, count)
    elapsed, ramp, measuring, producing = np.zeros((4, count))
    drift, latents = rng.standard_normal(count), []
    for t in -1.3 + dt * np.arange(round(2.6 / dt)):
        running = (t >= -interval) & (t < 0)
        elapsed += dt * clock_speed * running
        estimate = 0.8 * elapsed + 0.2 * np.where(long, 1.0, 0.64)
        ramp += (t >= 0) * (dt / estimate + np.sqrt(dt) * rng.normal(0, 0.04, count))
        measuring += dt / 0.08 * (running - measuring)
        producing += dt / 0.08 * ((t >= 0) * expit((1 - ramp) / 0.04) - producing)
        drift += -dt * drift + np.sqrt(2 * dt) * rng.standard_normal(count)
        arc = measuring * np.exp(1j * np.pi * elapsed / np.where(long, 1.2, 0.8))
        path = producing * np.exp(1j * np.pi * ramp)
        done = expit((ramp - 1) / 0.08)
        latents.append(
            [
                arc.real,
                arc.imag,
                path.real,
                path.imag,
                producing * estimate,
                done,
                long,
                eye,
                drift.copy(),
            ]
        )
    prior, effector = np.where(long, "long", "short"), np.where(eye, "eye", "hand")
    labels = [
        f"{p} {e} {1000 * i:.0f} ms" for p, e, i in zip(prior, effector, interval, strict=True)
    ]
    return make_trials(
        fire(np.array(latents).transpose(2, 0, 1), neurons, dt, rng),
        split=np.repeat(SPLITS, sizes),
        condition=labels,
        heldout=every_fourth(neurons),
        bin_size=dt,
        notes={"window_start": -1.3, "event": "set"},
    )
