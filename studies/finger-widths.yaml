# The width of the Saffman-Taylor finger against the tension, as one branch of states that travel steadily. The fluid far
# ahead has the speed 1, so the finger's share of the channel is one over the speed in branch.csv.
# Expect it to fall from 0.57835 to 0.52863, and the finger to be stable throughout, in about ten seconds.
physics: {surface_tension: 0.00864529}
shape: {type: ellipse, semi_axes: [0.7, 0.8]}
chamber:
  walls: {type: rectangle, size: [4, 1], center: [2, 0]}
  ports: [{from: [4, -0.5], to: [4, 0.5], flux: -1}]
  fluid: outside
  follow: true
time: {end: 1.5}
analysis:
  eigenvalues: 1
  continuation: {key: physics.surface_tension, to: 0.00189168, points: 6}
