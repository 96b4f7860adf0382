# The resolved study, written by heleshaw. Running it repeats the run.
plugin_path: []
physics:
  surface_tension: 5
  mobility: 1
shape:
- type: rectangle
  size: [5, 2]
  center: [0, 0]
  angle: 0
- type: ellipse
  semi_axes: [0.15, 0.15]
  center: [1, 0]
  angle: 0
chamber:
  walls:
  - type: rectangle
    size: [4, 1]
    center: [2, 0]
    angle: 0
  obstacles: []
  ports:
  - from: [0, -0.5]
    to: [0, 0.5]
    flux: "1"
  - from: [4, -0.5]
    to: [4, 0.5]
    pressure: "0"
  contact_angle: 60
  rounding: 0.002999999999999999
  fluid: inside
  holes: trapped
accuracy: 0.001
field_accuracy: 0.001
mesh:
  boundary_nodes: 64
  grading: 30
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
couplings: []
monitors: []
topology:
  contact: stop
  pinch_off: stop
  vanishing: stop
  width: 0.0223069014992058
time:
  end: 0.6
  tolerance: 0.001
output:
  directory: "results-walls"
  every: 0.2
  modes: 2
