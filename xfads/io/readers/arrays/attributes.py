"""What an array's attributes say of its values, by NetCDF's conventions, which HDF5 files share."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from xfads.io.readers import note
from xfads.support.errors import listing

FILLS, SCALE, OFFSET = ("_FillValue", "missing_value"), "scale_factor", "add_offset"
# These have no agreed meaning: a scale may multiply or divide.
DOUBTFUL = ("scale", "gain", "conversion", "offset", "fill_value", "fillvalue", "nodata")
UNWRITTEN = 9.9692e36  # NetCDF's own filling of floats


def unit_of(attributes: Mapping[str, Any]) -> str:
    """The first word, as of "seconds since 2020"."""
    value = next((attributes[key] for key in ("units", "unit") if key in attributes), "")
    value = np.ravel(value)[0] if np.size(value) == 1 else ""
    text = value.decode(errors="replace") if isinstance(value, bytes) else str(value)
    return next(iter(text.split()), "")


def applied(name: str, stored: np.ndarray, attributes: Mapping[str, Any]) -> np.ndarray:
    def numbers(key: str) -> np.ndarray:
        found = np.ravel(attributes.get(key, []))
        return found if found.dtype.kind in "iuf" else np.zeros(0)

    if stored.dtype.kind not in "iuf":
        return stored
    if doubtful := [key for key in attributes if key.lower() in DOUBTFUL and len(numbers(key))]:
        note(f"'{name}' has the attributes {listing(doubtful)}, which are not applied.")
    with np.errstate(invalid="ignore", over="ignore"):
        fills = np.concatenate([numbers(key).astype(stored.dtype) for key in FILLS])
        missing = np.isin(stored, fills) | (
            np.abs(stored / UNWRITTEN - 1) < 1e-4 if stored.dtype.kind == "f" else False
        )
    limits = numbers("valid_range")
    for low in (*limits[:1], *numbers("valid_min")):
        missing |= stored < low
    for high in (*limits[1:], *numbers("valid_max")):
        missing |= stored > high
    values = stored
    if missing.any():
        note(
            f"{missing.sum():,} values of '{name}' are its fill value or invalid, and are missing."
        )
        values = np.where(missing, np.nan, stored)
    scale, offset = (next(iter(numbers(key)), usual) for key, usual in ((SCALE, 1), (OFFSET, 0)))
    if (scale, offset) != (1, 0):
        note(
            f"'{name}' is multiplied by {scale:g}, and {offset:g} is added, as its attributes say."
        )
        values = values * np.float64(scale) + offset
    return values
