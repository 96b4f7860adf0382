# The cell of motile-cell.yaml, inside a membrane that resists bending.
# Expect it to start moving and to settle at a steady speed, rounder than the cell without bending, in about a second.
physics: {surface_tension: 1}
shape: fourier
couplings:
  - {type: concentration, initial: 1 - 0.3*x, adsorbed: 0.8, rim_pressure: 6*c / (1 + c)}
  - {type: forcing, bending: 0.3}
accuracy: 1e-4
time: {end: 12}
