# A horseshoe opens its ends into bulbs, draws them in and becomes a disc. No one mesh can follow that: with
# --set remesh=none the run fails cleanly, and with any other remesher it finishes, in a second or two.
physics: {surface_tension: 0.5}
shape:
  type: curve
  x: (1 + 0.07*tanh(3*sin(s))) * cos(2.9*cos(s))
  y: (1 + 0.07*tanh(3*sin(s))) * sin(2.9*cos(s))
mesh: {boundary_nodes: 256}
time: {end: 0.6, tolerance: 3e-4}
