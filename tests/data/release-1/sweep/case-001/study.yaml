# The resolved study, written by heleshaw. Running it repeats the run.
plugin_path: []
physics:
  surface_tension: 1
  mobility: 1
shape:
  type: fourier
  radius: 1
  center: [0, 0]
  modes:
  - {m: 2, cos: 0.01, sin: 0}
mesh:
  boundary_nodes: 16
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
couplings: []
monitors: []
time:
  end: 0.02
  step: 0.005
  order: 2
output:
  directory: "sweep/case-001"
  every: 0.02
  modes: 2
