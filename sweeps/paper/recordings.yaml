# Not in the paper: every method with its defaults, on seven real recordings.
metric: valid/score
base:
  model.objective: predictive
rules:
  - {when: {dataset: m1}, set: {data.forecast_from: 8}}
  - {when: {dataset: monkey_s1}, set: {data.forecast_from: 35}}
  - {when: {dataset: monkey_bci}, set: {data.forecast_from: 10}}
  - {when: {dataset: rat_taps}, set: {data.forecast_from: 25}}
  - {when: {dataset: rat_ca1}, set: {data.forecast_from: 45}}
  - {when: {dataset: zebrafish_calcium}, set: {data.forecast_from: 22}}
  - {when: {dataset: human_walking}, set: {data.forecast_from: 3}}
grid:
  # XFADS with our encoder, whose two variants are one model, and a linear system.
  - dataset: &recordings
      [m1, monkey_s1, monkey_bci, rat_taps, rat_ca1, zebrafish_calcium, human_walking]
    model.encoder: [likelihood]
    model.dynamics: [semilinear, linear]
    train.seed: &seeds [0, 1, 2]
  - dataset: *recordings
    model.encoder: [network]
    model.method: [xfads, xfads_causal, xfads_diagonal, dkf, dvbf, svae, lfads, latent_sde]
    train.seed: *seeds
profiles:
  long: {}
