# Figure 2a: the time of a training step against L. Each run has a machine to itself.
# The SVAE stands for the dense Kalman filter: at a fixed rank, that is all that is cubic in it.
# L goes well past 1,000, where a step outgrows the cache and for a while rises faster than L.
data: linear_20_20
measure: step_time
base:
  model.recipe: paper
  data: {context: 5}
  model: {hidden: 64, rank_local: 10}
  train: {batch_size: 16, epochs: 1}
grid:
  - model.latents: [100, 200, 400, 800, 1600, 3200, 6400]
    model.samples, model.rank_local, model.rank_backward: &sizes
      [[5, 5, 5], [10, 5, 5], [20, 5, 5], [5, 2, 2], [5, 10, 10]]
  - &dense {model.method: [svae], model.latents: [25, 50, 100, 200]}
profiles:
  smoke:
    grid:
      - model.latents: [32, 64]
        model.samples, model.rank_local, model.rank_backward: [[5, 5, 5], [10, 5, 5], [5, 2, 2]]
      - {model.method: [svae], model.latents: [16, 32]}
  quick:
    grid:
      - model.latents: [200, 400, 800, 1600]
        model.samples, model.rank_local, model.rank_backward: *sizes
      - *dense
  long: {}
  paper: {}
