"""Stopping poor runs early, by Tune's ASHA. It needs Ray's code, but no running Ray."""

from types import SimpleNamespace
from typing import Any

from ray.tune.schedulers import ASHAScheduler

from sweeps.planning.search import Stopping


class AmongPeers:
    """ASHA within each method, arm and dataset, since those differ in their pace and their scores.

    The launcher asks it, and not Tune, for which one trial may hold several runs.
    """

    def __init__(self, stopping: Stopping) -> None:
        self.stopping, self.ladders, self.entered = stopping, dict[str, Any](), set[str]()

    def stops(self, signature: str, peers: str, percent: float, score: float) -> bool:
        if peers not in self.ladders:
            # A run ends before 100 percent is reported, so the scheduler's limit never applies.
            grace, reduction = round(100 * self.stopping.grace), self.stopping.reduction
            self.ladders[peers] = ASHAScheduler("percent", "score", "max", 100, grace, reduction)
        ladder, trial = self.ladders[peers], SimpleNamespace(trial_id=signature)
        if signature not in self.entered:
            self.entered.add(signature)
            ladder.on_trial_add(None, trial)
        verdict = ladder.on_trial_result(None, trial, {"percent": percent, "score": score})
        return verdict == ladder.STOP
