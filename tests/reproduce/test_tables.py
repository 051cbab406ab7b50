import csv

from reproduce.tables.formats import Table, plus_minus


def test_text_from_a_users_file_stays_text_in_every_format():
    rows = [["=cmd|x", r"\input{a}_50% & <b>"]]
    files = Table("", "", ["a", "b"], rows).files()
    assert list(csv.reader(files["csv"].splitlines()))[1] == ["'=cmd|x", rows[0][1]]
    assert r"\textbackslash{}input\{a\}\_50\% \& \textless{}b" in files["tex"]
    assert r"=cmd\|x" in files["md"] and "<b>" not in files["md"]


def test_spread_is_the_sample_deviation_and_one_seed_has_none():
    assert [plus_minus(s) for s in ([1, 2, 3], [1], [])] == ["2.000 ± 1.000", "1.000", "–"]
