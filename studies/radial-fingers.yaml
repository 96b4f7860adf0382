# Radial fingering. Air is injected in the middle of a round cell, whose edge is open.
# Expect five fingers whose tips flatten and split, in about ten seconds.
# The instability amplifies errors, and the run warns of that. With --converge it is refined until it is accurate.
physics: {surface_tension: 0.003}
shape: {type: fourier, modes: [{m: 5, cos: 0.05}, {m: 2, sin: 0.01}]}
chamber:
  walls: {type: ellipse, semi_axes: [9, 9]}
  ports: [{pressure: 0}]
  fluid: outside
  holes: trapped
couplings: [{type: injection, position: [0, 0], rate: 6.283185}]
monitors: [picture]
time: {end: 8}
