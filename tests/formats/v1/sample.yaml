data: data.npz
base:
  model: {method: xfads_causal, latents: 2, hidden: 4}
  train: {epochs: 3}
