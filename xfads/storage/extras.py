"""What a model keeps beside its weights. A folder without these files is a whole model too."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from xfads.data.fingerprints import Fingerprints
from xfads.parts.anchors import Anchors
from xfads.parts.decoder import Decoder

if TYPE_CHECKING:
    from xfads.methods.base import Model

ANCHORS = "conditions.safetensors"
EXTRAS = "decoder.safetensors", ANCHORS, "trials.safetensors"
FACTS = "facts"  # the tensor that holds, as JSON, every field that is no array


def extra_name(place: int, name: str) -> str:
    return f"member-{place + 1}.{name}" if place else name


def extra_files(model: "Model") -> dict[str, bytes]:
    return {
        extra_name(place, name): _packed(records)
        for place, member in enumerate(model.single_models())
        for name, records in zip(
            EXTRAS, (member.decoders, [member.anchors], [member.fingerprints]), strict=True
        )
        if any(records)
    }


def load_extras(model: "Model", directory: Path, place: int) -> None:
    decoders, anchors, prints = (_unpacked(directory / extra_name(place, name)) for name in EXTRAS)
    model.decoders = tuple(Decoder(**fields) for fields in decoders)
    model.anchors = Anchors(**anchors[0]) if anchors else None
    model.fingerprints = Fingerprints(**prints[0]) if prints else None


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
