# A port feeds a channel at the speed 1. The fluid carries a trapped bubble, and wets the walls at 60 degrees.
physics: {surface_tension: 5}
shape:
  - {type: rectangle, size: [5, 2]}
  - {type: ellipse, semi_axes: [0.15, 0.15], center: [1, 0]}
chamber:
  walls: {type: rectangle, size: [4, 1], center: [2, 0]}
  ports: [{from: [0, -0.5], to: [0, 0.5], flux: 1}, {from: [4, -0.5], to: [4, 0.5], pressure: 0}]
  contact_angle: 60
  holes: trapped
accuracy: 1e-3
time: {end: 0.6}
output: {every: 0.2, modes: 2}
