# A drop in a spinning cell. Modes up to 7 are unstable, and five fingers fly out and swell at their tips.
# Expect the rim to grow to four times its length, in a second or two.
physics: {surface_tension: 0.5}
shape: {type: fourier, modes: [{m: 5, cos: 0.02}, {m: 4, sin: 0.004}]}
couplings: [{type: rotation, strength: 30}]
accuracy: 1e-4
time: {end: 0.065}
