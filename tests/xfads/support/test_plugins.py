"""Plug-ins in `xfads fit` and in Python. The working directory holds the manual's examples."""

import shlex
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.stats
import torch
from helpers import SMALL, examples, small_config

import xfads
from sweeps.execution import shipping
from xfads.cli import main
from xfads.io.save import save_trials
from xfads.methods.resolve import resolve
from xfads.provenance.identity import plugin_hashes
from xfads.provenance.plugin_files import plugin_files
from xfads.support.plugins import load
from xfads.testing import check_method

pytestmark = pytest.mark.usefixtures("plugins")
VELOCITY = "model.dynamics=velocity:Velocity"


def test_the_manuals_commands_run(circling):
    save_trials(circling, Path("data.npz"))
    for line in "".join(examples("sh")).splitlines():
        quick = [*SMALL, "train.epochs=2"] * ("fit" in line)
        assert main([*shlex.split(line)[1:], *quick]) == 0
    model = xfads.load_model("custom", trust_code=True)
    assert model.prior.velocity.output.in_features == 16
    latents = model.smooth(circling.observations).latents
    np.testing.assert_array_equal(np.load("custom.npz")["latents"], latents)
    assert "pytorch" not in Path("custom/model.json").read_text()


def test_the_manuals_method_passes_its_checks():
    (check,) = (block for block in examples("python") if "check_method" in block)
    exec(check)


def test_the_checks_name_what_a_method_gets_wrong():
    Path("wrong.py").write_text(
        "from xfads.methods.dkf import DeepKalmanFilter\n"
        "class Leaky(DeepKalmanFilter):\n"
        "    def infer(self, evidence, samples, noise):\n"
        "        self.config.model.solver_steps\n"
        "        evidence.values = evidence.values - evidence.values.mean(1, keepdim=True)\n"
        "        return super().infer(evidence, samples, noise)\n"
    )
    with pytest.raises(AssertionError, match=r"(?s)neither its batch.*also reads solver_steps"):
        check_method("wrong:Leaky", "train.epochs=1")


def test_a_users_likelihood_scores_what_is_present():
    likelihood = xfads.build_model(small_config("model.likelihood=laplace:Laplace"), 4).likelihood
    z, y = torch.randn(5, 2, 3), torch.randn(5, 4).where(torch.rand(5, 4) < 0.7, torch.nan)
    density = scipy.stats.laplace.logpdf(y[:, None], likelihood.output(z).detach())
    loss = likelihood.loss(z, y, (~y.isnan()).float())
    assert loss.item() == pytest.approx(-np.nansum(density.mean(1)), rel=1e-5)


def test_a_subclass_is_scored_by_its_own_density_and_has_its_own_label():
    Path("heirs.py").write_text(
        "from xfads.methods.xfads import Xfads\nfrom xfads.parts.likelihoods import Poisson\n"
        "class Mine(Xfads): pass\n"
        "class Flat(Poisson):\n    def log_density(self, readout, y): return 0 * readout - 1\n"
    )
    model = xfads.build_model(
        small_config("model.method=heirs:Mine", "model.likelihood=heirs:Flat"), 4
    )
    assert model.likelihood.loss(torch.randn(5, 2, 3), torch.ones(5, 4), torch.ones(5, 1)) == 20
    assert (model.label, model.config.model.kl_ramp) == ("Mine", 0)


def test_a_stored_model_imports_nothing_without_trust(circling, capsys):
    xfads.save_model(xfads.build_model(small_config(VELOCITY), 12), "model")
    save_trials(circling, Path("data.npz"))
    del sys.modules["velocity"]
    with pytest.raises(xfads.InputError, match=r"'velocity'.*--trust-code.*trust_code=True"):
        xfads.load_model("model")
    assert main(["infer", "model", "data.npz", "--out", "a.npz"]) == 2
    assert main(["fit", "data.npz", "--out", "again", "--config", "model/config.yaml"]) == 2
    assert capsys.readouterr().err.count("--trust-code") == 2 and "velocity" not in sys.modules


@pytest.mark.parametrize("way", ["beside", "inside", "on the path", "as a package"])
def test_code_in_a_model_folder_is_never_imported(way, monkeypatch):
    xfads.save_model(xfads.build_model(small_config(VELOCITY), 12), "model")
    del sys.modules["velocity"]
    folder = Path("model").absolute()
    Path("velocity.py").unlink()
    (folder / "velocity.py").write_text("raise SystemExit")
    if way == "as a package":
        config = folder / "config.yaml"
        config.write_text(config.read_text().replace("velocity:", "model.velocity:"))
    elif way != "beside":
        monkeypatch.chdir(folder) if way == "inside" else monkeypatch.syspath_prepend(folder)
    with pytest.raises(xfads.InputError, match="in a model folder"):
        xfads.load_model(folder, trust_code=True)


def test_a_module_beside_the_config_comes_before_its_namesake_here():
    Path("lab").mkdir()
    Path("lab/velocity.py").write_text(Path("velocity.py").read_text().replace("= 32", "= 5"))
    Path("lab/config.yaml").write_text("model:\n  dynamics: velocity:Velocity\n")
    configs = [xfads.load_config("lab/config.yaml"), small_config(VELOCITY)] * 2
    widths = [xfads.build_model(c, 4).config.model.dynamics_options["width"] for c in configs]
    assert widths == [5, 32, 5, 32]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("model.dynamics=absent:Velocity", "no module 'absent'"),
        ("model.dynamics=velocity:Velocty", "Did you mean 'Velocity'"),
        ("model.dynamics=circles:make", "not a subclass of torch.nn.Module"),
        ("model.method=velocity:Velocity", "not a subclass of xfads.methods.base.Model"),
        ("model.dynamics=broken:Velocity", "SyntaxError"),
        ("model.dynamics=narrow:Velocity", r"must map .* it gave"),
        (
            "model.dynamics=torch.nn:Linear",
            "needs a value for 'model.dynamics_options.in_features'",
        ),
        ("model.dynamics=velocity.Velocity", "named as module:Class"),
        (f"{VELOCITY} model.dynamics_options.widht=3", "Did you mean 'width'"),
        (f"{VELOCITY} model.dynamics_options.width=[1,2]", "single value"),
        ("model.dynamics=linear model.dynamics_options.width=3", "not an option of 'linear'"),
    ],
)
def test_a_bad_name_or_option_is_refused_with_its_cause(settings, message):
    Path("broken.py").write_text("class Velocity(:")
    Path("narrow.py").write_text(
        Path("velocity.py").read_text().replace("width, latents", "width, 1")
    )
    with pytest.raises(xfads.InputError, match=message):
        xfads.build_model(small_config(*settings.split()), 4).loss(torch.randn(2, 3, 4))


def test_the_source_covers_parents_and_imports_but_no_other_file(circling):
    Path("lab").mkdir()
    shutil.move("mean_field.py", "lab")
    files = {
        "__init__": "",
        "late": "from . import deep",
        "deep": "import numpy",
        "unused": "",
        "child": "from .mean_field import Blend\nclass Child(Blend):\n"
        "    def later(self):\n        from lab import late\n        import xfads.methods.lfads",
    }
    for name, text in files.items():
        Path("lab", f"{name}.py").write_text(text)
    files = plugin_files(resolve(small_config("model.method=lab.child:Child"), circling))
    names = ("__init__", "child", "deep", "late", "mean_field")
    assert list(plugin_hashes.__wrapped__(files)) == [f"plugins/lab/{name}.py" for name in names]
    before = plugin_hashes.__wrapped__(files)
    Path("lab/deep.py").write_text("import numpy  # a comment")
    assert plugin_hashes.__wrapped__(files) == before
    Path("lab/deep.py").write_text("import scipy")
    assert plugin_hashes.__wrapped__(files) != before


def test_a_worker_imports_its_copy_without_the_launchers_folder(tmp_path):
    with shipping.unpacked((("only_shipped.py", b"class Thing: pass"),)):
        assert load("only_shipped:Thing", tmp_path / "elsewhere").__name__ == "Thing"
