# A cell that crawls. An adsorbed solute gathers at the rear and pushes the rim there, which keeps it gathered.
# Expect the speed to settle at 2.2497, and the shape at 1.922 long and 2.085 wide, in a few seconds.
physics: {surface_tension: 1}
shape: fourier
couplings:
  - {type: concentration, initial: 1 - 0.3*x, adsorbed: 0.8, rim_pressure: 6*c / (1 + c)}
accuracy: 1e-4
time: {end: 12}
