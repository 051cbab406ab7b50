"""Reading YAML that a user wrote, within limits."""

import re
from pathlib import Path
from typing import Any

import yaml

from xfads.support.errors import InputError
from xfads.support.text import read_text

MAX_BYTES = 1_000_000
MAX_DEPTH = 32
MAX_VALUES = 200_000  # counted with every alias expanded


class _Loader(yaml.SafeLoader):
    """YAML 1.2's scalars, as DVC reads them: `no` is a word, `010` is ten and `1e-3` a number."""

    yaml_implicit_resolvers: dict[Any, Any] = {}  # noqa: RUF012  (PyYAML's own registry)

    capitals_count = False  # whether two keys may differ in them alone

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                name = key.value if self.capitals_count else key.value.lower()
                if name in seen:
                    problem = f"'{key.value}' appears twice"
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
                seen.add(name)
        return super().construct_mapping(node, deep)


for _tag, _pattern in {
    "null": r"~|null|Null|NULL|None|",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "int": r"[-+]?\d[\d_]{0,30}",
    "float": r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?",
    "merge": r"<<",
}.items():
    _Loader.add_implicit_resolver(f"tag:yaml.org,2002:{_tag}", re.compile(f"(?:{_pattern})$"), None)
_Loader.add_constructor("tag:yaml.org,2002:int", lambda _, node: int(node.value.replace("_", "")))


class _SharedLoader(_Loader):
    """For a file that other programs read too, in which `T` and `t` may both be keys."""

    capitals_count = True


def read_yaml(path: Path, capitals_count: bool = False) -> Any:
    return parse_yaml(read_text(path, MAX_BYTES), str(path), capitals_count)


def parse_yaml(text: str, source: str, capitals_count: bool = False) -> Any:
    try:
        _check_size(text, source)
        return yaml.load(text, _SharedLoader if capitals_count else _Loader)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        tabs = " Indent with spaces, not tabs." if "\\t" in str(error.problem) else ""
        raise InputError(f"{source}{line}: not valid YAML: {error.problem}.{tabs}") from None
    except InputError:
        raise
    except (yaml.YAMLError, ValueError, KeyError) as error:
        raise InputError(f"{source}: not valid YAML: {str(error).splitlines()[0]}.") from None


def _check_size(text: str, source: str) -> None:
    """Measure the expanded document from the parser's events, before anything is built."""
    count, anchored = 0, dict[str | None, int]()
    opened: list[tuple[str | None, int]] = []
    for event in yaml.parse(text, _Loader):
        if isinstance(event, yaml.AliasEvent):
            if any(anchor == event.anchor for anchor, _ in opened):
                raise InputError(f"{source}: the alias *{event.anchor} contains itself.")
            count += anchored.get(event.anchor, 1)
        elif isinstance(event, yaml.CollectionStartEvent):
            opened.append((event.anchor, count))
            count += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, start = opened.pop()
            anchored[anchor] = count - start
        else:
            count += 1
        if len(opened) > MAX_DEPTH:
            raise InputError(f"{source}: nested more than {MAX_DEPTH} levels deep. Flatten it.")
        if count > MAX_VALUES:
            raise InputError(
                f"{source}: more than {MAX_VALUES:,} values, counting what its aliases expand to."
            )
