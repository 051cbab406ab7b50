import re

from helpers import ROOT

from xfads.config.schema import all_settings


def test_the_reference_lists_every_setting_with_its_default():
    table = re.findall(
        r"^\| `(\w+\.\w+)` \| (.+?) \|", (ROOT / "docs/reference.md").read_text(), re.M
    )
    assert sorted(key for key, _ in table) == sorted(all_settings())
    for key, text in table:
        if (default := all_settings()[key].default) is not None:
            word = text.strip("`'")
            assert (word == "true" if default is True else type(default)(word)) == default, key
