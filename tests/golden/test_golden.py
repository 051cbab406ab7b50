"""The proof of the ledger: nothing that it does not declare has moved. `make lock` updates it."""

import pytest
from golden.cases import CASES, computed, declared, load, moved
from golden.record import undeclared

from xfads.config.kinds import KINDS
from xfads.provenance import lock
from xfads.provenance.hashing import library_hash
from xfads.provenance.ledger import LEDGER, Change


@pytest.mark.parametrize("name", CASES)
def test_it_computes_what_it_did(name):
    stored = load(name)
    assert not moved(stored, computed(name, stored))
    assert stored["changes"] == declared(name, stored)


def test_every_built_in_class_and_every_change_has_a_case():
    cases = [load(name) for name in CASES]
    for kind in KINDS:
        assert {case["config"][kind.key] for case in cases} == kind.built_in.keys()
    names = [one.name for one in LEDGER if one.alters != "speed"]
    assert sorted({name for case in cases for name in case["changes"]}) == sorted(names)


def test_the_lock_has_todays_source():
    assert not lock.edits(lock.watched_files()), "run `make lock`"
    today = {name: library_hash(lock.LIBRARY / name) for name in lock.watched_files()}
    assert {name: hashes["code"] for name, hashes in lock.locked().items()} == today


def test_only_what_an_entry_declares_may_be_recorded_again():
    differences = {"steps": ["loss"], "scores": ["test/co_bps", "test/filter_r2"]}
    assert undeclared(differences, []) == ["loss", "test/co_bps", "test/filter_r2"]
    one_score = Change("a", "scores", "", metrics=("filter_r2",))
    assert undeclared(differences, [one_score]) == ["loss", "test/co_bps"]
    assert undeclared(differences, [Change("b", "scores", "")]) == ["loss"]
    assert not undeclared(differences, [Change("c", "weights", "")])
