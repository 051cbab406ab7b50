import re

from helpers import ROOT

from xfads.config.schema import FIELDS


def test_the_reference_lists_every_setting_with_its_default():
    table = re.findall(
        r"^\| `(\w+\.\w+)` \| (.+?) \|", (ROOT / "docs/reference.md").read_text(), re.M
    )
    assert [key for key, _ in table] == list(FIELDS)
    for key, text in table:
        if (default := FIELDS[key].default) is not None:
            assert type(default)(text.strip("`'")) == default, key
