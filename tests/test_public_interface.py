"""What the manual shows. To take a name from these lists needs a step in the changelog."""

import inspect
import pkgutil
import runpy
import sys

import pytest

from xfads.config.schema import all_settings

PANELS = "scores trajectories flow_field eigenvalues variances psth decoded rejected calibration"
PANELS += " decode responses influence"
CALLS = {
    "sweeps:run": "sweep serial cluster cpus gpus profile",
    "xfads:XFADS": "latents",
    "xfads:adapt": "model trials",
    "xfads.analysis:agreement": "models trials inputs",
    "xfads.analysis:components": "model trials",
    "xfads.analysis:decode": "model trials label given kind area",
    "xfads.analysis:compare": "model trials label",
    "xfads.analysis:rivals": "model trials",
    "xfads.analysis:response_intervals": "model trials bins sustained",
    "xfads:template_rates": "model trained trials",
    "xfads.analysis:influence": "model trials ahead",
    "xfads.analysis:responses": "model trials bins sustained",
    "xfads.analysis:fixed_points": "model trials inputs far",
    "xfads.analysis:linear_modes": "model trials",
    "xfads.analysis:nonlinear_share": "model trials",
    **{f"xfads.plots:{name}": "model trials ax" for name in PANELS.split()},
    "xfads.methods.base:Model.decode": "self estimate causal",
    "xfads.methods.base:Model.mean_step": "self z inputs",
    "xfads.methods.base:Model.session": "self name",
    "xfads:build_model": "config channels inputs",
    "xfads:evaluate": "model trials",
    "xfads:fit": "trials config",
    "xfads:load_config": "path overrides trust_code",
    "xfads:load_model": "directory device trust_code",
    "xfads:load_trials": "path",
    "xfads:make_trials": "observations",
    "xfads:save_model": "model directory overwrite",
    "xfads:variational_filter": "k K dynamics state_noise initial_mean initial_variance samples",
    "xfads.methods.base:Model": "config channels inputs",
    "xfads.methods.base:Model.loss": "self y inputs gaps",
    "xfads.methods.base:Model.smooth": "self y inputs",
    "xfads.methods.base:Model.filter": "self y inputs",
    "xfads.methods.base:Model.forecast": "self y steps inputs",
    "xfads.methods.base:Model.rejected": "self y inputs",
    "xfads.methods.base:Model.covariance": "self y inputs",
    "xfads.methods.base:Model.sample": "self y steps count seed inputs",
    "xfads.methods.base:Model.simulate": "self trials steps seed inputs",
    "xfads.methods.base:Model.stream": "self",
    "xfads.methods.base:Model.infer": "self evidence samples noise",
    "xfads.methods.base:Model.advance": "self state inputs noise",
    "xfads.methods.base:Paths": "samples kl state moments covariance",
    "xfads.scan:plain_scan": "step carry sequences",
    "xfads.testing:check_method": "name",
}
READING = (
    "--observations --behavior --behavior-columns --lag --inputs --condition --split --heldout "
    "--axes --bin-size --table --align --window --segment --segment-bins --trial-column "
    "--time-column --unit-column --decimal --encoding --sampling-rate --time-unit --values "
    "--quality --value-column --absent --restarts --labels "
)
COMMANDS = {
    "xfads fit": f"--out --overwrite --config --trust-code {READING}",
    "xfads infer": "--out --overwrite --mode --ahead --trust-code --session --train --group "
    + READING,
    "xfads report": f"--out --overwrite --beside --session --trust-code {READING}",
    "xfads adapt": f"--out --overwrite --session --trust-code {READING}",
    "xfads convert": f"--out --overwrite {READING}",
    "xfads inspect": READING,
    "xfads.benchmark": "stream steps latents length dense trials routes threads gpu",
    "sweeps.launch": "--profile --cluster --cpus --gpus --autoscaling --accept-older-source "
    "--retry-diverged --allow-failures --dry-run --export --verify --overwrite --trust-code "
    f"--archive --auto --budget --status --ensemble --only --serial "
    f"--retry-cancelled --expect-nodes {READING}",
    "sweeps.runs list": "--csv",
    "sweeps.runs export": "--with-data",
    "sweeps.datasets": "--profile --stage",
    "sweeps.ui": "--port",
    "sweeps.benchmark": "overhead launcher cores store",
    "reproduce": "--profile --init --trust-code",
}
SETTINGS = {
    "model": "method latents samples rank_local rank_backward likelihood readout readout_latents "
    "dynamics hidden dynamics_hidden dynamics_layers likelihood_samples inference_samples "
    "state_noise min_state_noise min_initial_variance dropout hidden_dropout mask_bins "
    "mask_stretch kl_ramp max_singular_value solver_steps generator_hidden controller_hidden "
    "inferred_inputs coordinated_dropout recurrent_l2 encoder objective mask_channels window "
    "max_state draws kl_weight feedforward_dropout recipe reject_below",
    "train": "epochs batch_size lr schedule lr_decay weight_decay clip validate_every seed device "
    "threads checkpoint_seconds average select changes patience init_from optimizer",
    "data": "context forecast_from overlap align",
    "evaluation": "decoder decode_from metrics",
}


pytestmark = pytest.mark.filterwarnings("ignore:.*found in sys.modules")


def run_module(monkeypatch, module, *arguments):
    monkeypatch.setattr(sys, "argv", [module, *arguments])
    with pytest.raises(SystemExit) as end:
        runpy.run_module(module, run_name="__main__")
    assert not end.value.code


@pytest.mark.parametrize("name", CALLS)
def test_a_function_keeps_its_arguments_in_order(name):
    expected = CALLS[name].split()
    assert (
        list(inspect.signature(pkgutil.resolve_name(name)).parameters)[: len(expected)] == expected
    )


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_keeps_its_flags(command, monkeypatch, capsys):
    run_module(monkeypatch, *command.split(), "--help")
    words = capsys.readouterr().out.replace(",", " ").split()
    assert not set(COMMANDS[command].split()) - set(words)


def test_the_profile_can_be_set(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "params.yaml").write_text("profile: quick\n")
    run_module(monkeypatch, "sweeps.project", "smoke")
    assert (tmp_path / "params.yaml").read_text() == "profile: smoke\n"


def test_every_setting_remains():
    keys = {f"{section}.{name}" for section in SETTINGS for name in SETTINGS[section].split()}
    assert keys <= all_settings().keys()
