# Figures 1, 5 and 7: smooth 50 frames of a bouncing ball, and forecast the next 25.
data: ball
metric: valid/forecast_r2
base:
  model.recipe: paper
  data: {context: 50}
  model:
    latents: 8
    readout: mlp
    hidden: 128
    dynamics_hidden: 64
    likelihood_samples: 1
    inference_samples: 32
    mask_bins: 0.1
    mask_stretch: 0.5
    state_noise: 0.01
    rank_local: 4
    samples: 4
    dynamics_layers: 2
    readout_latents: 2
  train: {batch_size: 16, lr: 0.01, weight_decay: 0}
rules:
  # LFADS keeps its state in the generator, and the factors that are read out need not show the
  # velocity. So it has more factors for the decoder, of which the readout sees the usual number.
  # No other method has dropout on the videos.
  - when: {model.method: lfads}
    set: {model: {latents: 32, hidden: 64, feedforward_dropout: 0}}
  - {when: {model.method: svae}, set: {model.rank_local: 8}}
grid:
  model.method: &methods [xfads, xfads_causal, xfads_diagonal, dkf, dvbf, svae, lfads, latent_sde]
  train.seed: [0]
profiles:
  smoke:
    base: {data: {context: 10}, model: {hidden: 16, dynamics_hidden: 16}, train: {epochs: 2}}
  # The runs of `long`, for the methods that the paper's claim is about.
  quick:
    data: fast_ball
    base: {train: {epochs: 100, validate_every: 10}}
    grid:
      - {model.method: [xfads, xfads_causal, svae], train.seed: [0, 1, 2]}
      - {model.method: [dkf, dvbf], model.method_options.form: [paper], train.seed: [0, 1, 2]}
  # On the cited video, the DKF and the DVBF run in the paper's form as well as in ours.
  tune:
    base: {train: {epochs: 40, validate_every: 10}}
    grid:
      - dataset: [fast_ball, ball]
        model.method: *methods
        train.lr, model.mask_stretch: &tried [[0.01, 0.5], [0.004, 0.5], [0.025, 0.5], [0.01, 1]]
      - dataset: [fast_ball]
        model.method: [dkf, dvbf]
        model.method_options.form: [paper]
        train.lr, model.mask_stretch: *tried
  long:
    data: fast_ball
    base: {train: {epochs: 100, validate_every: 10}}
    grid:
      - &three_seeds {model.method: *methods, train.seed: [0, 1, 2]}
      - {model.method: [dkf, dvbf], model.method_options.form: [paper], train.seed: [0, 1, 2]}
  paper:
    data: fast_ball
    grid: *three_seeds
    base:
      model: &papers_model
        rank_local: 8
        rank_backward: 4
        readout_latents: 8
        hidden: 128
        samples: 25
        likelihood_samples: 25
        dynamics: gru_direct
        likelihood: pixels
        dynamics_layers: 1
        dynamics_hidden: 64
        dropout: 0
        hidden_dropout: 0.4
        state_noise: 1
        min_state_noise: 0.001
        min_initial_variance: 0.1
        max_singular_value: 1
        mask_bins: 0
        mask_stretch: 0
        kl_ramp: 0
        window: 0
        max_state: 0
        kl_weight: 1
      train: &papers_training
        {epochs: 5000, batch_size: 128, lr: 0.001, schedule: exponential, lr_decay: 1, weight_decay: 0,
         select: forecast_r2}
    rules: &papers_rules
      - {when: {model.method: dkf}, set: &papers_form {model.method_options.form: paper}}
      - {when: {model.method: dvbf}, set: *papers_form}
      - {when: {model.method: xfads_diagonal}, set: *papers_form}
      # The paper has no LFADS on the videos. These are its settings for the recordings.
      - when: {model.method: lfads}
        set:
          model:
            {hidden_dropout: 0, feedforward_dropout: 0.05, controller_hidden: 64,
             generator_hidden: 200, samples: 1, kl_ramp: 0.016}
  paper_cpu:
    data: fast_ball
    grid: {model.method: [xfads, xfads_causal, dkf, dvbf, svae]}
    base:
      # The same objective, estimated from fewer samples: the wide readout is most of a step.
      model: {<<: *papers_model, likelihood_samples: 4}
      # The authors' own 4,000 steps.
      train: {<<: *papers_training, epochs: 2000, batch_size: 256}
    rules: *papers_rules
