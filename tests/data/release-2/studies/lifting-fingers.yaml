# The upper plate is lifted, the drop draws in, and fingers of air race to its middle.
# Expect area times gap to stay constant to rounding while the fingers form, in a few seconds.
physics: {surface_tension: 5e-5}
shape: {type: fourier, modes: [{m: 14, cos: 0.01}, {m: 11, sin: 0.005}, {m: 17, cos: 0.002}]}
couplings: [{type: lifting, gap: 1 + t}]
accuracy: 1e-4
time: {end: 1.5}
