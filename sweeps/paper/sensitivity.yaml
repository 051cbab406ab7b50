# Not in the paper: how XFADS on the reaching task depends on L, S and the ranks, one at a time.
data: reaching
metric: valid/forecast_r2
base:
  model.recipe: paper
  data: {forecast_from: 10}
  model: {latents: 16, samples: 16, rank_local: 8, rank_backward: 4, likelihood_samples: 2, hidden: 64}
  train: {batch_size: 16, lr: 0.01, weight_decay: 0.1}
rules:
  - {when: {dataset: m1}, set: {data.forecast_from: 8}}
grid:
  - model.latents: [4, 8, 16]
  - model.samples: [2, 8]
  - model.rank_local: [2]
  - model.rank_backward: [0]
profiles:
  smoke:
    base: {model: {hidden: 16}, train: {epochs: 2}}
  long:
    base: {train: {epochs: 25, validate_every: 5}}
    grid:
      - {model.latents: [4, 8, 16], train.seed: &seeds [0, 1, 2]}
      - {model.samples: [2, 8], train.seed: *seeds}
      - {model.rank_local: [2], train.seed: *seeds}
      - {model.rank_backward: [0], train.seed: *seeds}
  paper:
    base:
      model: {latents: 40, samples: 25, rank_local: 15, rank_backward: 5, likelihood_samples: 25,
              hidden: 128, dynamics: gru, dropout: 0, hidden_dropout: 0.4, state_noise: 1,
              min_state_noise: 0.001, min_initial_variance: 0.1, mask_bins: 0, mask_stretch: 0,
              kl_ramp: 0, window: 0, max_state: 0}
      train: {epochs: 1000, batch_size: 128, lr: 0.001, schedule: exponential, lr_decay: 1, weight_decay: 0}
    grid:
      - {model.latents: [10, 20, 40, 80], train.seed: *seeds}
      - {model.samples: [5, 10, 50], train.seed: *seeds}
      - {model.rank_local: [2, 5, 40], train.seed: *seeds}
      - {model.rank_backward: [0, 2, 15], train.seed: *seeds}
