"""Every public name has help in NumPy's form, and its examples run."""

import dataclasses
import doctest
import inspect
import re
import runpy

import griffe
import pytest
from helpers import ROOT

import xfads

HOOKS = runpy.run_path(ROOT / "docs/hooks.py")
PAGES, find = HOOKS["API"].values(), HOOKS["find"]
MEMBERS = {name: members.split() for page in PAGES for name, members in page.items()}
NAMES = [*MEMBERS, *(f"{name}.{member}" for name in MEMBERS for member in MEMBERS[name])]
WITH_EXAMPLES = [name for name in NAMES if ">>>" in (find(name).__doc__ or "")]


def undescribed(public):
    """The arguments that its docstring lacks, or names without a description."""
    owners = public.__mro__[:2] if dataclasses.is_dataclass(public) else [public]
    texts = (griffe.Docstring(inspect.getdoc(owner)) for owner in owners)
    sections = [section for text in texts for section in text.parse("numpy", warnings=False)]
    described = {
        entry.name.lstrip("*")
        for section in sections
        if section.kind.value in ("parameters", "other parameters", "attributes")
        for entry in section.value
        if entry.description
    }
    described = {name.strip() for names in described for name in names.split(",")}
    if isinstance(public, property) or (inspect.isclass(public) and issubclass(public, Exception)):
        return set()
    arguments = {name for name in inspect.signature(public).parameters if name[0] != "_"}
    return arguments - described - {"self"}


@pytest.mark.parametrize("name", NAMES)
def test_a_public_name_says_what_it_is_for_and_describes_each_argument(name):
    public = find(name)
    assert len((public.__doc__ or "").split()) >= 4
    assert not undescribed(public)


def test_an_argument_without_a_description_is_found():
    def function(described, named, forgotten):
        """Do something.

        Parameters
        ----------
        described : int
            What it is.
        named : int
        """

    assert undescribed(function) == {"named", "forgotten"}


def test_every_name_that_the_reference_shows_is_in_the_api():
    text = (ROOT / "docs/reference.md").read_text() + (ROOT / "docs/plugins.md").read_text()
    shown = {f"xfads.{name}" for name in set(xfads.__all__) - {"analysis", "plots"}}
    for module, names in re.findall(r"from (xfads\S*) import (.*)", text):
        shown |= {f"{module}.{name}" for name in names.split(", ") if not name.isupper()}
    shown |= set(re.findall(r"\b(xfads(?:\.\w+)+)\(", text))
    shown |= {f"xfads.methods.base.Model.{name}" for name in re.findall(r"\bmodel\.(\w+)\(", text)}
    assert shown <= set(NAMES)


def test_the_main_names_have_examples():
    main = "fit make_trials load_trials evaluate load_model XFADS methods.base.Model.smooth"
    assert {f"xfads.{name}" for name in main.split()} | {"sweeps.run"} <= set(WITH_EXAMPLES)


class WithoutNotes(doctest.OutputChecker):
    """A sweep adds a note if the checkout has edits."""

    def check_output(self, want, got, optionflags):
        return super().check_output(want, re.sub(r"(?m)^note: .*\n", "", got), optionflags)


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_an_example_prints_what_it_shows(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = inspect.getdoc(find(name))
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, None)
    failed, tried = doctest.DocTestRunner(WithoutNotes(), optionflags=doctest.ELLIPSIS).run(example)
    assert tried and not failed
