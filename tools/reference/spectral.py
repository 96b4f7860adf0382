"""A spectral boundary-integral solver for one drop, which shares nothing with the finite element code.

The rim is held as its tangent angle at points evenly spaced in arc length, its length, and its first point.
The rim pressure is sigma (1 - anisotropy cos(4 angle)) kappa + drag u.n - rotation r^2 / 2, for the normal's angle.
`lift` is the rate b' / b of an opening gap. With `inflation`, the rim bounds air that gains this area in unit time,
and the fluid is all the plane outside it.

Usage: spectral.py FOLDER    writes the reference curves there
"""

import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import solve_ivp

Array = NDArray[Any]
Curve = Callable[[Array], Array]  # from a parameter in [0, 2 pi) to points of the complex plane

CURVE_SAMPLES = 2048  # the points at which an initial curve is sampled
# Newton's method finds the parameters at which an initial curve has equal steps in arc length.
MAX_NEWTON_ITERATIONS, MAX_NEWTON_STEP, NEWTON_TOLERANCE = 60, 0.1, 1e-14
PROJECTION_ITERATIONS = 12  # of the Gauss-Newton method that finds the nearest point of a rim
REFERENCE_POINTS, STAR_REFERENCE_POINTS = 256, 448  # on the rims that write_references() computes


class Physics(NamedTuple):
    sigma: float
    rotation: float = 0
    lift: float = 0
    anisotropy: float = 0
    drag: float = 0
    inflation: float | None = None
    bending: float = 0


def grid(n: int) -> Array:
    return 2 * np.pi * np.arange(n) / n


def wavenumbers(n: int) -> Array:
    """The wavenumbers in the order of the FFT, with 0 for the Nyquist mode, whose derivative vanishes on the grid."""
    k = np.fft.fftfreq(n, 1 / n)
    k[n // 2] = 0
    return k


def multiply_spectrum(f: Array, factors: Array) -> Array:
    result = np.fft.ifft(factors * np.fft.fft(f))
    return result if np.iscomplexobj(f) else result.real


def derivative(f: Array) -> Array:
    return multiply_spectrum(f, 1j * wavenumbers(f.shape[-1]))


def primitive(f: Array) -> Array:
    """The periodic primitive of f less its mean, zero at the first point."""
    k = wavenumbers(len(f))
    result = multiply_spectrum(f, np.where(k == 0, 0, 1 / (1j * np.where(k == 0, 1, k))))
    return np.asarray(result - result[0])


def interpolate(f: Array, at: Array) -> Array:
    return np.asarray(np.exp(1j * np.outer(at, wavenumbers(len(f)))) @ np.fft.fft(f) / len(f))


def initial_state(curve: Curve, n: int) -> Array:
    """The state of the curve at n points that are evenly spaced in arc length.

    A state holds the tangent's angle less the parameter at each point, then the length over 2 pi, then the first point.
    """
    tangent = derivative(curve(grid(CURVE_SAMPLES)))
    speed = np.abs(tangent)
    periodic_arc = primitive(speed)
    parameter = grid(n)
    for _ in range(MAX_NEWTON_ITERATIONS):
        excess = speed.mean() * (parameter - grid(n)) + interpolate(periodic_arc, parameter).real
        change = excess / np.abs(interpolate(tangent, parameter))
        parameter = parameter - np.clip(change, -MAX_NEWTON_STEP, MAX_NEWTON_STEP)
        if np.abs(change).max() < NEWTON_TOLERANCE:
            break
    angle = np.unwrap(np.angle(interpolate(tangent, parameter))) - grid(n)
    first = curve(np.zeros(1))[0]
    return np.concatenate([angle, [speed.mean(), first.real, first.imag]])


def points(state: Array) -> tuple[Array, Array]:
    """The rim's points, and their derivative in the parameter."""
    angle, (speed, x, y) = state[:-3], state[-3:]
    tangent = speed * np.exp(1j * (angle + grid(len(angle))))
    return x + 1j * y + primitive(tangent), tangent


def harmonic_conjugate(z: Array, tangent: Array, values: Array) -> Array:
    """The harmonic conjugate, on the rim z, of the harmonic function that has these values on the rim.

    The conjugate comes from the Cauchy integral of a double-layer density, with the singularity subtracted. `values` is
    one function, or a matrix with a function in each column.
    """
    n = len(z)
    differences = z[None, :] - z[:, None]
    np.fill_diagonal(differences, 1)
    cauchy = tangent[None, :] / differences / (1j * n)
    np.fill_diagonal(cauchy, 0)
    cauchy -= np.diag(cauchy.sum(1))
    density = np.linalg.solve(np.eye(n) + cauchy.real, values)
    return np.asarray(cauchy.imag @ density - derivative(density.T).T / n)


def speed_of_bubble(z: Array, tangent: Array, pressure: Array, inflation: float) -> Array:
    """The normal speed of a rim that has air inside and fluid outside.

    The pressure is the sum of that of a point source at the origin and a bounded harmonic function. Inversion in the
    unit circle turns the exterior problem for the bounded function into an interior problem.
    """
    strength, speed = inflation / (2 * np.pi), np.abs(tangent)
    bounded = pressure + strength * np.log(np.abs(z))
    stream = harmonic_conjugate(1 / z.conj(), -(tangent / z**2).conj(), bounded)
    return np.asarray((derivative(stream) + strength * (tangent / z).imag) / speed)


def normal_speed(z: Array, tangent: Array, curvature: Array, physics: Physics) -> Array:
    speed = np.abs(tangent)
    normal = -1j * tangent / speed
    tension = physics.sigma * (1 - physics.anisotropy * (normal**4).real)
    if physics.inflation is not None:
        return speed_of_bubble(z, tangent, -tension * curvature, physics.inflation)
    pressure = tension * curvature - (physics.rotation / 2 + physics.lift / 4) * np.abs(z) ** 2
    if physics.bending:
        pressure -= physics.bending * (derivative(derivative(curvature) / speed) / speed + curvature**3 / 2)
    outward = -derivative(harmonic_conjugate(z, tangent, pressure)) / speed
    outward -= physics.lift / 2 * (z * normal.conj()).real
    if physics.drag:
        identity = np.eye(len(z))
        response = (derivative(harmonic_conjugate(z, tangent, identity).T) / speed).T
        outward = np.linalg.solve(identity + physics.drag * response, outward)
    return np.asarray(outward)


def rate(_: float, state: Array, physics: Physics) -> Array:
    angle, speed, sigma = state[:-3], state[-3], physics.sigma
    n = len(angle)
    z, tangent = points(state)
    normal, turning = -1j * tangent / speed, 1 + derivative(angle)
    outward = normal_speed(z, tangent, turning / speed, physics)
    tangential = -primitive(turning * outward)  # keeps the points evenly spaced
    spectrum = np.fft.fft((tangential * turning - derivative(outward)) / speed)
    spectrum[n // 2] = -sigma * (n / 2 / speed) ** 3 * (angle @ (-1.0) ** np.arange(n))  # damps the Nyquist mode
    first = outward[0] * normal[0]
    return np.concatenate([np.fft.ifft(spectrum).real, [(turning * outward).mean(), first.real, first.imag]])


def history(
    curve: Curve, times: Array, *physics: float, n: int = 128, tolerance: float = 1e-9, **more: float
) -> list[Array]:
    """The rim at each of the times, as n complex points. The further arguments are the members of Physics."""
    solution = solve_ivp(
        rate,
        (0, times[-1]),
        initial_state(curve, n),
        method="Radau",
        t_eval=times,
        rtol=tolerance,
        atol=tolerance,
        args=(Physics(*physics, **more),),
    )
    if not solution.success:
        raise RuntimeError(solution.message)
    return [points(state)[0] for state in solution.y.T]


def evolve(curve: Curve, end: float, *physics: Any, **settings: Any) -> Array:
    """The rim at the time `end`, with the further arguments of history()."""
    return history(curve, np.array([end]), *physics, **settings)[0]


def amplitude(rim: Array, m: int) -> float:
    """The amplitude of Fourier mode m of the rim's radius, about the centroid."""
    sector = (rim.conj() * derivative(rim)).imag
    z = rim - 2 * (rim * sector).sum() / (3 * sector.sum())
    return float(2 * np.abs((np.abs(z) * np.exp(1j * m * np.angle(z)) * (derivative(z) / z).imag).mean()))


def polar(modes: Sequence[tuple[int, float, float]]) -> Curve:
    """The unit circle, with modes (m, cos amplitude, sin amplitude) added to its radius."""

    def curve(a: Array) -> Array:
        radius = 1 + sum(c * np.cos(m * a) + s * np.sin(m * a) for m, c, s in modes)
        return np.asarray(radius * np.exp(1j * a))

    return curve


def distance(samples: Array, rim: Array) -> float:
    """The largest distance from the samples to the trigonometric interpolant of a closed rim."""
    parameter = grid(len(rim))[np.abs(samples[:, None] - rim[None, :]).argmin(1)]
    for _ in range(PROJECTION_ITERATIONS):
        offset, tangent = samples - interpolate(rim, parameter), interpolate(derivative(rim), parameter)
        parameter = parameter + (offset * tangent.conj()).real / np.abs(tangent) ** 2
    return float(np.abs(offset).max())


FLOWER = polar([(2, 0, 0.1), (3, 0.3, 0)])

# The initial curve, the end time and the physics of each reference.
REFERENCES: dict[str, tuple[Curve, float, Physics]] = {
    "mixed": (polar([(2, 0.03, 0), (3, 0, -0.03), (4, 0, 0.03), (5, -0.03, 0)]), 0.02, Physics(0.5)),
    "flower": (FLOWER, 0.05, Physics(0.5)),
    "ellipse": (lambda a: 2 * np.cos(a) + 0.5j * np.sin(a), 0.5, Physics(0.5)),
    "spinning": (polar([(4, 0.02, 0)]), 0.1, Physics(0.5, rotation=15)),
    "star": (polar([(5, 0.3, 0)]), 0.01, Physics(0.5)),
    "undercooled": (FLOWER, 0.05, Physics(0.5, drag=0.2)),
    "anisotropic": (FLOWER, 0.05, Physics(0.5, anisotropy=0.45)),
    "bubble": (polar([(5, 0.05, 0)]), 2, Physics(0.01, inflation=2 * np.pi)),
}


def write_curve(path: Path, rim: Array) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("x,y\n" + "".join(f"{z.real:.12f},{z.imag:.12f}\n" for z in rim))


def write_references(folder: Path) -> None:
    for name, (curve, end, physics) in REFERENCES.items():
        n = STAR_REFERENCE_POINTS if name == "star" else REFERENCE_POINTS
        write_curve(folder / f"{name}.csv", evolve(curve, end, *physics, n=n))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    write_references(Path(sys.argv[1]))
