# A strip 0.12 wide, wound twice round, with default settings. Both ends swell into bulbs and draw back along it.
# Expect the area to hold to rounding, and the rim to lose a fifth of its length, in a few seconds.
physics: {surface_tension: 0.5}
shape:
  type: curve
  x: (0.9 - 0.4*cos(s) + 0.06*tanh(8*sin(s))) * cos(2*pi*(1 - cos(s)))
  y: (0.9 - 0.4*cos(s) + 0.06*tanh(8*sin(s))) * sin(2*pi*(1 - cos(s)))
time: {end: 0.015}
