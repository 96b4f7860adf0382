# A half disc rests on the top wall of a polygon whose floor has gentle corners.
physics: {surface_tension: 1}
shape: {type: ellipse, semi_axes: [0.35, 0.25], center: [2, 1]}
chamber:
  walls: {type: points, file: polygon.csv, polygon: true, split: none}
accuracy: 1e-3
time: {end: 0.002}
output: {every: 0.002, modes: 2}
