# The resolved study, written by heleshaw. Running it repeats the run.
plugin_path: []
physics:
  surface_tension: 1
  mobility: 1
shape:
  type: curve
  x: "3*cos(s)"
  y: "sin(s) * (0.03 + 1.8*cos(s)^4)"
chamber:
  walls: []
  obstacles: []
  ports: []
  contact_angle: 90
  fluid: inside
  holes: vented
accuracy: 0.003
field_accuracy: 0.003
mesh:
  boundary_nodes: 352
  grading: 3
  order: 2
  motion: harmonic
  first: adapted
  max_nodes: 50000
  offset: 0
scheme: parametric
newton:
  hessian: blended
  tolerance: 1.0e-06
  max_iterations: 50
  on_limit: retry
solver:
- type: suitesparse
  max_symmetric: 30000
  max_general: 20000
- mumps
remesh:
  type: adaptive
  threshold: 0.4
couplings:
- type: concentration
  name: "c"
  initial: "2 + (x / 3)^2"
  diffusivity: 2
  adsorbed: 0
  steady: false
  drift: []
monitors: []
topology:
  contact: stop
  pinch_off: split
  vanishing: stop
  width: 0.02
time:
  end: 2
  tolerance: 0.003
output:
  directory: "results-split"
  every: 1
  modes: 2
