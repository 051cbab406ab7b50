"""The linear system that is closest to a model's dynamics, and how much it leaves out."""

from functools import cached_property

from xfads.analysis.directions import Directions, Linear
from xfads.analysis.measured import Measured
from xfads.analysis.modes import Modes, decomposed
from xfads.analysis.visits import SmoothedTrials


class Closest:
    """For a model with few latents, all of which matter. It is held to the data."""

    def __init__(self, visits: SmoothedTrials) -> None:
        self.visits, self.directions = visits, Directions.of(visits.centred[visits.inside])
        self.measured = Measured(visits, self.directions)
        self.transition, self.correction = self.measured.system.transition, None
        # As much of the data's correction as is sure. The rest goes into the intervals.
        if (correction := self.measured.of_linear()) is not None:
            change = correction.shrunk_estimate()
            self.transition, self.correction = self.transition + change, correction.less(change)

    @cached_property
    def modes(self) -> Modes:
        return Modes(**decomposed(self.transition, self.directions, self.visits, self.correction))

    @property
    def share_left(self) -> float:
        """Of the flow's variance."""
        (down, up), moves = self.directions, self.visits.moves
        x, flow = moves.centred @ down, moves.flow @ down
        left = x + flow - self.measured.system(x, moves.inputs)
        unexplained, whole = (
            (part @ up @ self.visits.readout).var(0).sum() for part in (left, flow)
        )
        return float(unexplained / (whole or 1))


def spare_modes(visits: SmoothedTrials) -> Modes:
    """One for each of the model's latents, whatever the data say of them."""
    z, inputs, flow = visits.moves
    transition = Linear.closest(z, inputs, z + flow).transition
    return Modes(**decomposed(transition, Directions.every(z.shape[1]), visits))
