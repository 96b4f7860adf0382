# A cell breaks symmetry and crawls, drawn into pictures/ with no need of ParaView or a display. It takes seconds.
# Expect the marker c to gather at the rear and the speed to reach 1.6 on its way to 2.25. The view of c follows the
# cell; that of the pressure stays where it is, and widens as the cell moves on.
physics: {surface_tension: 1}
shape: fourier
couplings:
  - {type: concentration, initial: 1 - 0.3*x, adsorbed: 0.8, rim_pressure: 6*c/(1+c)}
monitors:
  - {type: picture, field: c, follow: true}
  - {type: picture, field: pressure, mesh: true}
accuracy: 3e-4
time: {end: 2}
output: {every: 0.1}
