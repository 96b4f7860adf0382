# The bifurcation diagram of motile-cell.yaml. The resting cell loses its stability at chi = 5, and the analysis leaves it
# there for the travelling one. Expect the speed 2.2497 at chi = 6, and about 20 points in under half a minute.
constants: {chi: 4}
physics: {surface_tension: 1}
shape: fourier
couplings:
  - {type: concentration, initial: 1, adsorbed: 0.8, rim_pressure: chi*c / (1 + c)}
time: {end: 0.01}
output: {every: 0.01}
analysis:
  eigenvalues: 6
  continuation: {key: constants.chi, to: 6, points: 15, switch: true}
