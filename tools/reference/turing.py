"""Reaction and diffusion in the fixed unit disc, with no flux through its edge, by a Fourier-Bessel Galerkin method.

Each field is a sum of the Laplacian's eigenfunctions J_m(k r) exp(i m angle), for which J_m'(k) = 0. Diffusion is then
diagonal and is integrated exactly, as the integrating factor of a classical Runge-Kutta step for the reactions.
"""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.special import jnp_zeros, jv, roots_legendre

from spectral import Array, grid


class Disc:
    """Transforms between values[field, radius, angle] on a polar grid and coefficients[m, radial mode, field]."""

    def __init__(self, largest_wavenumber: int) -> None:
        n_radial = int(largest_wavenumber / np.pi) + 1
        self.wavenumbers = np.array([jnp_zeros(m, n_radial) for m in range(largest_wavenumber)])
        self.wavenumbers[0] = [0, *self.wavenumbers[0, :-1]]
        nodes, weights = roots_legendre(largest_wavenumber)
        self.radii, self.angles = (nodes + 1) / 2, grid(3 * largest_wavenumber)
        self.basis = self.basis_at(self.radii)
        weighted = self.basis * (weights * self.radii)[:, None]
        norms = (weighted * self.basis).sum(1, keepdims=True)
        self.projection = (weighted / np.where(norms > 0, norms, 1)).transpose(0, 2, 1).copy()

    def basis_at(self, radii: Array) -> Array:
        """[m, radius, radial mode]. The modes beyond the largest wavenumber are left out, as columns of zeros."""
        largest = len(self.wavenumbers)
        orders, k = np.arange(largest)[:, None, None], self.wavenumbers[:, None, :]
        return np.asarray(jv(orders, k * radii[:, None]) * (k < largest))

    def analyse(self, values: Array) -> Array:
        spectrum = np.fft.rfft(values, norm="forward").T[:len(self.wavenumbers)]
        return np.asarray(self.projection @ spectrum.copy().view(float)).view(complex)

    def synthesise(self, coefficients: Array, basis: Array, n_angles: int) -> Array:
        return np.fft.irfft((basis @ coefficients.view(float)).view(complex).T, n_angles, norm="forward")


def evolve(initial: Callable[[Array, Array], Array], reaction: Callable[[Array], Array],
           diffusivities: Sequence[float], end: float, steps: int, largest_wavenumber: int) -> Array:
    """The fields at the time `end`, on a polar grid with about 25 points in the shortest wave.

    initial(x, y) and reaction(fields) return arrays whose first axis is the field."""
    disc, dt = Disc(largest_wavenumber), end / steps
    half_step = np.exp(-dt / 2 * disc.wavenumbers[..., None] ** 2 * np.array(diffusivities))

    def change(u: Array) -> Array:
        return dt * disc.analyse(reaction(disc.synthesise(u, disc.basis, len(disc.angles))))

    z = np.outer(disc.radii, np.exp(1j * disc.angles))
    u = disc.analyse(initial(z.real, z.imag))
    for _ in range(steps):
        first = change(u)
        second = change(half_step * (u + first / 2))
        third = change(half_step * u + second / 2)
        fourth = change(half_step * (half_step * u + third))
        u = half_step * (half_step * (u + first / 6) + (second + third) / 3) + fourth / 6
    return disc.synthesise(u, disc.basis_at(np.linspace(0, 1, 4 * largest_wavenumber)), 25 * largest_wavenumber)
