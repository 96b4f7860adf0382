# A five-petal star, at four accuracies. It takes about 10 seconds.
# Expect each error to be below its accuracy by a factor of 10 or more, and the last to take the most time.
physics: {surface_tension: 0.5}
shape: {type: fourier, modes: [{m: 5, cos: 0.3}]}
time: {end: 0.01}
sweep:
  accuracy: [1e-3, 1e-4, 1e-5, 1e-6]
compare: {reference: reference/star.csv}
