# A crawling cell, live in ParaView. It takes seconds, so first choose Catalyst > Connect and Catalyst > Pause
# Simulation there. Expect the sources input and rim to appear, and the cell to set off when you choose Continue.
physics: {surface_tension: 1}
shape: fourier
couplings:
  - {type: concentration, initial: 1 - 0.3*x, adsorbed: 0.8, rim_pressure: 6*c/(1+c)}
monitors:
  - {type: catalyst, live: true}
accuracy: 3e-4
time: {end: 3}
output: {every: 0.02}
