"""The labels of trials and units, as people type them."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np

from xfads.io.readers import note
from xfads.io.readers.options import ReadOptions, names
from xfads.support.errors import InputError, NeedsChoiceError, listing

BLANKS = ("", "na", "n/a", "#n/a", "null", "none")
POOR = ("noise", "rejected")  # the labels of units that are dropped unless they are asked for
ELECTRODE = re.compile(
    r"(channel|chan|ch|electrode|elec|tetrode|shank|probe)s?(.?(id|n|no|num|number)s?)?", re.I
)


def identifiers(labels: Any) -> np.ndarray:
    """Whole numbers where no two labels would merge: 7 and 7.0 come back as 7, but 007 as '007'."""
    text = np.asarray(labels, str)
    whole = np.array([re.sub(r"[.,]0+$", "", label) for label in text])
    try:
        numbers = whole.astype(np.int64)
    except (ValueError, OverflowError):
        return text
    exact = (numbers.astype(str) == whole).all() and len(set(whole)) == len(set(text))
    return numbers if exact else text


def typed(words: np.ndarray) -> np.ndarray:
    """A table's label, as numbers if it has nothing else. NaN is then missing, and otherwise ''."""
    blank = np.isin(np.char.lower(words), (*BLANKS, "nan"))
    try:
        numbers = np.where(blank, "nan", np.char.replace(words, ",", ".")).astype(float)
    except ValueError:
        return np.where(blank & (np.char.lower(words) != "none"), "", words)
    return numbers if (whole := identifiers(words)).dtype.kind == "U" else whole


def _loose(label: str) -> str:
    return "".join(unicodedata.normalize("NFKC", label).casefold().split()).rstrip(".,;:")


def unit_order(labels: Iterable[str]) -> list[str]:
    """Distinct unit labels, in numerical order where they are numbers."""
    distinct = sorted(set(labels), key=lambda label: (len(label), label))
    try:
        return sorted(distinct, key=float)
    except ValueError:
        return distinct


def unified(role: str, labels: np.ndarray, options: ReadOptions) -> np.ndarray:
    """Labels that differ only by case or blanks may be one thing or two, so the user must say."""
    distinct, first, which = np.unique(labels, return_index=True, return_inverse=True)
    spellings = defaultdict(list)
    for label in distinct[np.argsort(first)].tolist():
        key = _loose(label)
        spellings[re.sub(r"(?<=\d)[.,]0+$", "", key) if role == "unit" else key].append(label)
    twins = [group for group in spellings.values() if len(group) > 1]
    if not twins or options.spelling == "exact":
        return labels
    examples = listing((" and ".join(map(repr, group)) for group in twins), 3)
    if options.spelling is None:
        raise InputError(
            f"some {role} labels differ only by letter case, blanks or a final mark: {examples}. "
            "Pass --labels loose if they are the same, or --labels exact if they are not."
        )
    note(f"These {role} labels are taken as one: {examples}.")
    usual = {label: group[0] for group in spellings.values() for label in group}
    return np.array([usual[label] for label in distinct.tolist()])[which]


def good_enough(qualities: Iterable[Any], options: ReadOptions) -> np.ndarray:
    """Which units to keep, by the labels that a sorter or its user gave them."""
    labels = np.array([str(label).strip().lower() or "unsorted" for label in qualities])
    wanted = [name.lower() for name in names(options.quality)]
    if wanted == ["all"]:
        return np.ones(len(labels), bool)
    keep = np.isin(labels, wanted) if wanted else ~np.isin(labels, POOR)

    def tally(part: np.ndarray) -> str:
        return listing(
            f"{n} {label}" for label, n in zip(*np.unique(part, return_counts=True), strict=True)
        )

    if not keep.any():
        raise InputError(f"--quality keeps none of its units, which are: {tally(labels)}.")
    if not keep.all():
        note(
            f"Dropped for their labels: {tally(labels[~keep])}. Kept: {tally(labels[keep])}. "
            "--quality chooses."
        )
    elif len(set(labels)) > 1:
        note(f"All units are kept: {tally(labels)}. --quality chooses.")
    return keep


def column_names(names: list[str], arrays: list[Any]) -> list[str]:
    """For arrays that are put side by side, along their last axis."""
    widths = (np.shape(array[0])[-1] for array in arrays)
    return [
        name if width == 1 else f"{name}_{column}"
        for name, width in zip(names, widths, strict=True)
        for column in range(width)
    ]


def check_units_are_distinct(
    units: np.ndarray, electrodes: np.ndarray, name: str, unit: str
) -> None:
    """Sorters that work an electrode at a time give each its own unit 1."""
    pairs = np.unique(np.c_[units.astype(str), electrodes.astype(str)], axis=0)
    most = np.unique(pairs[:, 0], return_counts=True)[1].max()
    if most > 1 and 2 * most >= len(set(pairs[:, 1])):
        raise NeedsChoiceError(
            f"the same unit comes with several values of '{name}'.",
            f"If each has units of its own, pass --unit-column '{name},{unit}'. If they are the "
            f"same units, pass --unit-column '{unit}'.",
        )
