# The paper's first experiment, with its algorithm: mode 2 decays for one decay time, 1/3, in 2000 steps.
# Expect a rate near -2.99. Linear theory gives -3, and the rest is the finite amplitude.
physics: {surface_tension: 0.5}
shape:
  type: fourier
  modes: [{m: 2, cos: 0.05}]
mesh: {boundary_nodes: 128, motion: fluid}
scheme: implicit
newton: {hessian: majorant, absolute_tolerance: 1e-5}
remesh: none
time: {end: 0.33333333333333333, step: 1.6666666666666667e-4}
