# The ends of a dumbbell drain its neck until it breaks. Expect two equal discs after t = 0.41, in a few seconds.
physics: {surface_tension: 1}
shape: {type: curve, x: 3*cos(s), y: sin(s)*(0.03 + 1.8*cos(s)^4)}
topology: {pinch_off: split}
time: {end: 1}
