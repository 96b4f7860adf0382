# The explicit scheme's stability limit against the spacing h of the rim. Unstable cases are rows that name a
# stable step. Expect the limit near 0.075 h^3 / sigma: each halving of h costs a factor of 8. It takes 10 seconds.
physics: {surface_tension: 0.5}
shape: {type: fourier, modes: [{m: 2, cos: 0.01}]}
scheme: explicit
time: {end: 0.02}
output: {every: 0.02}
sweep:
  mesh.boundary_nodes: [32, 64, 128]
  time.step: [2e-3, 1e-3, 2.5e-4, 1.25e-4, 3.125e-5, 1.5625e-5]
