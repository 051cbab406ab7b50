data: data.npz
base:
  model: {latents: 2, hidden: 4}
  train: {epochs: 3}
grid:
  model.method: [xfads, dkf]
