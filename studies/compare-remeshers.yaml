# A horseshoe swells at its ends, draws them in and becomes a disc. One mesh can barely follow that.
# Expect `none` to end with cells that are all but flat, and the others to keep theirs in shape, in a few seconds.
physics: {surface_tension: 0.5}
shape:
  type: curve
  x: (1 + 0.07*tanh(3*sin(s))) * cos(2.9*cos(s))
  y: (1 + 0.07*tanh(3*sin(s))) * sin(2.9*cos(s))
mesh: {boundary_nodes: 256}
time: {end: 0.6, tolerance: 3e-4}
sweep:
  remesh: [none, periodic, quality, curvature, adaptive]
