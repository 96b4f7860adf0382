# The paper's third experiment, with its algorithm: modes 2 to 5 decay together, in steps of 1/200 of mode 5's
# decay time of 1/60. Expect rates within about 1% of -3, -12, -30 and -60; the modes feed one another.
physics: {surface_tension: 0.5}
shape:
  type: fourier
  modes: [{m: 2, cos: 0.03}, {m: 3, sin: -0.03}, {m: 4, sin: 0.03}, {m: 5, cos: -0.03}]
mesh: {boundary_nodes: 128, motion: fluid}
scheme: implicit
newton: {hessian: majorant, absolute_tolerance: 1e-5}
remesh: none
time: {end: 0.05, step: 8.3333333333333333e-5}
