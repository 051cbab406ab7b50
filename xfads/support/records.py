"""Named tuples of arrays and plain values, as safetensors bytes."""

import json
from collections.abc import Iterable
from typing import Any

import numpy as np

FACTS = "facts"  # the tensor that holds, as JSON, every field that is no array


def packed(records: Iterable[Any]) -> bytes:
    import safetensors.numpy

    arrays, facts = {}, []
    for place, record in enumerate(records):
        fields = record._asdict()
        for name in [name for name, value in fields.items() if isinstance(value, np.ndarray)]:
            arrays[f"{place}/{name}"] = np.ascontiguousarray(fields.pop(name))
        facts.append(fields)
    text = np.frombuffer(json.dumps(facts).encode(), np.uint8)
    return safetensors.numpy.save(arrays | {FACTS: text})


def unpacked(content: bytes) -> list[dict[str, Any]]:
    import safetensors.numpy

    arrays = safetensors.numpy.load(content)
    records = json.loads(arrays.pop(FACTS).tobytes())
    for key, array in arrays.items():
        place, _, name = key.partition("/")
        records[int(place)][name] = array
    return records
