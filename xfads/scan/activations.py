"""torch's activations and normalisations, written in the operations that a symbol records.

Each takes the arguments of torch's function of the same name.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

from xfads.scan.tracing import UntraceableError

SELU_SCALE, SELU_ALPHA = 1.0507009873554805, 1.6732632423543772


def leaky_relu(x: Any, negative_slope: float = 0.01) -> Any:
    return x.apply("relu", 1, negative_slope)


def elu(x: Any, alpha: float = 1.0) -> Any:
    return x.apply("elu", 1, alpha)


def softplus(x: Any, beta: float = 1.0, threshold: float = 20.0) -> Any:
    if threshold < 20:  # above that, the switch to a line is below rounding
        raise UntraceableError("softplus with a low threshold")
    return (x * beta).apply("softplus") / beta


def gelu(x: Any, approximate: str = "none") -> Any:
    if approximate == "tanh":
        return x * (((x + x * x * x * 0.044715) * math.sqrt(2 / math.pi)).tanh() + 1) / 2
    return x * ((x / math.sqrt(2)).erf() + 1) / 2


def glu(x: Any, dim: int = -1) -> Any:
    value, gate = x.chunk(2, dim)
    return value * gate.sigmoid()


def power(x: Any, exponent: Any) -> Any:
    if not isinstance(exponent, int | float) or exponent not in (0.5, -0.5, -1, 1, 2, 3, 4):
        raise UntraceableError("an unusual power")
    if exponent < 0:
        return 1 / power(x, -exponent)
    return x.sqrt() if exponent == 0.5 else math.prod([x] * int(exponent))


def layer_norm(
    x: Any, normalized_shape: Sequence[int], weight: Any = None, bias: Any = None, eps: float = 1e-5
) -> Any:
    y = rms_norm(x - x.mean(-1, keepdim=True), normalized_shape, weight, eps)
    return y if bias is None else y + bias


def rms_norm(
    x: Any, normalized_shape: Sequence[int], weight: Any = None, eps: float | None = None
) -> Any:
    if tuple(normalized_shape) != x.shape[-1:]:
        raise UntraceableError("a normalisation over other axes than the last")
    eps = 2.0 ** (-52 if x.dtype.itemsize == 8 else -23) if eps is None else eps
    y = x / (x.square().mean(-1, keepdim=True) + eps).sqrt()
    return y if weight is None else y * weight


def dropout(x: Any, p: float = 0.5, training: bool = True) -> Any:
    if p and training:
        raise UntraceableError("dropout")
    return x


ACTIVATIONS: dict[str, Callable[..., Any]] = {
    "abs": lambda x: leaky_relu(x, 0) + leaky_relu(-x, 0),
    "celu": lambda x, alpha=1.0: elu(x / alpha) * alpha,
    "dropout": dropout,
    "elu": elu,
    "gelu": gelu,
    "glu": glu,
    "hardtanh": lambda x, min_val=-1.0, max_val=1.0: x.clamp(min_val, max_val),
    "layer_norm": layer_norm,
    "leaky_relu": leaky_relu,
    "log_sigmoid": lambda x: -softplus(-x),
    "mish": lambda x: x * softplus(x).tanh(),
    "pow": power,
    "prelu": lambda x, weight: leaky_relu(x, 0) - leaky_relu(-x, 0) * _slope(weight),
    "relu": lambda x: leaky_relu(x, 0),
    "rms_norm": rms_norm,
    "rsqrt": lambda x: 1 / x.sqrt(),
    "selu": lambda x: elu(x, SELU_ALPHA) * SELU_SCALE,
    "silu": lambda x: x.apply("silu"),
    "softplus": softplus,
    "softsign": lambda x: x / (x.abs() + 1),
}


def _slope(weight: Any) -> Any:
    if weight.numel() > 1:
        raise UntraceableError("PReLU with a slope for each channel")
    return weight
