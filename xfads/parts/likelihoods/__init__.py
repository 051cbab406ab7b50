"""Observation models. `base.Likelihood` is what they, and a user's, are subclasses of."""

from xfads.parts.likelihoods.base import Likelihood
from xfads.parts.likelihoods.counts import NegativeBinomial, Poisson
from xfads.parts.likelihoods.events import Bernoulli, ZeroInflatedGamma
from xfads.parts.likelihoods.gaussian import Gaussian
from xfads.parts.likelihoods.mixed import Mixed
from xfads.parts.likelihoods.pixels import Pixels

__all__ = [
    "Bernoulli",
    "Gaussian",
    "Likelihood",
    "Mixed",
    "NegativeBinomial",
    "Pixels",
    "Poisson",
    "ZeroInflatedGamma",
]
