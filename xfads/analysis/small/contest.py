"""Which rival is the simplest that predicts held-out trials as well as any."""

import functools
from collections.abc import Callable, Iterable
from typing import NamedTuple

from xfads.analysis.small.fitting import CrossFit
from xfads.analysis.small.material import Form, Material
from xfads.support.progress import live_line

FAMILIES = ("average", "noise", "linear", "curved", "discrete")  # the simplest first
LINEAR_SIZES = (1, 2, 3, 4, 6, 8, 12)
MOST_CURVED, MOST_DISCRETE = 3, 4
STANDARD_ERRORS = 2.5  # of a lead that counts
# A smaller lead may be only a matter of how far each fit has converged.
LEAST_LEAD, OF_GAIN = 0.002, 0.003  # nats a bin, and a share of the lead over the trial average


class Verdict(NamedTuple):
    winner: CrossFit
    linear: CrossFit  # the simplest linear system that is as good as any linear one
    level: list[CrossFit]  # of each richer family, the best fit, if the winner does not beat it
    others: list[CrossFit]  # every rival that was tried
    beaten: list[bool]  # whether the winner beats each of those


class _Contest:
    def __init__(self, material: Material, show: Callable[[str], None]) -> None:
        self.material, self.show, self.fits = material, show, dict[Form, CrossFit]()
        self.uses_past = material.past.shape[-1] > 0
        self.average = self.fit(Form("average", past=False))
        # Where it tells nothing, its weights would only be a burden on every other rival.
        self.uses_past = self.fit(Form("average")).lead_over(self.average).value > 0

    def fit(self, form: Form) -> CrossFit:
        has_clock = self.material.clock.shape[-1] > 0
        form = form._replace(clock=form.clock and has_clock, past=form.past and self.uses_past)
        if form not in self.fits:
            self.show(f"rival {len(self.fits) + 1}: {form.name}")
            self.fits[form] = CrossFit.of(form, self.material)
        return self.fits[form]

    def beats(self, first: CrossFit, second: CrossFit, errors: float = STANDARD_ERRORS) -> bool:
        lead, gain = first.lead_over(second), first.lead_over(self.average).value
        return lead.value > max(errors * lead.error, LEAST_LEAD, OF_GAIN * gain)

    def simplest(self, *families: str) -> CrossFit:
        fits = [fit for form, fit in self.fits.items() if form.family in (families or FAMILIES)]
        best = min(fits, key=lambda fit: fit.losses.sum())
        return min((fit for fit in fits if not self.beats(best, fit)), key=_complexity)

    def climb(self, forms: Iterable[Form]) -> None:
        """Larger ones, while each is ahead of the last. Two unsure leads can make a sure one."""
        last = None
        for fit in map(self.fit, forms):
            if last is not None and not self.beats(fit, last, errors=0):
                return
            last = fit

    def stripped(self, fit: CrossFit) -> CrossFit:
        """Without the offsets that it does not need, which would only blur its dynamics."""
        plainer = self.fit(fit.form._replace(past=False))
        fit = fit if self.beats(fit, plainer) else plainer
        plainer = self.fit(fit.form._replace(clock=False))
        return fit if self.beats(fit, plainer) else plainer

    def verdict(self) -> Verdict:
        most = self.material.model.latents
        if self.material.conditions.shape[-1]:
            self.fit(Form("average", conditions=True))
        sizes = [size for size in LINEAR_SIZES if size <= most]
        self.climb(Form("linear", size) for size in sizes)
        # If knowing the condition is as good as any dynamics, these must add something to that.
        if conditions := self.simplest().form.conditions:
            self.climb(Form("linear", size, conditions=True) for size in sizes)
        linear, level = self.simplest("linear"), []
        if (winner := self.simplest()).form.family != "average":
            size = linear.form.size
            given = functools.partial(Form, conditions=conditions)
            self.fit(given("noise", size))
            self.climb(given("discrete", K) for K in range(2, min(size + 2, MOST_DISCRETE) + 1))
            # A linear system spends latents on what a curve does with fewer.
            for fewer in range(min(size, MOST_CURVED), 0, -1):
                if self.fit(given("curved", fewer)) is not self.simplest():
                    break
            winner = self.simplest()
            richer = FAMILIES[max(FAMILIES.index(winner.form.family) + 1, 3) :]
            level = [fit for fit in map(self.simplest, richer) if not self.beats(winner, fit)]
        if winner.form.family in ("linear", "curved"):
            winner = self.stripped(winner)
        others = [
            fit
            for form, fit in self.fits.items()
            if fit is not winner and form.name != winner.form.name
        ]
        return Verdict(winner, linear, level, others, [self.beats(winner, fit) for fit in others])


def _complexity(fit: CrossFit) -> tuple[int, ...]:
    form = fit.form
    return FAMILIES.index(form.family), form.size, form.conditions, form.past, form.clock


def contest(material: Material) -> Verdict:
    with live_line() as show:
        return _Contest(material, show).verdict()
