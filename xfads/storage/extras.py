"""What a model keeps beside its weights."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from xfads.data.cleaning import Origin
from xfads.data.fingerprints import Fingerprints
from xfads.inference.drift import Drift
from xfads.parts.anchors import Anchors
from xfads.parts.decoder import Decoder
from xfads.parts.templates import Templates
from xfads.parts.tether import Tether

if TYPE_CHECKING:
    from xfads.methods.base import Model

DECODERS = "decoder.safetensors"
# The attribute of a model that each file holds, and its class.
RECORDS: dict[str, tuple[str, Any]] = {
    "conditions.safetensors": ("anchors", Anchors),
    "trials.safetensors": ("fingerprints", Fingerprints),
    "tether.safetensors": ("tether", Tether),
    "templates.safetensors": ("templates", Templates),
    "drift.safetensors": ("drift", Drift),
    "origin.safetensors": ("origin", Origin),
}
EXTRAS = DECODERS, *RECORDS
FACTS = "facts"  # the tensor that holds, as JSON, every field that is no array


def extra_name(place: int, name: str) -> str:
    return f"member-{place + 1}.{name}" if place else name


def extra_files(model: "Model") -> dict[str, bytes]:
    files = {}
    for place, member in enumerate(model.single_models()):
        held = {name: [getattr(member, attribute)] for name, (attribute, _) in RECORDS.items()}
        for name, records in (held | {DECODERS: list(member.decoders)}).items():
            if any(records):
                files[extra_name(place, name)] = _packed(records)
    return files


def load_extras(model: "Model", directory: Path, place: int) -> None:
    model.decoders = tuple(Decoder(**x) for x in _unpacked(directory / extra_name(place, DECODERS)))
    for name, (attribute, kind) in RECORDS.items():
        for fields in _unpacked(directory / extra_name(place, name)):
            setattr(model, attribute, kind(**fields))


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


def _unpacked(file: Path) -> list[dict[str, Any]]:
    import safetensors.numpy

    if not file.is_file():
        return []
    arrays = safetensors.numpy.load(file.read_bytes())
    records = json.loads(arrays.pop(FACTS).tobytes())
    for key, array in arrays.items():
        place, _, name = key.partition("/")
        records[int(place)][name] = array
    return records
