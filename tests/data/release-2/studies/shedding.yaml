# A spinning drop flings out three fingers, whose threads thin until the tips fly off as droplets, at t = 0.74.
# Expect four drops, in a second or two. The threads thin all along their length, so each is taken out whole, and the run
# warns of the area that this moves.
physics: {surface_tension: 0.5}
shape: {type: fourier, modes: [{m: 3, cos: 0.1}]}
couplings: [{type: rotation, strength: 6}]
topology: {contact: merge, pinch_off: split, vanishing: remove}
accuracy: 1e-3
time: {end: 0.8}
