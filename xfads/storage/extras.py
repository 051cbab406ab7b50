"""What a model keeps beside its weights."""

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from xfads.data.cleaning import Origin
from xfads.data.fingerprints import Fingerprints
from xfads.inference.drift import Drift
from xfads.parts.anchors import Anchors
from xfads.parts.decoder import Decoder
from xfads.parts.tether import Tether

if TYPE_CHECKING:
    from xfads.methods.base import Model

# The attribute of a model that each file holds, and its class.
RECORDS: dict[str, tuple[str, Any]] = {
    "decoder.safetensors": ("decoders", Decoder),
    "conditions.safetensors": ("anchors", Anchors),
    "trials.safetensors": ("fingerprints", Fingerprints),
    "tether.safetensors": ("tether", Tether),
    "drift.safetensors": ("drift", Drift),
    "origin.safetensors": ("origin", Origin),
}
SEVERAL = ("decoders", "fingerprints")  # those that are tuples of records
# Model folder 4 could have this. It is never read, and goes when its folder is written again.
TEMPLATES = "templates.safetensors"
EXTRAS = (*RECORDS, TEMPLATES)
FACTS = "facts"  # the tensor that holds, as JSON, every field that is no array


def extra_name(place: int, name: str) -> str:
    return f"member-{place + 1}.{name}" if place else name


def extra_files(model: "Model") -> dict[str, bytes]:
    files = {}
    for place, member in enumerate(model.single_models()):
        for name, (attribute, _) in RECORDS.items():
            if held := getattr(member, attribute):
                files[extra_name(place, name)] = _packed(held if attribute in SEVERAL else [held])
    return files


def load_extras(model: "Model", files: Mapping[str, bytes], place: int) -> None:
    for name, (attribute, kind) in RECORDS.items():
        if (content := files.get(extra_name(place, name))) is not None:
            records = tuple(kind(**fields) for fields in _unpacked(content))
            setattr(model, attribute, records if attribute in SEVERAL else records[0])


def _packed(records: Any) -> bytes:
    import safetensors.numpy

    arrays, facts = {}, []
    for place, record in enumerate(records):
        fields = record._asdict()
        for name in [name for name, value in fields.items() if isinstance(value, np.ndarray)]:
            arrays[f"{place}/{name}"] = np.ascontiguousarray(fields.pop(name))
        facts.append(fields)
    text = np.frombuffer(json.dumps(facts).encode(), np.uint8)
    return safetensors.numpy.save(arrays | {FACTS: text})


def _unpacked(content: bytes) -> list[dict[str, Any]]:
    import safetensors.numpy

    arrays = safetensors.numpy.load(content)
    records = json.loads(arrays.pop(FACTS).tobytes())
    for key, array in arrays.items():
        place, _, name = key.partition("/")
        records[int(place)][name] = array
    return records
