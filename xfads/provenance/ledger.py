"""Every change since release 715b9ba that alters what a config gives, and whom it reaches.

Add an entry with any such change, and never alter or remove one: its name is in signatures. A new
default needs none, since it shows in the config, and nor does a change of rounding alone.
"""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

from xfads.support.plugins import is_plugin

# A run is trained again, scored again from its stored weights, or, if it is a timing, timed again.
Alters = Literal["weights", "scores", "speed"]


class Change(NamedTuple):
    name: str
    alters: Alters
    what: str  # for the user whose runs it reaches
    where: Mapping[str, tuple[Any, ...]] = {}  # each key must have one of its values
    metrics: tuple[str, ...] = ()  # the scores that it alters, if not all

    def reaches(self, settings: Mapping[str, Any]) -> bool:
        """`settings` are those that a run reads, as values or as text.

        A plug-in may be an heir of any built-in class, so it is reached by a change to any.
        """
        return all(
            key in settings and (is_plugin(settings[key]) or str(settings[key]) in map(str, values))
            for key, values in self.where.items()
        )


LEDGER: tuple[Change, ...] = (
    Change(
        "default-model-filters",
        "scores",
        "The default model is causal, and so has filter_r2.",
        {"model.method": ("xfads",), "model.encoder": ("likelihood",)},
        ("filter_r2",),
    ),
    Change(
        "signals-in-their-own-units",
        "weights",
        "Each channel of a signal counts in its own unit in the score, which picks the checkpoint.",
        {"model.likelihood": ("gaussian", "zero_inflated_gamma")},
    ),
    Change(
        "models-keep-a-decoder",
        "scores",
        "A model keeps a decoder of behaviour, whose R² is reported.",
        metrics=("decoded_r2", "causal_decoded_r2"),
    ),
    Change(
        "decoder-finds-a-pure-lag",
        "scores",
        "The decoder's lag is chosen before its window, which could stand in for it.",
        metrics=("decoded_r2", "causal_decoded_r2"),
    ),
    Change(
        "fair-scores",
        "scores",
        "No channel is predicted from its duplicate, and the inputs alone decode too.",
        metrics=("decoded_r2_from_inputs",),
    ),
)


def changes(settings: Mapping[str, Any], *alters: Alters) -> tuple[Change, ...]:
    return tuple(one for one in LEDGER if one.alters in alters and one.reaches(settings))
