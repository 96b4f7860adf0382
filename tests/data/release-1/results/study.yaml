# The resolved study, written by heleshaw. Running it repeats the run.
plugin_path: []
physics:
  surface_tension: 1
  mobility: 1
shape:
  type: fourier
  radius: 1
  center: [0, 0]
  modes: []
mesh:
  boundary_nodes: 128
  grading: 3
  order: 2
  motion: harmonic
scheme: parametric
newton:
  hessian: blended
  tolerance: 1.0e-06
  max_iterations: 50
  on_limit: retry
remesh:
  type: quality
  threshold: 0.4
  unevenness: 2.5
couplings:
- type: concentration
  name: "c"
  initial: "1"
  diffusivity: 1
  adsorbed: 0
  rim_pressure: "-x"
  reaction: "-c"
monitors: []
time:
  end: 0.02
  tolerance: 1.0e-05
  order: 2
output:
  directory: "results"
  every: 0.02
  modes: 8
