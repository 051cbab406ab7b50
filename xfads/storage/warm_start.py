"""`train.init_from`: starting from the weights of a stored model.

Only weights and descriptions are read, so nothing that the stored model names is imported.
"""

import json
from typing import Any

import safetensors.torch
import torch
from safetensors import SafetensorError
from torch import Tensor

from xfads.config import Config
from xfads.data.fingerprints import stored_fingerprints, would_be_scored
from xfads.data.sessions import Data, are_named
from xfads.data.trials import Trials
from xfads.methods.build import built
from xfads.methods.sessions import for_session
from xfads.provenance.warm_start import start_folder
from xfads.storage.extras import FINGERPRINTS, extra_name
from xfads.storage.folder import DAMAGE, DESCRIPTION, member_files, read_folder
from xfads.support.errors import InputError, listing, note
from xfads.support.migrations import check_version, todays_weights
from xfads.support.randomness import CPU, START, seeded
from xfads.training.checkpoint import Checkpoint

# These describe the trials that are trained on, and so are never taken over.
OF_THE_DATA = ("standardiser.shown", "recurring", "tail_reach")
INPUT_SCALE = "standardiser.input_scale"


def first_checkpoint(config: Config, data: Data) -> Checkpoint:
    """The state before the first epoch. It notes any weights that are not taken over."""
    state, notes = Checkpoint(), list[str]()
    if not config.train.init_from:
        return state
    files, where = read_folder(start_folder(config)), f"'train.init_from={config.train.init_from}'"
    try:
        description = json.loads(files[DESCRIPTION])
        check_version("model folder", description["format_version"], where)
        stored = description.get("sessions") or [description | {"name": ""}]
        names = [session["name"] for session in stored]
        if description.get("members", 1) > len(stored):
            raise InputError(f"{where} is an ensemble. Start from one of its runs.")
        if set(names) != set(data.sessions):
            raise InputError(f"{where} was fitted to other sessions. For new ones, use `adapt`.")
        for own_place, (name, trials) in enumerate(data.sessions.items()):
            place = names.index(name)
            _check_channels(stored[place], trials, where)
            weights = safetensors.torch.load(files[member_files(place)[0]])
            taken, lines = _matching(weights, config, trials, where)
            prefix = f"members.{own_place}." if are_named(data) else ""
            state.weights |= {prefix + key: value for key, value in taken.items()}
            notes += lines
            if earlier := files.get(extra_name(place, FINGERPRINTS)):
                _check_unseen(trials, earlier, where)
                state.earlier_trials[name] = torch.frombuffer(bytearray(earlier), dtype=torch.uint8)
    except InputError:
        raise
    except (*DAMAGE, SafetensorError) as error:
        raise InputError(f"{where} is damaged ({str(error)[:200]}). Restore it.") from None
    for text in dict.fromkeys(notes):
        note(text)
    return state


def _check_channels(stored: dict[str, Any], trials: Trials, where: str) -> None:
    named = (("channel_ids", trials.known_ids), ("input_ids", trials.input_names))
    renamed = any(own and stored.get(key) and own != stored[key] for key, own in named)
    if renamed or stored["channels"] != trials.shape[2]:
        raise InputError(
            f"{where} has other channels or inputs than {trials.name}, or another order of them. "
            "To carry its dynamics to other channels, use `adapt`."
        )


def _check_unseen(trials: Trials, earlier: bytes, where: str) -> None:
    if count := int(would_be_scored(trials, stored_fingerprints(earlier)).sum()):
        raise InputError(
            f"{where} has learned from {count} trials that {trials.name} scores, so the scores "
            "would flatter it. Give these trials the split that they had then, and use no folds."
        )


def _matching(
    weights: dict[str, Tensor], config: Config, trials: Trials, where: str
) -> tuple[dict[str, Tensor], list[str]]:
    """The weights that the new model has too. A method of one's own may have more, or fewer."""
    inputs = 0 if trials.inputs is None else trials.inputs.shape[-1]
    with seeded(CPU, START):
        own = built(for_session(config, trials.shape[1]), trials.shape[2], inputs).state_dict()
    weights = todays_weights(weights, own)
    if unlike := [key for key in own if key in weights and own[key].shape != weights[key].shape]:
        was, now = (tuple(side[unlike[0]].shape) for side in (weights, own))
        raise InputError(
            f"{where} has other sizes: its '{unlike[0]}' is {was}, and not {now}. Set "
            "model.latents and the other sizes as they are in its config.yaml."
        )
    notes = []
    for keys, text in (
        (own.keys() - weights, "start afresh"),
        (weights.keys() - own, "are dropped"),
    ):
        if parts := sorted({key.partition(".")[0] for key in keys}):
            notes.append(f"{where} is of another kind, so some weights {text}: {listing(parts)}.")
    taken = {key: weights[key] for key in own if key in weights and key not in OF_THE_DATA}
    if INPUT_SCALE in taken and not taken[INPUT_SCALE].isfinite().all():
        del taken[INPUT_SCALE]  # an input that never varied then would have no effect now
    return taken, notes
