"""The command line that the benchmarks share."""

import argparse
from collections.abc import Callable, Mapping

Part = Callable[[], bool]


def run_parts(
    name: str, description: str | None, parts: Mapping[str, Part], on_request: Mapping[str, Part]
) -> int:
    """Run the parts that are named, or all. Each says whether it met its target."""
    known = {**parts, **on_request}
    parser = argparse.ArgumentParser(prog=name, description=description)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(known)}")
    chosen = parser.parse_args().parts or list(parts)
    if unknown := set(chosen) - set(known):
        parser.error(f"there is no part '{unknown.pop()}'. Choose from {', '.join(known)}.")
    missed = [part for part in chosen if not known[part]()]
    print(f"Targets missed: {', '.join(missed)}" if missed else "Every target is met.")
    return int(bool(missed))
