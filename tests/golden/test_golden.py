"""Nothing moves unless a version number rises with it. `make golden` records the new values."""

import pytest
from golden.cases import CASES, computed, load, moved, versions_of
from golden.record import undeclared

from xfads.config.kinds import KINDS


@pytest.mark.parametrize("name", CASES)
def test_it_computes_what_it_did(name):
    stored = load(name)
    advice = "Raise the method's `version`, or `SCORING` if only scores moved. Then `make golden`."
    assert not moved(stored, computed(name, stored)), advice
    assert stored["versions"] == versions_of(stored), "Run `make golden`."


def test_every_built_in_class_has_a_case():
    cases = [load(name) for name in CASES]
    for kind in KINDS:
        assert {case["config"][kind.key] for case in cases} == kind.built_in.keys()


def test_values_are_recorded_again_only_if_their_version_has_risen():
    differences = {"steps": ["loss"], "scores": ["test/co_bps"]}
    before = {"version of Method": "1", "scoring": "1"}
    assert undeclared(differences, before, before) == ["loss", "test/co_bps"]
    assert undeclared(differences, before, before | {"scoring": "2"}) == ["loss"]
    assert not undeclared(differences, before, before | {"version of Method": "2"})
