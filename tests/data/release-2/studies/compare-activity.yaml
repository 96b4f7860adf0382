# The motile cell's speed against its activity, the gain K = 1.5 adsorbed. It takes about 10 seconds.
# Expect rest below K = 1, where adsorbed is 2/3, and above it a speed that rises as a square root; 2.25 at 0.8.
physics: {surface_tension: 1}
shape: fourier
couplings:
  - {type: concentration, initial: 1 - 0.3*x, rim_pressure: 6*c / (1 + c)}
accuracy: 3e-4
time: {end: 60}
sweep:
  couplings.0.adsorbed: [0.5, 0.6, 0.64, 0.69, 0.72, 0.76, 0.8, 0.85, 0.9]
