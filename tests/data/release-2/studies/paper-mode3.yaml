# The paper's second experiment, with its algorithm: mode 3 decays for one decay time, 1/12, in 2000 steps.
# Expect a rate near -11.9. Linear theory gives -12, and the rest is the finite amplitude.
physics: {surface_tension: 0.5}
shape:
  type: fourier
  modes: [{m: 3, cos: 0.05}]
mesh: {boundary_nodes: 128, motion: fluid}
scheme: implicit
newton: {hessian: majorant, absolute_tolerance: 1e-5}
remesh: none
time: {end: 0.083333333333333333, step: 4.1666666666666667e-5}
