# Two long drops round off, meet at t = 0.447, and merge. Expect one disc of radius sqrt(2) at the origin, in a few seconds.
physics: {surface_tension: 0.5}
shape:
  - {type: ellipse, semi_axes: [2, 0.5], center: [0, -0.7]}
  - {type: ellipse, semi_axes: [2, 0.5], center: [0, 0.7]}
topology: {contact: merge}
time: {end: 6}
