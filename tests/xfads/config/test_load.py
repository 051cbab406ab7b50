import pytest

import xfads
from xfads.methods.resolve import resolve

CLEAN = "model:\n  method: dkf\n  latents: 10\ntrain:\n  lr: 1e-3\n"
FORMS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "Windows line ends": CLEAN.replace("\n", "\r\n").encode(),
    "letter case": CLEAN.upper().encode(),
    "title and empty rows": ("# Mes réglages\n\n" + CLEAN.replace("\n", "\n\n")).encode(),
    "dotted keys and a leading zero": b"model.method: dkf\nmodel.latents: 010\ntrain.lr: 0.001",
}
LAUGHS = "a0: &a0 [x, x]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(40))


@pytest.mark.parametrize("form", FORMS)
def test_a_file_reads_the_same_however_it_was_saved(form, tmp_path):
    (path := tmp_path / "mes réglages.yaml").write_bytes(FORMS[form])
    overrides = ["model.method=dkf", "model.latents=10", "train.lr=0.001"]
    assert xfads.load_config(path) == xfads.load_config(overrides=overrides)


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("model.rank_locl=2", "unknown key 'model.rank_locl'. Did you mean 'model.rank_local'"),
        ("latents=2", "Did you mean 'model.latents'"),
        ("model.latents=0", "'model.latents' must be at least 1"),
        ("model.latents=2.5", "whole number"),
        ("model.latents=true", "whole number"),
        ("train.lr=0,001", "a point for decimals"),
        ("train.lr=nan", "train.lr"),
        ("model.method=xfad", "Did you mean 'xfads'"),
        ("model.latents", "not of the form key=value"),
        ("train.device=${oc.env:HOME}", "not expanded"),
    ],
)
def test_a_bad_setting_is_named(override, message):
    with pytest.raises(xfads.InputError, match=message):
        xfads.load_config(overrides=[override])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LAUGHS, "aliases"),
        ("a: &a [*a]", "contains itself"),
        ("[" * 5000, "levels deep"),
        ("#" * 1_000_001, "over the limit"),
        ("model:\n\tlatents: 3", "not tabs"),
        ("model: {latents: 3, latents: 4}", "appears twice"),
        ("model: !!python/object:os.system {}", "not valid YAML"),
    ],
    ids=range(7),
)
def test_a_file_past_a_limit_or_in_doubt_is_refused(text, message, tmp_path):
    (tmp_path / "a.yaml").write_text(text)
    with pytest.raises(xfads.InputError, match=message):
        xfads.load_config(tmp_path / "a.yaml")


def test_the_windows_default_to_the_whole_trial_and_its_half(circling):
    for overrides, expected in (([], (12, 6)), (["data.context=9"], (9, 9))):
        config = resolve(xfads.load_config(overrides=overrides), circling)
        assert (config.data.context, config.data.forecast_from) == expected
        assert resolve(config, circling) == config
