data: data.npz
base:
  model:
    latents: 2
    hidden: 4
  train:
    epochs: 3
search:
  algorithm: optuna
  trials: 2
  space:
    train.lr:
      loguniform:
      - 0.001
      - 0.03
