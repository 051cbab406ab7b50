# Real reaches from motor cortex, which the paper lacks. Every method has the paper's objective,
# and latents that the readout does not see.
data: m1
metric: valid/forecast_r2
base:
  model.recipe: paper
  train.lr: 0.005
  train.batch_size: 32
  data: {forecast_from: 5}  # 50 ms before the hand starts to move
  model: {latents: 32, readout_latents: 16, samples: 16}
  train: {weight_decay: 0.5}
rules:
  - {when: {model.method: svae}, set: {model.rank_local: 16}}
grid:
  model.method: &methods [xfads, xfads_causal, xfads_diagonal, dkf, dvbf, svae, lfads, latent_sde]
  train.seed: [0, 1, 2]
profiles:
  tune:
    grid:
      model.method: *methods
      train.lr, train.weight_decay: [[0.005, 0.5], [0.002, 0.5], [0.0125, 0.5], [0.005, 2]]
  long: {}
