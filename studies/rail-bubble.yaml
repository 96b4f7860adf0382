# A bubble on a rail, after Keeler, Thompson, Lemoult, Juel and Hazel (2019). The rail is a strip along the middle of the
# channel where the gap is 2.4% narrower. This follows the bubble that stays on it, as the flow rate Q rises.
# Expect it to be stable between a Hopf point at Q = 0.0302 and a pitchfork at 0.0715, in about two minutes.
# The flux gives the pressure the slope 1 far from the bubble, and the radius gives it the volume pi 0.46^2.
constants: {Q: 0.03, A: 40}
physics:
  surface_tension: 0.00694444444444 # 1 / (3 A^2 Q), for Q = 0.03
  gap: 1 - 0.012*(tanh(40*(y + 0.25)) - tanh(40*(y - 0.25)))
shape: {type: ellipse, semi_axes: [0.463634357, 0.463634357]}
chamber:
  walls: {type: rectangle, size: [6, 2]}
  ports:
    - {from: [-3, -1], to: [-3, 1], flux: 1.964814406}
    - {from: [3, -1], to: [3, 1], pressure: 0}
  fluid: outside
  holes: trapped
  follow: true
couplings:
  - {type: forcing, tension: 0.03 / Q, rim_pressure: -1 / (3*A*Q*gap)}
accuracy: 1e-4
time: {end: 0.5}
analysis:
  eigenvalues: 2
  continuation: {key: constants.Q, to: 0.08, points: 8}
