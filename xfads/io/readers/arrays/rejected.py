"""The cells that Suite2p's and CaImAn's own files of arrays reject."""

import numpy as np

from xfads.io.readers.arrays.catalogue import Catalogue

FLAGS = "iscell"
SUITE2P, CAIMAN = ("F", "Fneu", "spks"), ("C", "S", "F_dff", "YrA")


def accepted(catalogue: Catalogue, name: str, channels: int) -> np.ndarray | None:
    """A flag for each channel of that array, if the file has any."""
    group, slash, leaf = name.lstrip("/").rpartition("/" if "/" in name else ".")
    if leaf in SUITE2P and (entry := catalogue.get(f"{group}{slash}{FLAGS}")):
        flags = np.atleast_2d(entry.load())
        flags = flags if len(flags) == channels else flags.T
        return flags[:, 0] > 0 if len(flags) == channels else None
    if leaf in CAIMAN and (entry := catalogue.get(f"{group}{slash}idx_components")):
        places = np.ravel(entry.load())  # the word NoneType, until components are evaluated
        if places.dtype.kind in "iu" and len(places) and places.max() < channels:
            return np.isin(np.arange(channels), places)
    return None
