# The resolved study, written by heleshaw. Running it repeats the run.
plugin_path: []
physics:
  surface_tension: 0.5
  mobility: 1
shape:
  type: fourier
  radius: 1
  center: [0, 0]
  modes: []
chamber:
  walls: []
  obstacles: []
  ports: []
  contact_angle: 90
  fluid: inside
  holes: vented
accuracy: 0.001
field_accuracy: 0.001
mesh:
  boundary_nodes: 128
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
- type: rotation
  strength: 0.5
monitors: []
topology:
  contact: stop
  pinch_off: stop
  vanishing: stop
time:
  end: 0.01
  tolerance: 0.001
analysis:
  eigenvalues: 4
  continuation:
    key: "couplings.0.strength"
    to: 2.5
    points: 5
    switch: false
output:
  directory: "results-branch"
  every: 0.01
  modes: 2
