"""What a model keeps beside its weights."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from xfads.data.cleaning import Origin
from xfads.data.fingerprints import Fingerprints
from xfads.inference.drift import Drift
from xfads.parts.anchors import Anchors
from xfads.parts.decoder import Decoder
from xfads.parts.tether import Tether
from xfads.support.records import packed, unpacked

if TYPE_CHECKING:
    from xfads.methods.base import Model

FINGERPRINTS = "trials.safetensors"
# The attribute of a model that each file holds, and its class.
RECORDS: dict[str, tuple[str, Any]] = {
    "decoder.safetensors": ("decoders", Decoder),
    "conditions.safetensors": ("anchors", Anchors),
    FINGERPRINTS: ("fingerprints", Fingerprints),
    "tether.safetensors": ("tether", Tether),
    "drift.safetensors": ("drift", Drift),
    "origin.safetensors": ("origin", Origin),
}
SEVERAL = ("decoders", "fingerprints")  # those that are tuples of records
# Model folder 4 could have this. It is never read, and goes when its folder is written again.
TEMPLATES = "templates.safetensors"
EXTRAS = (*RECORDS, TEMPLATES)


def extra_name(place: int, name: str) -> str:
    return f"member-{place + 1}.{name}" if place else name


def extra_files(model: "Model") -> dict[str, bytes]:
    files = {}
    for place, member in enumerate(model.single_models()):
        for name, (attribute, _) in RECORDS.items():
            if held := getattr(member, attribute):
                files[extra_name(place, name)] = packed(held if attribute in SEVERAL else [held])
    return files


def load_extras(model: "Model", files: Mapping[str, bytes], place: int) -> None:
    for name, (attribute, kind) in RECORDS.items():
        if (content := files.get(extra_name(place, name))) is not None:
            records = tuple(kind(**fields) for fields in unpacked(content))
            setattr(model, attribute, records if attribute in SEVERAL else records[0])
