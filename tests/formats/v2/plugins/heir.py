from xfads.data.checks import make_trials  # noqa: F401 (a module of the library that no method needs)
from xfads.methods.xfads_causal import CausalXfads


class Heir(CausalXfads):
    pass
