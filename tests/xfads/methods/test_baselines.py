"""Each baseline's posterior and KL against an independent calculation."""

import numpy as np
import pytest
import torch
import torchsde
from helpers import PAPER, small_config
from pykalman import KalmanFilter
from torch.distributions import MultivariateNormal, Normal, kl_divergence

import xfads
from xfads.parts.networks import run_gru_backward

pytestmark = pytest.mark.usefixtures("float64")
TIME, L, S = 6, 3, 5
PAPERS_FORM = "model.method_options.form=paper"


def prepared(method, *overrides, trials=2):
    model = xfads.build_model(
        small_config(*PAPER, f"model.method={method}", *overrides), channels=4
    ).eval()
    with torch.no_grad():
        for parameter in model.parameters():
            parameter += 0.15 * torch.randn_like(parameter)
    return model.requires_grad_(False), model.standardiser(torch.randn(TIME, trials, 4), None)


def infer(model, evidence, samples=S):
    """The paths, and the draws that they were made from."""
    drawn = []

    def noise(like, samples, width):
        drawn.append(torch.randn(*like.shape[:2], samples, width))
        return drawn[-1]

    return model.infer(evidence, samples, noise), drawn


def test_the_svae_is_a_kalman_smoother_with_the_exact_kl():
    model, evidence = prepared("svae", trials=1)
    paths, _ = infer(model, evidence, 40_000)
    k, Kt = (part[:, 0].numpy() for part in model.local(model.features(evidence)))
    # At full rank, a potential is an observation y = Kᵀz + unit noise, with y = K⁻¹k.
    y = np.linalg.solve(Kt.transpose(0, 2, 1), k.transpose(0, 2, 1))[..., 0]
    prior = model.prior
    reference = KalmanFilter(
        model.transition().numpy(),
        Kt,
        np.diag(prior.state_noise()),
        np.eye(L),
        prior.velocity.bias.numpy(),
        np.zeros(L),
        prior.initial_mean.numpy(),
        np.diag(prior.initial_variance()),
    )
    means, covariances = reference.smooth(y)
    np.testing.assert_allclose(paths.moments()[0][:, 0], means, atol=1e-9)
    np.testing.assert_allclose(paths.covariance()[:, 0], covariances, atol=1e-9)
    np.testing.assert_allclose(np.cov(paths.samples[2, 0].T), covariances[2], atol=0.01)

    errors = y - np.einsum("trl,tl->tr", Kt, means)
    spread = np.einsum("trl,tlm,trm->", Kt, covariances, Kt)
    expected_log_likelihood = -((errors**2).sum() + spread + y.size * np.log(2 * np.pi)) / 2
    assert paths.kl.sum().item() == pytest.approx(
        expected_log_likelihood - reference.loglikelihood(y)
    )


def test_the_svaes_singular_values_are_held_down():
    model, _ = prepared("svae", "model.max_singular_value=0.98")
    model.constrain()
    assert torch.linalg.svdvals(model.transition()).max().item() == pytest.approx(0.98)


def first_state(model, evidence, draws):
    summary = run_gru_backward(model.gru, model.features(evidence), evidence.ends)[:, :, None]
    prior = Normal(model.prior.initial_mean, model.prior.initial_variance().sqrt())
    shift, log_ratio = model.first(summary[0]).chunk(2, -1)
    q = Normal(prior.loc + prior.scale * shift, prior.scale * (log_ratio / 2).exp())
    kl = kl_divergence(q, prior).sum(-1)[:, 0]
    return q.loc + q.scale * draws[0, ..., :L], kl, model.combiner.from_summary(summary)


@pytest.mark.parametrize("method", ["dkf", "dvbf"])
def test_the_kl_of_the_dkf_and_the_dvbf(method):
    model, evidence = prepared(method)
    paths, (draws,) = infer(model, evidence)
    z, kl, context = first_state(model, evidence, draws)
    torch.testing.assert_close((paths.samples[0], paths.kl[0]), (z, kl))
    for t in range(1, TIME):
        p = Normal(model.prior(z, None), model.prior.state_noise().sqrt())
        if method == "dkf":
            target, gain, log_ratio = model.combiner(z, context[t]).chunk(3, -1)
            q = Normal(
                torch.lerp(p.loc, target, (gain - 2).sigmoid()), p.scale * (log_ratio / 2).exp()
            )
            z, kl = q.loc + q.scale * draws[t], kl_divergence(q, p)
        else:
            mean, log_variance = model.combiner(z, context[t]).chunk(2, -1)
            w = Normal(mean, (log_variance / 2).exp())
            z, kl = (
                p.loc + p.scale * (w.loc + w.scale * draws[t]),
                kl_divergence(w, Normal(0.0, 1.0)),
            )
        torch.testing.assert_close((paths.samples[t], paths.kl[t]), (z, kl.sum(-1).mean(-1)))


def test_the_direct_dkf_takes_its_mean_from_the_network_alone():
    model, evidence = prepared("dkf", PAPERS_FORM)
    paths, (draws,) = infer(model, evidence)
    z, _, context = first_state(model, evidence, draws)
    for t in range(1, TIME):
        p = Normal(model.prior(z, None), model.prior.state_noise().sqrt())
        mean, log_ratio = model.combiner(z, context[t]).chunk(2, -1)
        q = Normal(mean, p.scale * (log_ratio / 2).exp())
        z, kl = q.loc + q.scale * draws[t], kl_divergence(q, p).sum(-1).mean(-1)
        torch.testing.assert_close((paths.samples[t], paths.kl[t]), (z, kl))


def test_the_open_loop_dvbf_gives_every_path_the_same_distribution_of_noise():
    model, evidence = prepared("dvbf", PAPERS_FORM)
    paths, (draws,) = infer(model, evidence)
    _, _, context = first_state(model, evidence, draws)
    mean, log_variance = model.combiner.output(torch.nn.functional.silu(context[1:])).chunk(2, -1)
    w = Normal(mean, (log_variance / 2).exp())
    expected = torch.stack([model.prior(z, None) for z in paths.samples[:-1]])
    expected += model.prior.state_noise().sqrt() * (w.loc + w.scale * draws[1:])
    torch.testing.assert_close(paths.samples[1:], expected)
    torch.testing.assert_close(paths.kl[1:], kl_divergence(w, Normal(0.0, 1.0)).sum((-2, -1)))


def test_the_papers_diagonal_xfads_has_our_beliefs_and_a_kl_to_the_whole_predictive():
    found = []
    for form in ((), (PAPERS_FORM,)):
        torch.manual_seed(0)
        model, evidence = prepared("xfads_diagonal", *form)
        found.append(infer(model, evidence)[0])
    ours, paths = found
    torch.testing.assert_close((paths.samples, paths.kl[0]), (ours.samples, ours.kl[0]))
    means, variances = paths.moments()
    for t in range(1, TIME):
        pushed = model.prior(paths.samples[t - 1], None)
        spread = torch.stack([trial.T.cov(correction=0) for trial in pushed])
        p = MultivariateNormal(pushed.mean(1), spread + model.prior.state_noise().diag())
        q = MultivariateNormal(means[t], variances[t].diag_embed())
        torch.testing.assert_close(paths.kl[t], kl_divergence(q, p))


@pytest.mark.parametrize("method", ["xfads_diagonal", "dkf", "dvbf"])
def test_a_form_has_a_label_of_its_own_and_must_exist(method):
    assert prepared(method)[0].label != prepared(method, PAPERS_FORM)[0].label
    with pytest.raises(xfads.InputError, match="'ours' or 'paper', not 'theirs'"):
        prepared(method, "model.method_options.form=theirs")


def test_the_latent_sde_agrees_with_torchsde():
    model, evidence = prepared("latent_sde", "model.solver_steps=4", trials=1)
    paths, (draws,) = infer(model, evidence)
    start, _, context = first_state(model, evidence, draws)
    increments = draws[1:, 0].unflatten(-1, (4, L)).transpose(1, 2).flatten(0, 1) / 2

    class Sde:
        noise_type, sde_type = "diagonal", "ito"

        def h(self, t, z):
            return model.prior.velocity(z)

        def g(self, t, z):
            return model.squared_diffusion(z, model.prior.state_noise()).sqrt()

        def f(self, t, z):
            return self.h(t, z) + self.g(t, z) * model.combiner(z, context[int(t) + 1, 0])

    class Replay(torchsde.BrownianInterval):
        def __call__(self, ta, tb=None, **_):
            # torchsde adds a column for the KL, which has no noise.
            return torch.nn.functional.pad(increments[round(4 * float(ta))], (0, 1))

    noise = Replay(0.0, TIME - 1.0, size=(S, L + 1), dtype=torch.float64)
    times = torch.arange(float(TIME))
    z, kl = torchsde.sdeint(Sde(), start[0], times, noise, method="euler", dt=0.25, logqp=True)
    torch.testing.assert_close((paths.samples[:, 0], paths.kl[1:, 0]), (z, kl.mean(-1)))


def test_lfads_agrees_with_torchs_cells_and_distributions():
    model, evidence = prepared("lfads", trials=1)
    paths, (start_draws, draws) = infer(model, evidence)
    x = model.features(evidence)

    def both_ways(encoder):
        return encoder.ahead(x)[0][:, 0], encoder.back(x.flip(0))[0].flip(0)[:, 0]

    ahead, back = both_ways(model.start_encoder)
    shift, log_ratio = model.start_posterior(torch.cat([ahead[-1], back[0]])).chunk(2)
    p = Normal(model.start_mean, 0.1**0.5)
    q = Normal(p.loc + p.scale * shift, p.scale * (log_ratio / 2).exp())
    g, kl = model.to_generator(q.loc + q.scale * start_draws[0, 0]), kl_divergence(q, p).sum()

    readout = model.to_factors / model.to_factors.norm(dim=1, keepdim=True)
    decay, variance = (
        torch.exp(-1 / model.input_prior.log_time_constant.exp()),
        model.input_prior.variance(),
    )
    c, p = torch.zeros(S, 16), Normal(torch.zeros(4), variance.sqrt())
    for t, encoded in enumerate(torch.cat(both_ways(model.input_encoder), -1)):
        c = model.controller(torch.cat([encoded.expand(S, -1), g @ readout.T], -1), c)
        shift, log_ratio = model.input_posterior(c).chunk(2, -1)
        q = Normal(p.loc + p.scale * shift, p.scale * (log_ratio / 2).exp())
        u, kl = q.loc + q.scale * draws[t, 0], kl + kl_divergence(q, p).sum(-1).mean()
        g = model.generator(u, g)
        torch.testing.assert_close((paths.samples[t, 0], paths.kl[t, 0]), (g @ readout.T, kl))
        p, kl = Normal(decay * u, (variance * (1 - decay**2)).sqrt()), 0


def test_diagonal_xfads_multiplies_its_potentials_into_the_matched_predictive():
    model, evidence = prepared("xfads_diagonal")
    paths, _ = infer(model, evidence)
    features, (means, variances) = model.features(evidence), paths.moments()
    (a, A), (b, B) = model.local(features), model.backward(features, model.local, evidence)
    for t in range(1, TIME):
        pushed = model.prior(paths.samples[t - 1], None)
        p = Normal(pushed.mean(1), (pushed.var(1, correction=0) + model.prior.state_noise()).sqrt())
        variance = 1 / (1 / p.variance + (A[t] ** 2 + B[t] ** 2)[:, 0])
        q = Normal(variance * (p.mean / p.variance + (a[t] + b[t])[:, 0]), variance.sqrt())
        expected = q.mean, q.variance, kl_divergence(q, p).sum(-1)
        torch.testing.assert_close((means[t], variances[t], paths.kl[t]), expected)


@pytest.mark.parametrize(
    "method", ["xfads", "xfads_diagonal", "dkf", "dvbf", "lfads", "latent_sde"]
)
def test_inside_a_gap_a_method_follows_its_prior_and_sees_nothing(method):
    model, _ = prepared(method)
    y, gaps = torch.randn(TIME, 2, 4), torch.zeros(TIME, 2, dtype=torch.bool)
    gaps[2:4] = True
    results = []
    for hidden in (0, 9):
        y[2:4] = hidden
        torch.manual_seed(1)
        results.append(infer(model, model.standardiser(y, None, gaps))[0])
    assert torch.equal(results[0].samples, results[1].samples)
    assert results[0].kl[2:4].abs().max() < 1e-12 < results[0].kl[4:].min()
