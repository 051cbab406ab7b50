"""Finding or downloading a public file, and checking that it is the right one."""

import os
from pathlib import Path
from typing import NamedTuple

import pooch

from xfads.support.errors import InputError

DANDI = "https://api.dandiarchive.org/api/assets/{}/download/"
TIMEOUT = 30  # seconds without an answer


class Source(NamedTuple):
    name: str
    url: str
    sha256: str


SOURCES = {
    "m1": Source(
        "m1_stevenson_2011.mat",
        "https://raw.githubusercontent.com/KordingLab/spykesML/"
        "ff2b1830ae07909e5f1a0811445ca3fd5732dc6f/data/m1_stevenson_2011.mat",
        "cb1af830e34f5094e5c542ad4adfaca66dea05514680940016173b35fa6aad94",
    ),
    "mc_maze": Source(
        "sub-Jenkins_ses-full_desc-train_behavior+ecephys.nwb",
        DANDI.format("26e85f09-39b7-480f-b337-278a8f034007"),
        "a27f84f9c31f077011062fd99a6ced199fdf19e656151f056c3c6244a408a3c4",
    ),
    "mc_maze_small": Source(
        "sub-Jenkins_ses-small_desc-train_behavior+ecephys.nwb",
        DANDI.format("7821971e-c6a4-4568-8773-1bfa205c13f8"),
        "dcaf3a524e2b2f65f163ee3b07789b8474bdfc6ca66098bc542ab93dff489884",
    ),
    "dmfc_rsg": Source(
        "sub-Haydn_desc-train_ecephys.nwb",
        DANDI.format("c90cbccc-31a5-4815-88e6-822d8c5ca68c"),
        "6212aaee2c978d1cd53fbfb433d11f418ed27cd83017b8b2befa4a1d7add5198",
    ),
}


def fetch(source: Source, downloads: Path) -> Path:
    """The file, from XFADS_DATA_DIR or `downloads` if it is there, else from its address."""
    own = os.environ.get("XFADS_DATA_DIR")
    for folder in [Path(own), downloads] if own else [downloads]:
        if (path := folder / source.name).is_file():
            if pooch.file_hash(path) != source.sha256:
                raise InputError(
                    f"{path} is corrupt or another version: its SHA-256 is not {source.sha256}. "
                    f"Delete it, or replace it with {source.url}"
                )
            return path
    # pooch downloads to a temporary name, checks the hash, and only then renames.
    downloader = pooch.HTTPDownloader(timeout=TIMEOUT)
    try:
        known = f"sha256:{source.sha256}"
        return Path(
            pooch.retrieve(source.url, known, source.name, downloads, downloader=downloader)
        )
    except (OSError, ValueError) as error:
        cause = "its SHA-256 was wrong" if "SHA256" in str(error) else type(error).__name__
        raise InputError(
            f"{source.name} could not be downloaded ({cause}). Fetch {source.url} by hand, and "
            f"save it as {downloads / source.name}, or in the folder that XFADS_DATA_DIR names."
        ) from None
