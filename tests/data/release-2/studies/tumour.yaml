# A tumour that grows where its nutrient is plentiful and dies back elsewhere, after Cristini, Lowengrub and Nie (2003).
# Expect four lobes that meet across air at t = 2.58, which stops the run with status 3, in a few seconds.
constants: {G: 20, A: 0.5}
physics: {surface_tension: 1}
shape: {type: ellipse, semi_axes: [2.1, 1.9]}
couplings:
  - {type: concentration, name: n, steady: true, rim_value: 1, reaction: -n}
  - {type: forcing, source: G*(n - A)}
accuracy: 1e-4
field_accuracy: 1e-3
time: {end: 3}
