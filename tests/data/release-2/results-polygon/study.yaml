# The resolved study, written by heleshaw. Running it repeats the run.
plugin_path: []
physics:
  surface_tension: 1
  mobility: 1
shape:
  type: ellipse
  semi_axes: [0.35, 0.25]
  center: [2, 1]
  angle: 0
chamber:
  walls:
  - {type: points, file: "/data/chip/polygon.csv", header: auto, split: "none", smooth: "auto", polygon: true, scale: 1}
  obstacles: []
  ports: []
  contact_angle: 90
  rounding: 0.0059160797831001345
  fluid: inside
  holes: vented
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
  width: 0.006598708908505313
time:
  end: 0.002
  tolerance: 0.001
output:
  directory: "results-polygon"
  every: 0.002
  modes: 2
x-inputs:
  chamber.walls.0.file: sha256-275800f4d8391ccae3ebadb7ff6380544455a916839d6ed3bbdc4d2714639d55
