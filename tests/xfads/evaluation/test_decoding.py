"""The decoder that a model keeps."""

import numpy as np
import pytest
import torch

import xfads
from xfads.evaluation.decoding import fit_decoder
from xfads.evaluation.metrics import r_squared
from xfads.methods.ensemble import Ensemble
from xfads.parts.decoder import moving_mean


@pytest.fixture(scope="module")
def model(circling):
    model = xfads.fit(circling, latents=3, hidden=16, epochs=15)
    model.decoders = tuple(
        one._replace(lag=1, window=3) if one.causal else one for one in model.decoders
    )
    return model


@pytest.mark.parametrize(("lag", "window", "causal"), [(0, 1, True), (2, 3, True), (-1, 5, False)])
def test_the_moving_mean_is_that_of_a_plain_loop(lag, window, causal):
    x = np.random.default_rng(0).normal(size=(2, 9, 1))
    x[1, 6:] = np.nan
    found = moving_mean(x, lag, window, causal)
    for row, end in enumerate((9, 6)):
        for t in range(end):
            last = t - lag + (0 if causal else window // 2)
            bins = [s for s in range(last - window + 1, last + 1) if 0 <= s < end]
            assert found[row, t] == pytest.approx(
                x[row, bins or [np.clip(last, 0, end - 1)]].mean()
            )
    assert np.isnan(found[1, 6:]).all()


def test_the_lag_is_found_on_valid_and_a_causal_decoder_never_looks_ahead():
    x = np.random.default_rng(0).normal(size=(40, 30, 4))
    for shift, expected in ((2, (2, 2)), (-2, (-2, None))):
        y = np.roll(x[..., :2], shift, 1)
        free, causal = (
            fit_decoder("", c, (x[:30], y[:30]), (x[30:], y[30:]), 9) for c in (False, True)
        )
        assert (free.lag, free.window) == (expected[0], 1) and free.r2 > 0.8
        assert causal.lag == 2 if expected[1] else causal.r2 < 0.1


def test_it_is_saved_and_gives_the_reported_score(model, circling, tmp_path):
    xfads.save_model(model, tmp_path / "model")
    loaded, test = xfads.load_model(tmp_path / "model"), circling[circling.split == "test"]
    decoded = loaded.decode(loaded.smooth(test))
    torch.testing.assert_close(decoded, model.decode(model.smooth(test)))
    score = xfads.evaluate(loaded, test)["test/decoded_r2"]
    assert (
        score == pytest.approx(r_squared(test.behavior, decoded.numpy()), abs=1e-5) and score > 0.9
    )


@pytest.mark.parametrize("members", [1, 2])
def test_a_stream_decodes_as_the_filter_does(model, members, circling):
    model = Ensemble([model] * 2) if members > 1 else model
    y, stream = circling.observations[:2], model.stream()
    steps = torch.stack([model.decode(stream.step(y[:, t])) for t in range(12)], 1)
    torch.testing.assert_close(steps, model.decode(model.filter(y)), atol=1e-4, rtol=0)
    torch.testing.assert_close(
        steps[:, :5], model.decode(model.filter(y[:, :5])), atol=1e-4, rtol=0
    )


def test_channels_in_another_order_decode_alike(circling):
    ids = np.array(list("abcdefghijkl"))
    parts = {"behavior": circling.behavior, "split": circling.split}
    trials = xfads.make_trials(circling.observations, channel_ids=ids, **parts)
    model = xfads.fit(trials, latents=3, hidden=16, epochs=3)
    model.decoders = tuple(one for one in model.decoders if one.reads == "predictions")
    turned = model.smooth(
        xfads.make_trials(circling.observations[..., ::-1], channel_ids=ids[::-1])
    )
    torch.testing.assert_close(turned.predictions.flip(-1), model.smooth(trials).predictions)
    torch.testing.assert_close(model.decode(turned), model.decode(model.smooth(trials)))


def test_what_cannot_be_decoded_is_refused(model, circling):
    with pytest.raises(xfads.InputError, match="takes an Estimate"):
        model.decode(circling.observations)
    blank = xfads.build_model(model.config, 12)
    with pytest.raises(xfads.InputError, match="no decoder"):
        blank.decode(blank.smooth(circling))
