"""The table of methods. It imports no torch, so that sweeps can be planned quickly."""

from typing import NamedTuple


class Method(NamedTuple):
    """How to find a method's class, and what sets the method apart."""

    label: str
    module: str  # in xfads.models
    class_name: str
    keys: frozenset[str]  # the method-specific keys of `model` that it reads


def _keys(names: str) -> frozenset[str]:
    return frozenset(names.split())


_MARKOV = _keys("dropout state_noise min_state_noise min_initial_variance")
_DYNAMICS = _MARKOV | _keys("dynamics dynamics_hidden dynamics_layers")
_RANKS = _keys("rank_local rank_backward")
_LFADS = _keys(
    "generator_hidden controller_hidden inferred_inputs coordinated_dropout recurrent_l2"
)

METHODS = {
    "xfads": Method("XFADS (n)", "xfads", "Xfads", _DYNAMICS | _RANKS),
    "xfads_causal": Method("XFADS (c)", "xfads", "CausalXfads", _DYNAMICS | _RANKS),
    "xfads_diagonal": Method("XFADS (diagonal)", "diagonal", "DiagonalXfads", _DYNAMICS),
    "dkf": Method("DKF", "dkf", "DeepKalmanFilter", _DYNAMICS),
    "dvbf": Method("DVBF", "dvbf", "DeepVariationalBayesFilter", _DYNAMICS),
    "svae": Method(
        "SVAE", "svae", "StructuredVae", _MARKOV | _keys("rank_local max_singular_value")
    ),
    "lfads": Method("LFADS", "lfads", "Lfads", _LFADS),
    "latent_sde": Method("Latent SDE", "latent_sde", "LatentSde", _DYNAMICS | {"solver_steps"}),
}


def ignored_keys(method: str) -> frozenset[str]:
    """The keys of `model` that only other methods read."""
    return frozenset().union(*(other.keys for other in METHODS.values())) - METHODS[method].keys
