"""Methods whose filter is a recursion."""

from collections.abc import Sequence

from torch import Tensor

from xfads.methods.base import Estimate, Model
from xfads.methods.stream import Recursion, Stream, filter_step
from xfads.scan import scan

__all__ = ["CausalModel", "Recursion"]


class CausalModel(Model):
    """The base of a method that can stream. It **must** supply `recursion`, as well as `infer`.

    Its forecasts start from its filter. With `causal = False` it is an ordinary model.

    Parameters
    ----------
    config, channels, inputs
        As for `Model`.
    """

    causal = True

    def recursion(self, trials: int) -> Recursion:
        """**Required.** Give the filter as a step that takes in one bin, never with dropout.

        Parameters
        ----------
        trials : int
            How many trials are filtered side by side.

        Returns
        -------
        Recursion
        """
        raise NotImplementedError

    def stream(self) -> Stream:
        return Stream(self) if self.causal else super().stream()

    def _run_filter(self, y: Tensor, inputs: Tensor | None, estimates: bool) -> Sequence[Tensor]:
        recursion = self.recursion(y.shape[1])
        draws = (
            self.noise(y[0])(y, self.inference_samples, recursion.columns)
            if recursion.columns
            else None
        )
        sequences = [y[:, :, None], None if inputs is None else inputs[:, :, None], draws]
        step = filter_step(self, recursion, slice(3) if estimates else slice(-1, None))
        return scan(step, recursion.start, sequences)

    def _filter(self, y: Tensor, inputs: Tensor | None) -> Estimate:
        if not self.causal:
            return super()._filter(y, inputs)
        return Estimate(*(part[:, :, 0] for part in self._run_filter(y, inputs, estimates=True)))

    def _last_state(self, y: Tensor, inputs: Tensor | None) -> Tensor:
        if not self.causal:
            return super()._last_state(y, inputs)
        return self._run_filter(y, inputs, estimates=False)[0][-1]
