import pytest
import torch
from helpers import small_config

import xfads
from xfads.methods.ensemble import Ensemble


@pytest.fixture(scope="module")
def ensemble(circling):
    settings = ["model.method=xfads_causal"], ["model.method=svae", "model.latents=2"]
    return Ensemble([xfads.fit(circling, small_config("train.epochs=2", *s)) for s in settings])


def test_it_averages_predictions_and_keeps_the_first_members_latents(ensemble, circling):
    y = circling.observations[:3]
    for mode, more in (("smooth", ()), ("filter", ()), ("forecast", (4,))):
        whole, first, second = (getattr(m, mode)(y, *more) for m in (ensemble, *ensemble.members))
        torch.testing.assert_close(whole.predictions, (first.predictions + second.predictions) / 2)
        assert torch.equal(whole.latents, first.latents)
    streamed = ensemble.stream().step(y[:, 0]).predictions
    torch.testing.assert_close(streamed, ensemble.filter(y).predictions[:, 0])


def test_its_draws_have_its_forecast_as_their_mean(ensemble, circling):
    y = circling.observations[:2]
    drawn, expected = ensemble.sample(y, 2, count=4001), ensemble.forecast(y, 2).predictions
    assert drawn.shape[1] == 4001 and ensemble.simulate(3, 5).shape == (3, 5, 12)
    torch.testing.assert_close(drawn.mean(1), expected, rtol=0.1, atol=0.1)


def test_its_folder_can_be_replaced_by_a_single_model(ensemble, circling, tmp_path):
    xfads.save_model(ensemble, tmp_path / "model")
    loaded = xfads.load_model(tmp_path / "model")
    assert xfads.evaluate(loaded, circling) == xfads.evaluate(ensemble, circling)
    xfads.save_model(ensemble.members[1], tmp_path / "model", overwrite=True)
    assert not list(tmp_path.glob("model/member*"))
