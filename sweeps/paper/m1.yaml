# Real reaches from motor cortex, which the paper lacks. Every method has its default settings.
data: m1
metric: valid/forecast_r2
base:
  data: {forecast_from: 8}
grid:
  model.method: [xfads, xfads_causal, xfads_diagonal, dkf, dvbf, svae, lfads, latent_sde]
  train.seed: [0, 1, 2]
profiles:
  long: {}
