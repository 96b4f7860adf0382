# The round steady state of tumour.yaml, and its stability as the growth G quickens.
# Expect the radius 3.326 throughout, and mode 2 to turn unstable at G = 1.39, in a few seconds.
constants: {G: 1, A: 0.5}
physics: {surface_tension: 1}
shape: {type: fourier, radius: 3}
couplings:
  - {type: concentration, name: n, steady: true, rim_value: 1, reaction: -n}
  - {type: forcing, source: G*(n - A)}
accuracy: 1e-4
field_accuracy: 3e-3
time: {end: 1}
output: {every: 1}
analysis:
  eigenvalues: 5
  continuation: {key: constants.G, to: 2, points: 6}
