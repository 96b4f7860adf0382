# Every scheme on the flower, as the paper's figure of convergence times compares its own: error against run time.
# Expect second order in space from the paper's schemes, and parametric far below them all. It takes 20 seconds.
physics: {surface_tension: 0.5}
shape: {type: fourier, modes: [{m: 2, sin: 0.1}, {m: 3, cos: 0.3}]}
time: {end: 0.05, tolerance: 1e-4, order: 2}
output: {every: 0.05}
sweep:
  scheme: [explicit, implicit, curl-penalized, det-one, boundary-bv, parametric]
  mesh.boundary_nodes: [32, 64, 96]
compare: {reference: reference/flower.csv}
