"""What can tell which states of two sessions are the same."""

import numpy as np

from xfads.data.sessions import Data, each
from xfads.data.trials import Trials
from xfads.support.errors import InputError, listing

FEWEST_BINS = 50  # to train on in a session. Fewer could not place its channels.
FEWEST_TRIALS = 5  # unless they are very long
UNALIGNED = (
    "Nothing aligns these sessions: they share neither conditions nor behaviour. Each will be "
    "fitted, but their latents cannot be compared, and a decoder will not carry over. If equal "
    "channel ids are the same neurons, set data.align=channels."
)


def way_to_align(sessions: Data, wanted: str) -> str:
    """`data.align`, decided. Ids are trusted only when asked for: sorters number units afresh."""
    parts = each(sessions)
    lacking = {
        "channels": _lacks_channels(parts),
        "conditions": _lacks_conditions(parts),
        "behavior": _lacks_behavior(parts),
        "none": "",
    }
    if wanted == "auto":
        wanted = next(way for way in ("conditions", "behavior", "none") if not lacking[way])
    if lacking[wanted]:
        raise InputError(f"'data.align={wanted}' cannot be used: {lacking[wanted]}.")
    for one in parts if len(parts) > 1 and wanted != "none" else ():
        count, bins = len(one.indices("train")), one.training_bins(one.shape[1])
        if bins < FEWEST_BINS or (count < FEWEST_TRIALS and bins < 10 * FEWEST_BINS):
            raise InputError(
                f"{one.name} has too few trials to be aligned: {count} to train on, of "
                f"{bins:.0f} bins in all. Leave it out, or give it more."
            )
    if wanted == "conditions":
        check_same_start([one.first_time for one in parts], sessions.name)
    return wanted


def check_same_start(times: list[float], name: str) -> None:
    if np.ptp(times) > 1e-6:
        raise InputError(
            f"{name}: conditions are compared bin by bin, but the trials begin at different times "
            f"from their event ({listing(f'{t:g} s' for t in sorted(set(times)))}). Cut them with "
            "the same --window."
        )


def shared_channels(parts: list[Trials]) -> list[str]:
    """Those that every session has, and shows to inference."""
    names = [{str(name) for name in one.channel_ids[~one.heldout]} for one in parts]
    return sorted(set.intersection(*names))


def training_conditions(trials: Trials) -> set[str]:
    names = trials.condition_names
    return set() if names is None else set(names[trials.indices("train")].tolist())


def _lacks_channels(parts: list[Trials]) -> str:
    return "fewer than two channel ids are in every session" * (len(shared_channels(parts)) < 2)


def _lacks_conditions(parts: list[Trials]) -> str:
    """Every session must be linked to the first by conditions, if only through others."""
    known, rest = training_conditions(parts[0]), parts[1:]
    while linked := [one for one in rest if training_conditions(one) & known]:
        known = known.union(*map(training_conditions, linked))
        rest = [one for one in rest if one not in linked]
    if rest or not known:
        return f"{(rest or parts)[0].name} shares no condition with the others"
    return ""


def _lacks_behavior(parts: list[Trials]) -> str:
    for one in parts:
        if (
            one.behavior is None
            or not np.isfinite(one.behavior[one.indices("train")]).all(-1).any()
        ):
            return f"{one.name} has no behaviour in its training trials"
    widths = {one.behavior.shape[2] for one in parts if one.behavior is not None}
    return "the sessions' behaviour has different numbers of columns" * (len(widths) > 1)
