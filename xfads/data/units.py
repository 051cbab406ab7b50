"""What other libraries' values mean beyond their numbers: units of time, masks and names."""

import datetime
from collections.abc import Sequence
from typing import Any

import numpy as np

from xfads.support.errors import InputError, listing


def has_unit(value: Any) -> bool:
    """As a quantity has, and so Neo's objects."""
    return hasattr(value, "rescale") and hasattr(value, "magnitude")


def unit_of(value: Any) -> str:
    return value.dimensionality.string if has_unit(value) else ""


def in_unit(name: str, value: Any, unit: str) -> Any:
    """The bare numbers of a quantity in that unit. Anything else is taken to be in it already."""
    if not (unit and has_unit(value)):
        return value
    try:
        return value.magnitude * float(value.units.rescale(unit))
    except ValueError:
        raise InputError(f"'{name}' is in {unit_of(value)}, where {unit} is needed.") from None


def seconds(name: str, value: Any) -> Any:
    """Of a duration, or of several. Plain numbers are seconds."""
    if isinstance(value, list | tuple):
        return [seconds(name, item) for item in value]
    if isinstance(value, datetime.timedelta):
        return value.total_seconds()
    if hasattr(value, "m_as"):  # pint's
        return value.m_as("s")
    if getattr(getattr(value, "dtype", None), "kind", "") == "m":
        return np.asarray(value) / np.timedelta64(1, "s")
    return in_unit(name, value, "s")


def unmasked(value: Any) -> Any:
    """With NaN for what a masked array hides, and for pandas' own missing value."""
    if (
        isinstance(value, list | tuple)
        and value
        and isinstance(value[0], list | tuple | np.ndarray)
    ):
        return [unmasked(item) for item in value]
    if isinstance(value, np.ma.MaskedArray) and value.dtype.kind in "biuf":
        return np.ma.filled(value.astype(np.result_type(value.dtype, np.float32)), np.nan)
    if type(value).__module__.startswith("pandas") and np.asarray(value).dtype.kind == "O":
        kinds = value.dtypes if value.ndim > 1 else [value.dtype]
        if all(kind.kind in "biuf" for kind in kinds):
            return value.to_numpy(float, na_value=np.nan)
    return value


def last_axis_names(value: Any) -> list[str] | None:
    """Of a DataFrame's columns, a Series' index or a DataArray's last axis, unless only places."""
    if hasattr(value, "dims") and hasattr(value, "coords"):
        names = value.coords[value.dims[-1]].values if value.dims else []
    else:
        names = (
            value.axes[-1]
            if type(value).__module__.startswith("pandas") and hasattr(value, "axes")
            else []
        )
    words = [str(name) for name in names]
    return None if words == [str(place) for place in range(len(words))] else words


def places(name: str, found: Sequence[str], wanted: Sequence[str]) -> list[int]:
    """Where each wanted name is among those found. They must be the same names."""
    own, asked = ([str(word).casefold() for word in words] for words in (found, wanted))
    if own == asked:
        return list(range(len(own)))
    if sorted(own) != sorted(asked) or len(set(own)) < len(own):
        raise InputError(
            f"'{name}' has the names {listing(found, 5)}, where {listing(wanted, 5)} are needed, "
            "each once."
        )
    return [own.index(word) for word in asked]


def in_order(name: str, value: Any, wanted: Sequence[str] | None) -> Any:
    """A value whose last axis has names, as an array in the order that is wanted."""
    if wanted is None or (found := last_axis_names(value)) is None:
        return value
    return np.asarray(unmasked(value))[..., places(name, found, wanted)]
