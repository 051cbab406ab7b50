# Not in the paper: spikes from known nonlinear systems, forecast beside the exact filter.
metric: valid/score
base:
  data.forecast_from: 20
grid:
  dataset: [double_well, van_der_pol, lorenz]
  model.dynamics: [nonlinear, linear]
  train.seed: [0, 1, 2]
profiles:
  long: {}
