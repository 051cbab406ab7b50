# Figure 2c and 2d: from the 1.3 s before 'set', forecast the 1.3 s after it.
# The appendix trains on the bins before 'set' alone, and so do the runs on DMFC_RSG. Launch with
# data.context=260 for whole trials, as in the authors' script. The simulated dynamics change at
# 'set' and could not be learned otherwise, so there whole trials are trained on.
data: timing
metric: valid/co_bps
base:
  model.recipe: paper
  model.dynamics: mlp
  data: {forecast_from: 26}
  model: {latents: 16, samples: 16, likelihood_samples: 2, hidden: 64}
  train: {batch_size: 16, lr: 0.01, weight_decay: 0.1}
rules:
  - {when: {dataset: [dmfc_rsg, dmfc_rsg_all]}, set: {data: {context: 130, forecast_from: 130}}}
  # Its dropout slows LFADS here, as on simulated reaching.
  - when: {dataset: simulated_timing, model.method: lfads}
    set: {model: {feedforward_dropout: 0, coordinated_dropout: 0}}
grid:
  model.method: &methods [xfads, xfads_causal, xfads_diagonal, dkf, dvbf, svae, lfads, latent_sde]
  train.seed: [0]
profiles:
  smoke:
    base: {data: {forecast_from: 13}, model: {latents: 4, hidden: 16}, train: {epochs: 2}}
  quick:
    base:
      model.inference_samples: 32
      train: &minutes {epochs: 15, validate_every: 5}
  tune:
    base: {train: *minutes}
    grid:
      model.method: *methods
      train.lr, train.weight_decay: [[0.01, 0.1], [0.004, 0.1], [0.025, 0.1], [0.01, 0.5]]
  long:
    base: {train: *minutes}
    grid: &three_seeds {model.method: *methods, train.seed: [0, 1, 2]}
  paper:
    metric: valid/score  # no unit is held out
    grid: *three_seeds
    base:
      model:
        latents: 40
        readout_latents: 40
        rank_local: 15
        rank_backward: 5
        hidden: 128
        samples: 25
        likelihood_samples: 25
        dynamics: gru_direct
        dynamics_layers: 1
        dynamics_hidden: 128
        dropout: 0
        hidden_dropout: 0.4
        state_noise: 1
        min_state_noise: 0.001
        min_initial_variance: 0.1
        max_singular_value: 0.98
        mask_bins: 0
        mask_stretch: 0
        kl_ramp: 0
        window: 0
        max_state: 0
        kl_weight: 1
      train: {epochs: 1000, batch_size: 128, lr: 0.001, schedule: exponential, lr_decay: 1, weight_decay: 0}
    rules:
      - {when: {model.method: dkf}, set: &papers_form {model.method_options.form: paper}}
      - {when: {model.method: dvbf}, set: *papers_form}
      - {when: {model.method: xfads_diagonal}, set: *papers_form}
      - when: {model.method: svae}
        set: {model: {rank_local: 40, hidden: 128}}
      # The settings that lfads-torch publishes for MC_Maze.
      - when: {model.method: lfads}
        set:
          model:
            {latents: 100, readout_latents: 100, hidden: 64, hidden_dropout: 0, controller_hidden: 64,
             generator_hidden: 200, inferred_inputs: 4, coordinated_dropout: 0.3, samples: 1, kl_ramp: 0.08}
