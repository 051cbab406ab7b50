# Not in the paper: every method on seven real recordings. The search starts from its defaults.
metric: valid/score
base:
  model.recipe: default
rules:
  - {when: {dataset: m1}, set: {data.forecast_from: 8}}
  - {when: {dataset: monkey_s1}, set: {data.forecast_from: 35}}
  - {when: {dataset: monkey_bci}, set: {data.forecast_from: 10}}
  - {when: {dataset: rat_taps}, set: {data.forecast_from: 25}}
  - {when: {dataset: rat_ca1}, set: {data.forecast_from: 45}}
  - {when: {dataset: zebrafish_calcium}, set: {data.forecast_from: 22}}
  - {when: {dataset: human_walking}, set: {data.forecast_from: 3}}
grid:
  # XFADS with the default recipe, whose two variants are one model, and a linear system.
  - dataset: &recordings
      [m1, monkey_s1, monkey_bci, rat_taps, rat_ca1, zebrafish_calcium, human_walking]
    model.encoder: [likelihood]
    model.dynamics: [nonlinear, linear]
    train.seed: &seeds [0, 1, 2]
  - dataset: *recordings
    model.encoder: [network]
    model.method: &methods [xfads, xfads_causal, xfads_diagonal, dkf, dvbf, svae, lfads, latent_sde]
    train.seed: *seeds
profiles:
  tune:
    grid:
      - dataset: *recordings
        model.encoder: [likelihood]
        model.dynamics: [nonlinear, linear]
        train.lr, model.mask_channels: &tried [[0.01, 0.1], [0.004, 0.1], [0.025, 0.1], [0.01, 0.3]]
      - dataset: *recordings
        model.encoder: [network]
        model.method: *methods
        train.lr, model.mask_channels: *tried
  long: {}
