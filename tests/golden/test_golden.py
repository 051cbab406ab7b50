import pytest
from golden.cases import CASES, computed, load, moved


@pytest.mark.parametrize("name", CASES)
def test_it_computes_what_it_did(name):
    stored = load(name)
    assert not moved(stored, computed(name, stored))
