# The weight of the curl penalty. It takes a few seconds.
# Expect errors near 1e-3 up to alpha = 1e-2, and at 1 an error of 6e-2 that shorter steps leave: the element locks.
physics: {surface_tension: 0.5}
shape: {type: fourier, modes: [{m: 2, sin: 0.1}, {m: 3, cos: 0.3}]}
scheme: curl-penalized
mesh: {boundary_nodes: 64}
time: {end: 0.05}
sweep:
  time.step: [2e-3, 5e-4]
  scheme.alpha: [1e-6, 1e-4, 1e-3, 1e-2, 1]
compare: {reference: reference/flower.csv}
