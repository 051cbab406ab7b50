from pathlib import Path

import pytest

from xfads.provenance.hashing import meaning

CODE = """
import torch
LIMIT = "Out of memory here."
FLAGS = "-O2 -fast math"
class A:
    label = "A"
    size: int = 3
    def f(self, x: float, mode="sum"):
        if mode == "plain sum":
            raise ValueError(f"Bad {x}")
        return torch.einsum("ab, bc -> ac", x, x) + 1, "mean variance".split()
"""


def silent(text):
    return meaning(text.encode(), Path("a.py"), silent=True)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("class A:", 'class A:\n    "Why."  # so'),
        ("Out of memory here.", "There is no room."),
        ('label = "A"', 'label = "B"'),
        ('f"Bad {x}"', '"No: " + repr(self)'),
        ("size: int", "size: float"),
        ('x: float, mode="sum"):', 'x: Tensor, mode: str = "sum") -> Tensor:'),
        ("import torch", "import torch\nfrom torch import Tensor"),
    ],
)
def test_what_is_said_to_people_is_not_hashed(old, new):
    assert old in CODE and silent(CODE.replace(old, new)) == silent(CODE)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("+ 1", "+ 2"),
        ("= 3", "= 4"),
        ('"sum"', '"mean"'),
        ("plain sum", "plain mean"),
        ("-> ac", "-> ca"),
        ("-O2", "-O3"),
        ("mean variance", "variance mean"),
        ("ValueError", "KeyError"),
        ("import torch", "import jax as torch"),
    ],
)
def test_what_it_computes_is(old, new):
    assert old in CODE and silent(CODE.replace(old, new)) != silent(CODE)


def test_a_plugins_strings_count_and_its_comments_do_not():
    def of(text):
        return meaning(text.encode(), Path("a.py"))

    assert of(f"{CODE}# a comment") == of(CODE) != of(CODE.replace("memory", "room"))
