"""Command lines that the launcher refuses."""

import pytest

from sweeps import arguments
from xfads.support.errors import InputError


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("--export best", "exactly one sweep"),
        ("ball pendulum --export best", "exactly one sweep"),
        ("ball --serial --cluster", "starts no Ray"),
        ("ball --ensemble", "needs --export"),
        ("ball --only ball --export best", "without other actions"),
    ],
)
def test_a_refused_export_names_the_cause(line, cause):
    with pytest.raises(InputError, match=cause):
        arguments.check(arguments.parser(None).parse_args(line.split()))
