"""How MkDocs builds the manual: each page at its place in the repository, and the API's pages.

Pages keep their paths so that one link works both in the repository and on the site.
"""

import pkgutil
from pathlib import Path
from typing import Any

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from pygments.formatters import HtmlFormatter

import xfads

ROOT = Path(__file__).parent.parent
PAGES = (
    "README.md",
    "CHANGELOG.md",
    "LICENSE",
    "cluster/*",
    "docs/*.md",
    "docs/*.css",
    "docs/figures/*",
    "reproduce/published/README.md",
    "reproduce/published/*.csv",
    "sweeps/paper/*",
)

# The public names, each with its public members. The tests hold their docstrings to NumPy's form.
API: dict[tuple[str, str], dict[str, str]] = {
    ("fitting", "API: data and fitting"): {
        "xfads.make_trials": "",
        "xfads.load_trials": "",
        "xfads.Trials": "",
        "xfads.load_config": "",
        "xfads.fit": "",
        "xfads.adapt": "",
        "xfads.evaluate": "",
        "xfads.save_model": "",
        "xfads.load_model": "",
        "xfads.build_model": "",
        "xfads.template_rates": "",
        "xfads.XFADS": "fit transform predict score",
        "xfads.InputError": "",
    },
    ("models", "API: models"): {
        "xfads.methods.base.Model": "smooth filter forecast decode stream covariance rejected "
        "sample simulate mean_step session loss",
        "xfads.methods.base.Estimate": "",
        "xfads.methods.stream.Stream": "step forecast rejected",
        "xfads.variational_filter": "",
        "xfads.inference.filtering.Posterior": "variance covariance",
    },
    ("analysis", "API: analysis"): {
        f"xfads.analysis.{name}": "" for name in sorted(xfads.analysis.__all__, key=str.istitle)
    },
    ("plots", "API: plots"): {f"xfads.plots.{name}": "" for name in xfads.plots.__all__},
    ("sweeps", "API: sweeps"): {
        "sweeps.run": "",
        "sweeps.analysis.outcome.Results": "summary ranking comparison best load",
    },
    ("plugins", "API: plug-ins"): {
        "xfads.parts.likelihoods.Likelihood": "log_density expectation adapt draw needs expander "
        "surpriser",
        "xfads.methods.contract.Method": "infer advance regularise log",
        "xfads.methods.base.Paths": "",
        "xfads.methods.causal.CausalModel": "recursion",
        "xfads.methods.cubature.CubatureXfads": "",
        "xfads.methods.xfads.Xfads": "",
        "xfads.parts.dynamics.MarkovPrior": "",
        "xfads.parts.evidence.Evidence": "",
        "xfads.parts.evidence.Features": "",
        "xfads.parts.networks.run_gru_backward": "",
        "xfads.inference.beliefs.diagonal_kl": "",
        "xfads.scan.scan": "",
        "xfads.scan.plain_scan": "",
        "xfads.testing.check_method": "",
    },
}


def find(name: str) -> Any:
    """What a user gets by that name. A function may hide a module, as `analysis.agreement` does."""
    home, _, last = name.rpartition(".")
    return getattr(pkgutil.resolve_name(home), last)


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Keep the theme's files, and put the repository's pages in the place of those in `docs/`."""
    site = Files([file for file in files if file.src_dir != config.docs_dir])
    for path in sorted(path for pattern in PAGES for path in ROOT.glob(pattern) if path.is_file()):
        place = path.relative_to(ROOT).as_posix()
        site.append(File.generated(config, place, abs_src_path=str(path)))
    for (page, title), names in API.items():
        site.append(File.generated(config, f"api/{page}.md", content=_api_page(title, names)))
    colours = HtmlFormatter().get_style_defs(".highlight")
    site.append(File.generated(config, "pygments.css", content=colours))
    return site


def _api_page(title: str, names: dict[str, str]) -> str:
    lines = [f"# {title}"]
    for name, members in names.items():
        found = find(name)
        options = {"heading": name, "toc_label": found.__name__, "members": members.split()}
        lines += ["", f"::: {found.__module__}.{found.__name__}", f"    options: {options}"]
    return "\n".join(lines)
