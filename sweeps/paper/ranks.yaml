# Figure 2b: low-rank precision updates against full-rank and diagonal ones, on linear systems.
# Gaps and the KL ramp are off, so that the curves show the paper's own objective.
metric: valid/loss
base:
  model.recipe: paper
  train.select: loss
  model: {dynamics: linear, hidden: 64, samples: 16, likelihood_samples: 2, state_noise: 0.1,
          mask_bins: 0, mask_stretch: 0, kl_ramp: 0}
  train: {batch_size: 32, lr: 0.01, weight_decay: 0, validate_every: 1}
grid:
  - dataset, model.latents: &L20 [[linear_20_20, 20], [linear_20_4, 20]]
    model.method, model.rank_local, model.rank_backward: &ranks20
      [[xfads, 1, 1], [xfads, 2, 2], [xfads, 5, 5], [xfads, 20, 20], [xfads_diagonal, 1, 1]]
profiles:
  smoke:
    base: {model: {hidden: 16}, train: {epochs: 3}}
  quick:
    base: {train: {epochs: 12}}
  long:
    base: {train: {epochs: 12}}
    grid:
      - dataset, model.latents: *L20
        model.method, model.rank_local, model.rank_backward: *ranks20
        train.seed: [0, 1, 2]
  paper:
    # The appendix gives the sizes and the seeds, but not the epochs or the ranks. Each run goes on
    # until its loss on `valid` stops falling.
    base:
      model: {hidden: 128, samples: 25, likelihood_samples: 25}
      train: {epochs: 5000, patience: 2000, batch_size: 128, lr: 0.001, schedule: exponential, lr_decay: 1}
    grid:
      - dataset, model.latents: &L50 [[linear_50_50, 50], [linear_50_10, 50]]
        model.method, model.rank_local, model.rank_backward: &ranks50
          [[xfads, 5, 5], [xfads, 10, 10], [xfads, 25, 25], [xfads, 50, 50], [xfads_diagonal, 1, 1]]
        train.seed: [0, 1, 2]
      - dataset, model.latents: &L100 [[linear_100_100, 100], [linear_100_20, 100]]
        model.method, model.rank_local, model.rank_backward: &ranks100
          [[xfads, 10, 10], [xfads, 25, 25], [xfads, 50, 50], [xfads, 100, 100], [xfads_diagonal, 1, 1]]
        train.seed: [0, 1, 2]
    rules:
      - &dense_kl {when: {model.method: xfads_diagonal}, set: {model.method_options.form: paper}}
  paper_cpu:
    # The paper's widths and S, with a higher rate that decays, for far fewer epochs.
    base:
      model: {hidden: 128, samples: 25}
      train: {epochs: 300, patience: 160, lr: 0.005, schedule: exponential, lr_decay: 0.98}
    grid:
      - dataset, model.latents: *L50
        model.method, model.rank_local, model.rank_backward: *ranks50
      - dataset, model.latents: *L100
        model.method, model.rank_local, model.rank_backward: *ranks100
      - {"dataset, model.latents": *L50, model.encoder: [likelihood]}
    rules:
      - *dense_kl
      # The default recipe, with a shorter training.
      - when: {model.encoder: likelihood}
        set:
          model: {recipe: default, state_noise: null, mask_bins: 0.1, mask_stretch: 1}
          train:
            {epochs: 15, patience: null, batch_size: 16, lr: 0.01, schedule: cosine, weight_decay: null,
             validate_every: null, select: score}
