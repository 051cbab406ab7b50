"""A run's identity: a hash of its resolved config, its dataset's content and its source."""

import functools

from xfads.config import Config, flatten
from xfads.config.schema import PLACEMENT_KEYS, ModelConfig
from xfads.config.stored import without_added
from xfads.methods.source import Source, digest

TIMING = "benchmark/step.py"


def recipe(config: Config, data_digest: str, measure: str = "fit") -> str:
    """All of the identity but the source."""
    settings = {key: value for key, value in flatten(config).items() if key not in PLACEMENT_KEYS}
    return digest([without_added(settings), data_digest, measure])


def signature(recipe: str, source: str) -> str:
    return digest([recipe, source])


def source_of(model: ModelConfig, measure: str = "fit") -> Source:
    source = Source.of(model)
    return source if measure == "fit" else source._replace(library=(*source.library, TIMING))


@functools.cache
def source_hashes(source: Source) -> dict[str, str]:
    """As the files were when this process first looked, so that an edit cannot split a launch."""
    return source.hashes()


@functools.cache
def source_digest(source: Source) -> str:
    return digest(source_hashes(source))
