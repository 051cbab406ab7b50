# Not in the paper: Silverbox and Cascaded Tanks, which have published scores.
metric: valid/score
base:
  data.forecast_from: 30
grid:
  dataset: [silverbox, cascaded_tanks]
  model.dynamics: [nonlinear, linear]
  train.seed: [0, 1, 2]
profiles:
  long: {}
