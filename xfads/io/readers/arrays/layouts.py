"""The HDF5 layouts of lfads-torch and nlb_tools."""

from typing import Any

import numpy as np

from xfads.data.checks import default_split
from xfads.io.readers import note
from xfads.io.readers.arrays.axes import held
from xfads.io.readers.arrays.catalogue import Catalogue
from xfads.support.errors import InputError, NeedsChoiceError, listing

LFADS, NLB, NLB_EVAL = "train_encod_data", "train_spikes_heldin", "eval_spikes_heldin"


def find_layout(catalogue: Catalogue, group: str | None) -> dict[str, Any] | None:
    """`make_trials`'s arguments, if the file, or the named group in it, has a known layout."""
    found = {
        name.rpartition("/")[0]: leaf
        for name in sorted(catalogue)
        if (leaf := name.rpartition("/")[2]) in (LFADS, NLB, NLB_EVAL)
    }
    if not found or (group is not None and group not in found):
        return None
    if group is None and len(found) > 1:
        problem = f"it holds several datasets: {listing(found)}."
        raise NeedsChoiceError(problem, "Name a group with --observations.")
    group = next(iter(found)) if group is None else group

    def get(name: str, needed: bool = True) -> Any:
        if (entry := catalogue.get(f"{group}/{name}".lstrip("/"))) is None:
            if needed:
                raise InputError(f"it has '{found[group]}', but not '{name}'.")
            return None
        if len(entry.shape) == 2 and name.endswith("_behavior"):  # such as DMFC_RSG's
            bins = catalogue[f"{group}/{found[group]}".lstrip("/")].shape[1]
            return held("behavior", entry.load().astype(np.float32), bins)
        if len(entry.shape) != 3:
            raise InputError(f"'{name}' must be (trials, time, channels), but is {entry.shape}.")
        return entry.load().astype(np.float32)

    # Held-out units come last, so a unit's place is its id.
    notes: dict[str, Any] = {"has_ids": True, "heldout_last": True} | (
        {"group": group} if group else {}
    )
    for name, entry in catalogue.items():
        if name.startswith(group) and name.endswith("_forward") and len(entry.shape) == 3:
            note(
                "Its spikes for forward prediction are left out. Forecasts are made within trials."
            )
            notes["forward_bins"] = entry.shape[1]
    return (_lfads(get) if found[group] == LFADS else _nlb(get)) | {"notes": notes}


def _lfads(get: Any) -> dict[str, Any]:
    """`recon` is what is modelled. Its channels beyond those of `encod` are held out."""
    blocks = {}
    for split in ("train", "valid", "test"):
        if (encod := get(f"{split}_encod_data", split == "train")) is None:
            continue
        recon = get(f"{split}_recon_data", False)
        recon = encod if recon is None else recon
        _, bins, shown = encod.shape
        if not np.array_equal(recon[:, :bins, :shown], encod, equal_nan=True):
            raise InputError(
                f"'{split}_encod_data' is not the leading bins and channels of "
                f"'{split}_recon_data'. Name the one to model with --observations."
            )
        blocks[split] = recon, get(f"{split}_behavior", False), get(f"{split}_ext_input", False)
    if recon.shape[1] > bins:
        note(f"The encoder had {bins} of {recon.shape[1]} bins: data.context={bins} keeps that.")
    return _joined(blocks, shown)


def _nlb(get: Any) -> dict[str, Any]:
    blocks = {}
    for prefix, split in (("train", "train"), ("eval", "test")):
        if (heldin := get(f"{prefix}_spikes_heldin", False)) is None:
            continue
        heldout, shown = get(f"{prefix}_spikes_heldout", False), heldin.shape[2]
        if heldout is not None and heldout.shape[:2] != heldin.shape[:2]:
            raise InputError(f"'{prefix}_spikes_heldin' and '_heldout' differ in trials or bins.")
        spikes = heldin if heldout is None else np.concatenate([heldin, heldout], 2)
        blocks[split] = spikes, get(f"{prefix}_behavior", False), None
    parts = _joined(blocks, shown)
    if "train" in blocks and "test" in blocks:
        count = len(blocks["train"][0])
        parts["split"][:count] = np.where(default_split(count) == "valid", "valid", "train")
        note("Its `eval` trials are `test`, so they choose nothing. Some of the others validate.")
    return parts


def _joined(blocks: dict[str, tuple[Any, Any, Any]], shown: int) -> dict[str, Any]:
    """The splits end to end. What one lacks, be it channels, bins or behaviour, is missing."""
    counts = [len(block[0]) for block in blocks.values()]
    bins = max(block[0].shape[1] for block in blocks.values())
    parts: dict[str, Any] = {"split": np.repeat(list(blocks), counts)}
    for place, key in enumerate(("observations", "behavior", "inputs")):
        arrays = [block[place] for block in blocks.values()]
        if not (width := max((a.shape[2] for a in arrays if a is not None), default=0)):
            continue
        whole = parts[key] = np.full((sum(counts), bins, width), np.nan, np.float32)
        for array, rows in zip(arrays, np.split(whole, np.cumsum(counts)[:-1]), strict=True):
            if array is not None:
                if len(array) != len(rows) or array.shape[1] > bins:
                    raise InputError(f"its {key} of shape {array.shape} does not match its spikes.")
                rows[:, : array.shape[1], : array.shape[2]] = array
    if "inputs" in parts:  # lfads-torch gives its generator zeros past the encoder's window
        parts["inputs"] = np.nan_to_num(parts["inputs"])
    return parts | {"heldout": np.arange(parts["observations"].shape[2]) >= shown}
